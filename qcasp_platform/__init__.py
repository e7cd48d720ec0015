"""Plan quay cranes: give vessels to contractors, and schedule their cranes at least cost.

The names in `__all__` are public, here and in the modules `charts`, `kernels` and `testing`. All
else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qcasp_platform._api import *  # noqa: F403

    __version__: str
else:
    # Loaded on first use, so that `qcasp --help` does not wait for numpy.
    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version("qcasp-platform")
        if name in ("charts", "kernels", "testing"):
            return import_module(f"{__name__}.{name}")
        if name == "__all__" or (name[:1] != "_" and name in __getattr__("__all__")):
            return getattr(import_module(f"{__name__}._api"), name)
        raise AttributeError(f"module 'qcasp_platform' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __getattr__("__all__")
