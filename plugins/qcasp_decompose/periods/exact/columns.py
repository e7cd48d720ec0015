"""Every way in which a pair's cranes can stand in one period."""

from typing import NamedTuple

import numpy as np

from qcasp_decompose.periods.annealing.grid import REST, Cells
from qcasp_platform import IntArray, Pair

_MOST_COLUMNS = 30_000


class Columns(NamedTuple):
    """Grouped by the set of bays that they work."""

    cells: Cells
    """[column, crane]"""
    sets: IntArray
    """[group]: a bit for each of the vessel's worked bays."""
    first: IntArray
    """[group]: its first column, and the number of columns at the end."""


def list_columns(pair: Pair) -> Columns | None:
    """None if there are too many."""
    worked = np.flatnonzero(pair.need)
    if len(worked) > 62:
        return None
    choices, bits = np.append(REST, worked + 1), np.append(0, 1 << np.arange(len(worked)))
    cells, sets = np.zeros((1, 0), np.uint16), np.zeros(1, np.int64)
    for crane in range(pair.cranes):
        clear_from = np.where(cells != REST, cells + pair.arrays.clearance[crane:0:-1], 0)
        fits = (choices == REST) | (choices >= clear_from.max(axis=1, initial=0)[:, None])
        if np.count_nonzero(fits) > _MOST_COLUMNS:
            return None
        rows, picks = fits.nonzero()
        cells = np.column_stack([cells[rows], choices[picks].astype(np.uint16)])
        sets = sets[rows] | bits[picks]
    order = np.argsort(sets, kind="stable")
    distinct, first = np.unique(sets[order], return_index=True)
    return Columns(np.ascontiguousarray(cells[order]), distinct, np.append(first, len(order)))
