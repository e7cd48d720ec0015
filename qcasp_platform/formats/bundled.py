"""The instances that come with the platform."""

from importlib import resources
from pathlib import Path


def bundled_paths() -> dict[str, Path]:
    folder = Path(str(resources.files("qcasp_instances")))
    return {path.stem: path for path in sorted(folder.glob("*.json"))}


def bundled_instances() -> list[str]:
    """The names that `load_instance` takes in place of a path."""
    return list(bundled_paths())
