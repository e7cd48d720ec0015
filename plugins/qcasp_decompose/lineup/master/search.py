"""The best contractors and order under a table, and a bound on all others."""

import math

from qcasp_decompose.lineup.master.ascent import Ascent
from qcasp_decompose.lineup.master.beam import beam_search, bytes_per_node
from qcasp_decompose.lineup.master.table import Calls, CallTable, retimed
from qcasp_decompose.outcome import just_below
from qcasp_platform import Run

_FIRST_WIDTH = 16
_ROUNDING = 1e-13
"""Of the multipliers' total, which cancels out in a bound."""


class Master:
    """The table's costs may rise from call to call, but never fall."""

    def __init__(self, table: CallTable, usual_stay: int, run: Run, memory: int) -> None:
        self.calls: Calls | None = None
        self.bound = -math.inf
        self.is_exact = False
        """Whether the latest search left nothing out."""
        self._run, self._ascent = run, Ascent(table, usual_stay)
        self._cost, self._width, self._seconds = math.inf, _FIRST_WIDTH, 0.0
        self._most_width = max(_FIRST_WIDTH, memory // bytes_per_node(table))

    def search(self, table: CallTable, ceiling: float) -> None:
        """`ceiling` is the cost of a real plan, which no bound exceeds."""
        began, before = self._run.seconds, self._cost
        self.calls, self._cost = retimed(table, self.calls) if self.calls else (None, math.inf)
        if self._cost > before:
            self._ascent.reopen()
        root, multipliers, to_go = self._ascent.guide(table)
        known, rounding = min(self._cost, ceiling), _ROUNDING * multipliers.refunds[0]
        found = beam_search(
            table, multipliers, to_go, self._width, just_below(known), self._run.stop_flag
        )
        if found.calls:
            self.calls, self._cost = found.calls, found.cost
        known = min(self._cost, ceiling)
        self.is_exact = found.bound >= just_below(known)
        self.bound = max(self.bound, min(known, max(root, found.bound) - rounding))
        self._seconds = self._run.seconds - began

    def sharpen(self, table: CallTable, seconds: float) -> None:
        """Improve the multipliers, and widen the beam as far as a search would fit in the time."""
        self._ascent.climb(table, self.calls, self._cost, self._run.stop_flag)
        growth = min(2.0, seconds / max(self._seconds, 1e-6))
        self._width = min(self._most_width, max(_FIRST_WIDTH, int(self._width * growth)))
