"""The modules beside a plugin file that it imports."""

import ast
import contextlib
import importlib.util
from collections.abc import Iterator
from pathlib import Path


def with_neighbours(file: Path) -> list[Path]:
    """The file first. They are found in the source, so that imports inside functions count too."""
    files = [file]
    for each in files:
        for name in sorted(set(imported_by(each)) - {"qcasp_platform"}):
            files += [found for found in _sources(name, file.parent) if found not in files]
    return files


def imported_by(file: Path) -> Iterator[str]:
    with contextlib.suppress(OSError, SyntaxError, ValueError):  # importing it will say so
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]


def _sources(name: str, folder: Path) -> list[Path]:
    """Nothing if Python would take a module of that name from elsewhere."""
    with contextlib.suppress(ValueError):
        if (spec := importlib.util.find_spec(name)) is None:
            return []
        if spec.origin and Path(spec.origin).resolve() == folder / f"{name}.py":
            return [folder / f"{name}.py"]
        if folder / name in (
            Path(each).resolve() for each in spec.submodule_search_locations or ()
        ):
            return sorted((folder / name).rglob("*.py"))
    return []
