"""Digests by which a stored run is recognised."""

import functools
import hashlib
import json
import sys
from pathlib import Path
from typing import get_args

from qcasp_platform.formats.instances.instance_file import instance_data
from qcasp_platform.plugin.neighbours import with_neighbours
from qcasp_platform.plugin.registry import Kind, Registry
from qcasp_platform.problem.data.instance import Instance


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, default=str).encode()).hexdigest()[:32]


def instance_digest(instance: Instance) -> str:
    """Of its content: neither its name nor its file's layout counts."""
    return digest(instance_data(instance) | {"name": None})


class CodeDigests:
    """Of the source of each plugin's package, and of its classes' bases outside the core."""

    def __init__(self, registry: Registry) -> None:
        self.plugins = {
            f"{kind} {name}": info
            for kind in get_args(Kind)
            for name, info in registry.entries(kind).items()
        }
        self._package = functools.cache(lambda module: _package_digest(module, registry.files))

    def of(self, name: str) -> str | None:
        """For a name such as "solver tlbo"; None if there is no such plugin."""
        if (info := self.plugins.get(name)) is None:
            return None
        modules = {info.module, *(base.__module__ for base in info.cls.__mro__)}
        return digest(sorted(set(filter(None, map(self._package, modules)))))


def _package_digest(module: str, plugin_files: list[Path]) -> str | None:
    package = module.partition(".")[0]
    if package == "qcasp_platform" or package in sys.stdlib_module_names:
        return None
    # A namespace package has no file of its own.
    for name in (package, module):
        if file := getattr(sys.modules.get(name), "__file__", None):
            path = Path(file)
            if path in plugin_files:
                files = with_neighbours(path)
            else:
                files = sorted(path.parent.rglob("*.py")) if path.stem == "__init__" else [path]
            sources = b"\0".join(each.read_bytes().replace(b"\r\n", b"\n") for each in files)
            return hashlib.sha256(sources).hexdigest()
    return None
