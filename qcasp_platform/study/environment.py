"""The machine and the libraries that a run's results may depend on."""

import contextlib
import functools
import os
import platform
import re
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

from qcasp_platform.plugin.neighbours import imported_by
from qcasp_platform.plugin.registry import DISTRIBUTION

_ALWAYS = (DISTRIBUTION, "numpy", "numba", "pymoo", "pyomo", "highspy")


@functools.cache
def machine() -> dict[str, Any]:
    return {
        "machine": f"{platform.platform()}, {os.cpu_count()} cores",
        "host": platform.node(),
        "python": platform.python_version(),
        **dict(_versions(_ALWAYS)),
    }


def dependencies(package: str, sources: Iterable[Path]) -> dict[str, str]:
    """The versions of what a plugin imports, and of what its distribution requires."""
    owners = _distributions()
    own = [name for name in owners.get(package, ()) if name != DISTRIBUTION]
    required = (line for name in own for line in metadata.requires(name) or ())
    names = {
        re.split(r"[^\w.-]", line)[0] for line in required if not re.search(r"\bextra\b", line)
    }
    imported = {module for file in sources for module in imported_by(file)}
    names.update(own, (name for module in imported for name in owners.get(module, ())))
    return dict(_versions(sorted(names)))


_distributions = functools.cache(metadata.packages_distributions)


def _versions(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    for name in names:
        with contextlib.suppress(metadata.PackageNotFoundError):  # one for another platform
            yield name.lower().replace("_", "-"), metadata.version(name)
