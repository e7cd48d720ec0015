"""Plan quay cranes: give vessels to contractors, and schedule their cranes at least cost.

Everything public is importable from here. The subpackages are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qcasp_platform._api import *  # noqa: F403
else:
    # Loaded on first use, so that `qcasp --help` does not wait for numpy.
    def __getattr__(name: str) -> Any:
        if name != "_api" and hasattr(api := import_module("qcasp_platform._api"), name):
            return getattr(api, name)
        raise AttributeError(f"module 'qcasp_platform' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __getattr__("__all__")
