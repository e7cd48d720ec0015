"""Spare numba the work that makes no kernel any faster. That is half of its time."""

import functools
import gc
from typing import Any

import llvmlite.binding
import numba
from numba.core import compiler, errors, event
from numba.core.types.misc import unliteral

_TRIED_UP_TO = (0, 68)
"""The last numba whose private parts are known to suit `HelperCompiler`."""


class HelperCompiler(compiler.Compiler):  # type: ignore[misc]
    """A helper ends up inside its kernels, so it needs no optimising or machine code of its own."""

    def compile_extra(self, function: Any) -> Any:
        if numba.version_info.short <= _TRIED_UP_TO:
            library = self.state.targetctx.codegen().create_library(function.__qualname__)
            library._optimize_final_module = functools.partial(_keep_only_for_linking, library)
            self.state.library = library
        return super().compile_extra(function)


def _keep_only_for_linking(library: Any) -> None:
    """Kernels get the code. What is turned into machine code is just the environment's variable."""
    library._finalized = True
    library._get_module_for_linking()  # the library keeps this copy
    library._finalized = False
    variables = library._final_module.global_variables
    environments = (str(each) for each in variables if "NumbaEnv" in each.name)
    library._final_module = llvmlite.binding.parse_assembly("\n".join(environments))


def ignore_constants(kernel: Any) -> None:
    """numba would compile a kernel once more for each constant that another kernel passes it."""
    template_for = kernel.get_call_template

    def by_plain_types(arguments: Any, keywords: Any) -> Any:
        try:
            return template_for(tuple(map(unliteral, arguments)), keywords)
        except errors.NumbaError:  # it needs the constant, as to index a tuple
            return template_for(arguments, keywords)

    kernel.get_call_template = by_plain_types


def compile_on_a_roomy_stack(kernel: Any) -> None:
    """Python keeps its frames in blocks of 16 kB, and frees a block as soon as it is left.

    numba's deep calls cross their edges a hundred thousand times. A frame that asks for just over
    half a megabyte gets a block of a whole one, and the calls below it fit in the rest.
    """
    compile_for = kernel.compile

    def in_a_large_frame(signature: Any) -> Any:
        return compile_for(signature)

    in_a_large_frame.__code__ = in_a_large_frame.__code__.replace(co_stacksize=2**16)
    kernel.compile = in_a_large_frame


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
