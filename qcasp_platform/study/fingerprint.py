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
        self._sources = functools.cache(lambda module: _sources(module, registry.files))
        self._package = functools.cache(lambda module: _digest_of(self._sources(module)))

    def of(self, name: str) -> str | None:
        """For a name such as "solver tlbo"; None if there is no such plugin."""
        if name not in self.plugins:
            return None
        return digest(sorted(set(filter(None, map(self._package, self._modules(name))))))

    def sources(self, name: str) -> list[Path]:
        return [path for module in self._modules(name) for path in self._sources(module)]

    def _modules(self, name: str) -> set[str]:
        info = self.plugins[name]
        return {info.module, *(base.__module__ for base in info.cls.__mro__)}


def _sources(module: str, plugin_files: list[Path]) -> list[Path]:
    package = module.partition(".")[0]
    if package == "qcasp_platform" or package in sys.stdlib_module_names:
        return []
    # A namespace package has no file of its own.
    for name in (package, module):
        if file := getattr(sys.modules.get(name), "__file__", None):
            path = Path(file)
            if path in plugin_files:
                return with_neighbours(path)
            return sorted(path.parent.rglob("*.py")) if path.stem == "__init__" else [path]
    return []


def _digest_of(files: list[Path]) -> str | None:
    sources = b"\0".join(each.read_bytes().replace(b"\r\n", b"\n") for each in files)
    return hashlib.sha256(sources).hexdigest() if files else None
