"""The search for one pair's schedule from a given start."""

import numpy as np

from qcasp_decompose.lineup.waiting import beginning_in
from qcasp_decompose.methods import Methods
from qcasp_decompose.window import Turn, Window
from qcasp_platform import FORBIDDEN, FloatArray, Pair, PairTariff


class Turnaround:
    """surcharge[end - 1] is added to the tariff: what that end costs the vessels that follow."""

    def __init__(
        self, methods: Methods, pair: Pair, tariff: PairTariff, start: int, surcharge: FloatArray
    ) -> None:
        self.start, self.surcharge = start, surcharge
        later, tariff = beginning_in(pair, tariff, start)
        completion = tariff.completion + surcharge
        completion.flags.writeable = False  # as the kernels were compiled for
        tariff = tariff._replace(completion=completion)
        self.candidate = methods.candidate(later, tariff, pair.vessel_index)
        self.candidate.refresh()

    @property
    def bounds(self) -> FloatArray:
        """[end - 1]: what it has proved about the pair's own cost."""
        allowed = self.surcharge < FORBIDDEN
        surcharge = np.where(allowed, self.surcharge, 0)
        # A search takes costs for equal that differ by a tiny part, surcharge included.
        proved = self.candidate.bound - surcharge - 2e-12 * np.abs(surcharge)
        return np.where(allowed, proved, -np.inf)

    def turns(self, turn: Turn) -> dict[Window, Turn]:
        """For the window that holds the bound down, and for that of the best schedule."""
        candidate = self.candidate
        if not candidate.windows:
            return {}
        weakest = min(candidate.windows, key=lambda window: window.bound)
        holder = None if candidate.schedule is None else candidate.window_of(candidate.schedule)
        turn = turn._replace(enough=candidate.cost, holds_best=True)
        return dict.fromkeys([weakest, holder or weakest], turn)

    def release_memory(self) -> None:
        for window in self.candidate.windows:
            window.release_memory()
