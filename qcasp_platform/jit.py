"""numba compilation with a disk cache that is safe to rely on."""

import functools
import hashlib
import inspect
import logging
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

_log = logging.getLogger("qcasp_platform")


def compiled(*, allocates: bool = False, inline: bool = False) -> Callable[[F], F]:
    """Compile a function with numba: cached on disk, and run without the GIL.

    This imports numba, so keep kernels in a module that is imported on first use. A kernel may
    create or return arrays only with `allocates`; without it, numba skips reference counting,
    which otherwise dominates small helpers. `inline` is for helpers of kernels: they compile
    faster, and stay plain Python when called from Python.
    """

    def decorate(function: F) -> F:
        import numba

        from qcasp_platform import jit_speed

        if numba.config.DISABLE_JIT:
            return function
        _watch_compilation()
        options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        options["_nrt"] = allocates
        if inline:
            from numba.extending import register_jitable

            return cast(
                F,
                register_jitable(
                    forceinline=True, pipeline_class=jit_speed.HelperCompiler, **options
                )(function),
            )
        # numba names the cache file after the function, and checks only the function's own file.
        function.__qualname__ += f"_{_digest(Path(inspect.getfile(function)).parent)}"
        from qcasp_platform.jit_cache import ForgivingCache

        kernel = numba.njit(**options)(function)
        jit_speed.ignore_constants(kernel)
        jit_speed.compile_on_a_roomy_stack(kernel)
        try:
            kernel._cache = ForgivingCache(function)  # in place of cache=True
        except (RuntimeError, OSError):
            _announce_no_cache()
        return cast(F, kernel)

    return decorate


@functools.cache
def _digest(folder: Path) -> str:
    """A fingerprint of the kernels in a package and in the core, and of their layouts."""
    paths = sorted({*_package_files(folder), *(Path(__file__).parent / "problem").rglob("*.py")})
    sources = [path.read_bytes() for path in paths]
    marks = (b"@compiled", b"@intrinsic", b"NamedTuple")
    kernels = [source for source in sources if any(mark in source for mark in marks)]
    return hashlib.sha256(b"".join(kernels)).hexdigest()[:8]


def _package_files(folder: Path) -> Iterable[Path]:
    if not (folder / "__init__.py").exists():
        return folder.glob("*.py")
    while folder != folder.parent and (folder.parent / "__init__.py").exists():
        folder = folder.parent
    return folder.rglob("*.py")


@functools.cache
def _announce_no_cache() -> None:
    _log.info("No folder can keep compiled code, so each run compiles; set NUMBA_CACHE_DIR to one.")


@functools.cache
def _watch_compilation() -> None:
    from numba.core import event

    from qcasp_platform.jit_speed import RareCollections

    class Announcer(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, event: object) -> None:
            if not self.announced:
                self.announced = True
                _log.info("Compiling for this machine. Later runs use the cached result.")

        def on_end(self, event: object) -> None:
            pass

    event.register("numba:compile", Announcer())
    event.register("numba:compile", RareCollections())
