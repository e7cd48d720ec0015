"""The three hooks. Each only returns classes, so loading a plugin does no work."""

from collections.abc import Iterable

import pluggy

from qcasp_platform.plugin.solver import Solver
from qcasp_platform.problem.pricing.term import Term
from qcasp_platform.running.encoding import Encoding

PROJECT = "qcasp"
"""The name of the pluggy project, and of the entry-point group."""

API_VERSION = 3
"""Rises when the contracts gain something. A plugin declares its need as `QCASP_API_VERSION`."""

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def qcasp_solvers() -> Iterable[type[Solver]]:  # type: ignore[empty-body]
    """Return subclasses of `Solver`."""


@hookspec
def qcasp_encodings() -> Iterable[type[Encoding]]:  # type: ignore[empty-body]
    """Return subclasses of `Encoding`."""


@hookspec
def qcasp_terms() -> Iterable[type[Term]]:  # type: ignore[empty-body]
    """Return subclasses of `TariffTerm` or `PlanTerm`."""
