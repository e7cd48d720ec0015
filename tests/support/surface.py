"""The public surface, one fact a line. `python -m tests.support.surface` records what is new."""

import contextlib
import enum
import inspect
import json
import re
import shutil
import tempfile
from pathlib import Path
from typing import get_args

import attrs
import typer.main
from typer.testing import CliRunner

import qcasp_platform as qcasp
from qcasp_platform.cli.app import app
from qcasp_platform.plugin import hooks
from qcasp_platform.plugin.registry import Kind
from tests.support.bayplans import ARRIVAL, interchange, message
from tests.support.helpers import RELEASED, write_json

_PRINTING = [
    "solve day.json",
    "check day.json crossing.json",
    "what-if day.json --terms terms.toml --time-limit 0.2",
    "why day.json plan.json",
    "workload ship.edi --discharge NLRTM",
    "study results",
    "plugins",
    "instances",
]


def surface():
    return sorted({*_library(), *_commands(), *_plugins(), *_outputs()})


def commands():
    root = typer.main.get_command(app)
    return {"qcasp": root} | {f"qcasp {name}": each for name, each in root.commands.items()}


def _library():
    for module in (qcasp, qcasp.charts, qcasp.kernels, qcasp.testing):
        for name in module.__all__:
            yield from _object(f"{module.__name__}.{name}", getattr(module, name))
    yield from (f"hook {name}" for name in dir(hooks) if name.startswith("qcasp_"))


def _object(name, value):
    yield name
    value = getattr(value, "py_func", value)
    if not getattr(value, "__module__", "").startswith("qcasp_platform"):
        return
    if inspect.isclass(value):
        own = [each for each in value.__mro__ if each.__module__.startswith("qcasp_platform")]
        for member in set().union(*map(_members, own)):
            if not member.startswith(("_", "test_", "pytestmark")):
                found = getattr(value, member, None)
                is_method = inspect.isfunction(found) or inspect.ismethod(found)
                yield from _object(f"{name}.{member}", found if is_method else None)
        if issubclass(value, enum.Enum):
            return
        if value in (qcasp.Run, qcasp.StudyResults) or issubclass(
            value, tuple
        ):  # made by the core alone
            return
        value = value.__init__
    if inspect.isfunction(value) or inspect.ismethod(value):
        yield from _arguments(name, value)


def _members(cls):
    assigned = re.findall(r"self\.(\w+)(?=[\w., ]*(?:: [^=\n]+)? = )", inspect.getsource(cls))
    return {*vars(cls), *inspect.get_annotations(cls), *assigned}


def _arguments(name, function):
    arguments = [a for a in inspect.signature(function).parameters.values() if a.name != "self"]
    arguments = [each for each in arguments if not each.name.startswith("_")]
    for place, each in enumerate(arguments, 1):
        yield f"{name}({each.name})"
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{name}({each.name}) at {place}"
        if each.default is each.empty and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            yield f"{name}({each.name}) required"


def _commands():
    for name, command in commands().items():
        yield name
        for place, parameter in enumerate(command.params, 1):
            flags = [each for each in parameter.opts if each.startswith("-")]
            yield from (f"{name} {each}" for each in flags or [f"argument {place}"])


def _plugins():
    registry = qcasp.Registry.installed()
    for kind in get_args(Kind):
        for name, info in registry.entries(kind).items():
            if re.search(r"\(qcasp-platform ", info.origin):
                yield f"{kind} {name}"
                yield from (f"{kind} {name} {field.name}" for field in attrs.fields(info.cls))


def _outputs():
    """The fields of what the commands print. Those of input files are in the released samples."""
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        shutil.copytree(RELEASED / "1", ".", dirs_exist_ok=True)
        Path("ship.edi").write_text(interchange(message(ARRIVAL)))
        plan = json.loads(Path("plan.json").read_text())
        plan["vessels"][0]["cranes"][0][1] = 3
        write_json(Path("crossing.json"), plan)
        for line in _PRINTING:
            printed = CliRunner().invoke(app, [*line.split(), "--json"]).stdout
            yield from (f"{line.split()[0]} prints {f}" for f in _fields(json.loads(printed)) if f)
        CliRunner().invoke(app, ["report", "day.json", "plan.json", "--output", "work.csv"])
        for file in (Path("results/runs.csv"), Path("work.csv")):
            headings = file.read_text("utf-8-sig").splitlines()[0]
            yield from (f"{file.name} has {each}" for each in headings.split(","))


def _fields(data, path=""):
    if isinstance(data, list):
        return set().union(*(_fields(each, f"{path}[]") for each in data))
    items = data.items() if isinstance(data, dict) and not path.endswith("costs") else ()
    return {path}.union(*(_fields(value, f"{path}.{key}") for key, value in items))


if __name__ == "__main__":
    listed = RELEASED / "surface.txt"
    listed.write_text("\n".join(sorted({*listed.read_text().splitlines(), *surface()})) + "\n")
