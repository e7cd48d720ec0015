"""Find out whether the calls that hold the bound down can be had at their price."""

import numpy as np

from qcasp_decompose.lineup.master.menu import Calls
from qcasp_decompose.lineup.turnaround import Turnaround
from qcasp_decompose.lineup.workshop import Workshop
from qcasp_decompose.outcome import just_below
from qcasp_platform import forbid

_KEPT_PER_VESSEL = 4

_Key = tuple[int, int, int]
"""The pair's number, its start and its end."""


class Probes:
    def __init__(self, workshop: Workshop) -> None:
        self._workshop = workshop
        self._searches: dict[_Key, Turnaround] = {}

    def advance(self, calls: Calls, slices: int, time_ahead: float) -> bool:
        """Search each call's very periods. False if that can raise none of their bounds."""
        shop, menu = self._workshop, self._workshop.prices.menu
        numbers = menu.pair[calls.vessel, calls.contractor].tolist()
        keys = zip(numbers, calls.start.tolist(), calls.end.tolist(), strict=True)
        current = {key: self._search(key) for key in filter(self._is_in_doubt, keys)}
        for key, search in self._searches.items():
            if key not in current:
                search.release_memory()
        kept = list(self._searches)[-_KEPT_PER_VESSEL * len(numbers) :]
        self._searches = {key: self._searches[key] for key in kept}
        for done in range(slices):
            if shop.run.should_stop or not shop.work_on(list(current.values()), time_ahead + done):
                break
        for (number, _, _), search in current.items():
            shop.note(number, search)
        return bool(current)

    def _is_in_doubt(self, key: _Key) -> bool:
        (number, start, end), shop = key, self._workshop
        menu, known = shop.prices.menu, shop.shelf.cheapest(*key)
        if shop.run.should_stop or not shop.methods.may_prove_more(shop.prices.pairs[number]):
            return False
        return known is None or just_below(known.cost) > menu.cost[menu.row[number, start], end]

    def _search(self, key: _Key) -> Turnaround:
        """The latest to be used come last."""
        (number, start, end), shop = key, self._workshop
        too_late = forbid(np.arange(shop.prices.menu.periods) >= end)
        search = self._searches.pop(key, None) or shop.open(number, start, too_late)
        self._searches[key] = search
        return search
