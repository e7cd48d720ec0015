"""Compiled helpers for plugins' own kernels. Importing this module imports numba."""

from qcasp_platform.problem.data.tables import entry
from qcasp_platform.problem.pricing.kernel import price_period, price_stints, price_work
from qcasp_platform.problem.toolkit.compiled_helpers import (
    choose_bays,
    place_cranes,
    side_by_side,
    spread,
)

__all__ = [
    "choose_bays",
    "entry",
    "place_cranes",
    "price_period",
    "price_stints",
    "price_work",
    "side_by_side",
    "spread",
]
