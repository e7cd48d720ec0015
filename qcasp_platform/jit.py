"""numba compilation with a disk cache that is safe to rely on."""

import functools
import hashlib
import inspect
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

_log = logging.getLogger("qcasp_platform")


def compiled(*, allocates: bool = False, inline: bool = False) -> Callable[[F], F]:
    """Compile a function with numba: cached on disk, and run without the GIL.

    This imports numba, so keep kernels in a module that is imported on first use. A kernel may
    create or return arrays only with `allocates`; without it, numba skips reference counting,
    which otherwise dominates small helpers. `inline` is for helpers in inner loops.
    """

    def decorate(function: F) -> F:
        import numba

        _announce_compilation()
        # numba names the cache file after the function, and checks only the function's own file.
        function.__qualname__ += f"_{_digest(Path(inspect.getfile(function)).parent)}"
        options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        options |= {"_nrt": allocates, "forceinline": inline}
        try:
            return cast(F, numba.njit(cache=True, **options)(function))
        except RuntimeError:  # no folder can hold the cache
            return cast(F, numba.njit(**options)(function))

    return decorate


@functools.cache
def _digest(folder: Path) -> str:
    """A fingerprint of the kernels in a package, and of the layouts that they are given."""
    layouts = Path(__file__).parent / "problem" / "arrays.py"
    sources = [path.read_bytes() for path in sorted(folder.glob("*.py"))]
    kernels = [source for source in sources if b"@compiled" in source or b"NamedTuple" in source]
    return hashlib.sha256(b"".join([layouts.read_bytes(), *kernels])).hexdigest()[:8]


@functools.cache
def _announce_compilation() -> None:
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, event: object) -> None:
            if not self.announced:
                self.announced = True
                _log.info("Compiling for this machine; later runs reuse the result.")

        def on_end(self, event: object) -> None:
            pass

    event.register("numba:compile", Announcer())
