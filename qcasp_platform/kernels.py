"""Compiled helpers for plugins' own kernels. Importing this module imports numba."""

from qcasp_platform.problem.toolkit.compiled_helpers import (
    choose_bays,
    entry,
    place_cranes,
    side_by_side,
    spread,
)

__all__ = ["choose_bays", "entry", "place_cranes", "side_by_side", "spread"]
