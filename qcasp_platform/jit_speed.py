"""Spare numba the work that makes no kernel any faster. That is a third of its time."""

import gc
from typing import Any

from numba.core import compiler, errors, event
from numba.core.types.misc import unliteral


class HelperCompiler(compiler.Compiler):  # type: ignore[misc]
    """A helper ends up inside its kernels and is optimised there, so once more is wasted."""

    def compile_extra(self, function: Any) -> Any:
        library = self.state.targetctx.codegen().create_library(function.__qualname__)
        library._optimize_final_module = lambda: None
        self.state.library = library
        return super().compile_extra(function)


def ignore_constants(kernel: Any) -> None:
    """numba would compile a kernel once more for each constant that another kernel passes it."""
    template_for = kernel.get_call_template

    def by_plain_types(arguments: Any, keywords: Any) -> Any:
        try:
            return template_for(tuple(map(unliteral, arguments)), keywords)
        except errors.NumbaError:  # it needs the constant, as to index a tuple
            return template_for(arguments, keywords)

    kernel.get_call_template = by_plain_types


class RareCollections(event.Listener):  # type: ignore[misc]
    """Compiling makes millions of objects, which Python would keep searching for cycles."""

    _depth = 0

    def on_start(self, _: object) -> None:
        if not self._depth:
            self._usual = gc.get_threshold()
            gc.set_threshold(200_000)
        self._depth += 1

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if not self._depth:
            gc.set_threshold(*self._usual)
