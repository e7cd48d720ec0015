"""Guess how many gangs to order for each shift.

A gang saves nothing until its last period of work has left the shift, which no small change
achieves. So each run of local search keeps to an order that is drawn beforehand.
"""

import numpy as np

from qcasp_decompose.tariffs import most_gangs, penalty_of, shift_prices, softened
from qcasp_platform import FloatArray, IntArray, Pair, PairTariff, price_floor

_KEEPING_A_GANG = 0.7
"""The chance that no shift is left empty, which a long bay may not allow."""


class GangOrders:
    """Shifts and periods count from the vessel's first."""

    def __init__(self, pair: Pair, tariff: PairTariff) -> None:
        first = pair.first_period
        self.shifts = pair.shifts[first:] - pair.shifts[first]
        """[period]"""
        self.prices = shift_prices(pair, softened(tariff, penalty_of(pair, tariff)))
        self.prices = self.prices[pair.shifts[first] :]
        gangs = price_floor(pair, tariff).gangs[first:]
        self._most = most_gangs(gangs)
        self._wages = gangs[np.arange(len(gangs)), self._most]
        """[period]: of all the cranes that can work."""

    def draw(
        self, stay: int, work: float, rng: np.random.Generator, like: IntArray | None = None
    ) -> IntArray:
        """[shift], up to the stay's last. Dear gangs are dropped while there is room for the work.

        With `like`, it begins from that order and one gang more, and else from all the cranes.
        """
        starts = np.flatnonzero(np.diff(self.shifts[:stay], prepend=-1))
        sizes, shifts = np.arange(self.prices.shape[1]), np.arange(len(starts))
        room = np.add.reduceat(np.minimum(self._most[:stay, None], sizes), starts)
        wages = np.add.reduceat(self._wages[:stay], starts) / room[:, -1].clip(min=1)
        prices = self.prices[shifts] + room * (wages - wages.mean())[:, None]
        order = room.argmax(axis=1)
        if like is not None:
            order[: len(like)] = np.minimum(order[: len(like)], like[: len(order)])
            extra = rng.integers(len(order))
            order[extra] = min(order[extra] + 1, room[extra].argmax())
        fewest = int(rng.random() < _KEEPING_A_GANG)
        # Early work keeps the bays even and leaves time for repairs, so later gangs go first.
        tilt = np.exp(rng.uniform(-0.2, 1) * shifts / len(shifts))[:, None]
        noise = rng.choice([0.05, 0.3, 1.5])
        while True:
            lost = room[shifts, order][:, None] - room
            saved = (prices[shifts, order][:, None] - prices) * tilt
            spare = room[shifts, order].sum() - work
            fits = (sizes < order[:, None]) & (sizes >= fewest) & (lost <= spare) & (saved > 0)
            if not fits.any():
                return np.array(order)
            merit = saved / lost.clip(min=1) * np.exp(noise * rng.standard_normal(lost.shape))
            shift, size = np.unravel_index(np.where(fits, merit, -np.inf).argmax(), fits.shape)
            order[shift] = size

    def of(self, working: IntArray) -> IntArray:
        """The order that working[period] needs."""
        starts = np.flatnonzero(np.diff(self.shifts[: len(working)], prepend=-1))
        return np.array(np.maximum.reduceat(working, starts), np.int64)

    def excess(self, order: IntArray, stay: int) -> FloatArray:
        """[period, n]: each period with more cranes than ordered pays for those gangs."""
        prices = self.prices[: len(order)]
        extra = (prices - prices[np.arange(len(order)), order][:, None]).clip(min=0)
        return np.array((extra * (np.arange(prices.shape[1]) > order[:, None]))[self.shifts[:stay]])
