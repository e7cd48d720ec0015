"""The instances, studies and best known plans that come with the platform."""

import json
import os
from importlib import resources
from pathlib import Path
from typing import Any, Literal

from qcasp_platform.errors import InputError
from qcasp_platform.formats.disk.files import PathLike
from qcasp_platform.text import suggest

Kind = Literal["instance", "study"]
_PATTERNS: dict[Kind, str] = {"instance": "*.json", "study": "studies/*.toml"}


def _folder() -> Path:
    return Path(str(resources.files("qcasp_instances")))


def bundled_paths(kind: Kind) -> dict[str, Path]:
    return {path.stem: path for path in sorted(_folder().glob(_PATTERNS[kind]))}


def bundled_instances() -> list[str]:
    """The names that `load_instance` takes in place of a path."""
    return list(bundled_paths("instance"))


def best_known_plan(name: str) -> dict[str, Any] | None:
    """The content of a bundled instance's plan file."""
    path = _folder() / "plans" / f"{name}.json"
    return dict(json.loads(path.read_bytes())) if path.is_file() else None


def locate(source: PathLike, kind: Kind) -> Path:
    """A bare name means what is bundled, unless a file has that name."""
    path, bundled = Path(source), bundled_paths(kind)
    if os.path.isfile(path) or path.suffix or len(path.parts) > 1:
        return path
    if path.name in bundled:
        return bundled[path.name]
    if os.path.isdir(path):
        return path
    raise InputError(f"no such file or bundled {kind}; {suggest(path.name, bundled)}")
