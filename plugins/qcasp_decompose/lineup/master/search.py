"""The best contractors and order under a menu, and a bound on all others."""

import math

import numpy as np

from qcasp_decompose.lineup.master.ascent import Ascent
from qcasp_decompose.lineup.master.beam import beam_search, bytes_per_draft
from qcasp_decompose.lineup.master.menu import Calls, Menu, retimed
from qcasp_decompose.outcome import just_below
from qcasp_platform import Run

_FIRST_WIDTH, _WIDTH_FOR_ESTIMATES = 16, 64
_ROUNDING = 1e-13
"""Of the tolls' total, which cancels out in a bound."""


class Master:
    """The menu's costs may rise from call to call, but never fall."""

    def __init__(self, menu: Menu, usual_stay: int, run: Run, memory: int) -> None:
        self.calls: Calls | None = None
        self.bound = -math.inf
        self.is_exact = False
        """Whether the latest search left nothing out."""
        self._run, self._ascent = run, Ascent(menu, usual_stay)
        self._cost, self._width, self._seconds = math.inf, _FIRST_WIDTH, 0.0
        self._most_width = max(_FIRST_WIDTH, memory // bytes_per_draft(menu))

    def search(self, menu: Menu, ceiling: float) -> None:
        """`ceiling` is the cost of a real plan, which no bound exceeds."""
        began, before = self._run.seconds, self._cost
        self.calls, self._cost = retimed(menu, self.calls) if self.calls else (None, math.inf)
        if self._cost > before:
            self._ascent.reopen()
        root, tolls, outlook = self._ascent.guide(menu)
        known, rounding = min(self._cost, ceiling), _ROUNDING * tolls.refunds[0]
        found = beam_search(
            menu, tolls, outlook, self._width, just_below(known), self._run.stop_flag
        )
        if found.calls:
            self.calls, self._cost = found.calls, found.cost
        known = min(self._cost, ceiling)
        self.is_exact = found.bound >= just_below(known)
        self.bound = max(self.bound, min(known, max(root, found.bound) - rounding))
        self._seconds = self._run.seconds - began

    def sharpen(self, menu: Menu, seconds: float) -> None:
        """Improve the tolls, and widen the beam as far as a search would fit in the time."""
        self._ascent.climb(menu, self.calls, self._cost, self._run.stop_flag)
        growth = min(2.0, seconds / max(self._seconds, 1e-6))
        self._width = min(self._most_width, max(_FIRST_WIDTH, int(self._width * growth)))

    def best_by(self, estimates: Menu) -> Calls | None:
        """Good calls under a menu that is no bound."""
        if not (estimates.lag.any() or estimates.extra.any()):
            return self.calls
        calls, cost = retimed(estimates, self.calls) if self.calls else (None, np.inf)
        _, tolls, outlook = self._ascent.guide(estimates)
        width = min(self._width, _WIDTH_FOR_ESTIMATES)
        found = beam_search(estimates, tolls, outlook, width, cost, self._run.stop_flag)
        return found.calls or calls
