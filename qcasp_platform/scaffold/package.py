"""Write a plugin package."""

import importlib.util
import os
import re
from pathlib import Path
from string import Template

from qcasp_platform.errors import InputError
from qcasp_platform.formats.disk.files import make_folder, write_file
from qcasp_platform.plugin.hooks import API_VERSION
from qcasp_platform.plugin.registry import Kind, Registry
from qcasp_platform.text import show

_TEMPLATES = Path(__file__).parent / "templates"
_USAGE = {
    "solver": "qcasp solve shahid-rajaee --solver $name --max-evaluations 20000",
    "encoding": "qcasp solve shahid-rajaee --solver tlbo --encoding $name --max-evaluations 20000",
    "term": "printf '[[terms]]\\nuse = \"$name\"\\n' > terms.toml\n"
    "qcasp what-if shahid-rajaee --terms terms.toml",
}


def write_package(kind: Kind, folder: Path, registry: Registry) -> None:
    name = folder.name
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name):
        raise InputError(
            f"{show(name)} cannot name a plugin; use letters, digits and -, like my-{kind}"
        )
    words = re.split("[-_]", re.sub("^qcasp[-_]", "", name.lower()))
    module = "_".join(["qcasp", *words])
    if name in registry.entries(kind) or importlib.util.find_spec(module):
        raise InputError(f"the name {show(name)} is taken by an installed plugin; choose another")
    if os.path.exists(folder) and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError("exists already; choose another name", source=str(folder))
    title = "".join(word.capitalize() for word in words)
    values = {
        "name": name,
        "kind": kind,
        "Kind": kind.capitalize(),
        "module": module,
        "distribution": module.replace("_", "-"),
        "Class": f"My{kind.capitalize()}" if title[0].isdigit() else f"{title}Plugin",
        "api": API_VERSION,
        "usage": Template(_USAGE[kind]).substitute(name=name),
    }
    files = {
        "pyproject.toml": "pyproject",
        "README.md": "readme",
        f"src/{module}/__init__.py": kind,
        f"tests/test_{module}.py": "test",
    }
    for target, template in files.items():
        text = Template((_TEMPLATES / f"{template}.txt").read_text("utf-8")).substitute(values)
        make_folder((folder / target).parent)
        write_file(folder / target, text.encode())
