"""Schedule the vessels one after another, each from when those before it have really ended."""

import numpy as np

from qcasp_decompose.lineup.master.menu import Calls, Menu, Periods, all_free, later_costs, occupy
from qcasp_decompose.lineup.shelf import Stay
from qcasp_decompose.lineup.turnaround import Turnaround
from qcasp_decompose.lineup.workshop import Workshop
from qcasp_platform import FloatArray

_ENDS_TRIED = 32
_PATIENCE = 4
"""A search that has no schedule yet gets this many times its slices."""


class Passes:
    def __init__(self, workshop: Workshop) -> None:
        self._workshop = workshop
        pairs = len(workshop.prices.pairs)
        self._lag, self._extra = np.zeros(pairs), np.zeros(pairs)
        self._tries = np.zeros(pairs, np.int64)
        self._trust = np.zeros(pairs)
        """[pair]: in its own lag and extra, from 0 to 1. It fades, so that each gets a new try."""
        self._searches: dict[int, tuple[int, Turnaround]] = {}
        """By vessel: the latest pair's number, and its search."""

    @property
    def estimates(self) -> Menu:
        """The bounds, raised by what real schedules took and cost beyond them.

        A pair that has not been tried is thought to be among the better of those that have.
        """
        prices, tried = self._workshop.prices, self._tries > 0
        if not tried.any():
            return prices.menu
        stays = np.array([pair.shortest_stay for pair in prices.pairs])

        def blended(own: FloatArray) -> FloatArray:
            usual = np.quantile((own / stays)[tried], 0.3) * stays * ~prices.plain
            return np.array(self._trust * own + (1 - self._trust) * usual)

        lag = blended(self._lag).round().astype(np.int64)
        return prices.menu._replace(lag=lag, extra=blended(self._extra))

    def build(self, calls: Calls, slices: int, seconds: float) -> list[Stay] | None:
        """Each vessel gets some slices of work, within its share of the seconds."""
        shop, estimates = self._workshop, self.estimates
        self._trust *= 1 - 1 / (1 + self._tries.clip(min=1) ** 2)
        free, stays, deadline = all_free(estimates), [], shop.run.seconds + seconds
        for call, (vessel, contractor) in enumerate(
            zip(calls.vessel, calls.contractor, strict=True)
        ):
            berth, number = estimates.berth[vessel], int(estimates.pair[vessel, contractor])
            start = int(max(free[berth, contractor], estimates.release[vessel]))
            if shop.run.should_stop or estimates.first_end[number, start] > estimates.periods:
                return None
            if shop.prices.plain[number]:
                stay = shop.shelf.cheapest(number, start, estimates.periods)
            else:
                share = (deadline - shop.run.seconds) / (len(calls.vessel) - call)
                surcharge = _knock_on(estimates, calls, call, start, free)
                stay = self._schedule(number, start, surcharge, slices, shop.run.seconds + share)
            if stay is None:
                return None
            stays.append(stay)
            occupy(estimates, free, berth, contractor, stay.end)
        return stays

    def _schedule(
        self, number: int, start: int, surcharge: FloatArray, slices: int, deadline: float
    ) -> Stay | None:
        shop = self._workshop
        shop.prices.look_at(number, start)
        search = self._search(number, start, surcharge)
        for done in range(_PATIENCE * (slices + 1)):
            is_over = done >= slices or shop.run.seconds >= deadline
            if shop.run.should_stop or (is_over and search.candidate.schedule is not None):
                break
            if not shop.work_on([search], (slices - done) / (done + 1)):
                break
        search.release_memory()
        stay = shop.note(number, search)
        if slices or stay is None:  # a mere sweep says little about a pair
            self._learn(number, start, surcharge, stay)
        return stay

    def _search(self, number: int, start: int, surcharge: FloatArray) -> Turnaround:
        """The vessel's last one goes on, if it was for much the same."""
        pair = self._workshop.prices.pairs[number]
        last, search = self._searches.get(pair.vessel_index, (None, None))
        near = slice(start, start + 2 * pair.shortest_stay)
        if not (
            search
            and (last, search.start) == (number, start)
            and np.allclose(search.surcharge[near], surcharge[near], rtol=0.1)
        ):
            search = self._workshop.open(number, start, surcharge)
        self._searches[pair.vessel_index] = number, search
        return search

    def _learn(self, number: int, start: int, surcharge: FloatArray, stay: Stay | None) -> None:
        menu = self._workshop.prices.menu
        self._tries[number] += 1
        self._trust[number] = 1
        if stay is None:
            self._lag[number] += 1 + self._workshop.prices.pairs[number].shortest_stay // 10
            return
        first, costs = menu.first_end[number, start], menu.cost[menu.row[number, start]]
        hoped = first + int((costs[first:] + surcharge[first - 1 :]).argmin())
        self._lag[number] = max(0, stay.end - hoped)
        self._extra[number] = max(0.0, stay.cost - costs[stay.end])


def _knock_on(menu: Menu, calls: Calls, call: int, start: int, free: Periods) -> FloatArray:
    """[end - 1]: about what the later calls cost more than if this one ended at once."""
    first = int(menu.first_end[menu.pair[calls.vessel[call], calls.contractor[call]], start])
    ends = np.unique(first - 1 + np.geomspace(1, menu.periods - first + 1, _ENDS_TRIED).round())
    costs = later_costs(menu, calls, call, ends.astype(np.int64), free)
    fits = np.isfinite(costs)
    if not fits.any():
        costs, fits = np.zeros(len(ends)), ends == first
    costs = np.maximum.accumulate(np.where(fits, costs - costs[fits][0], 0))
    # An estimate must not forbid an end, so one that seems to leave the others no room is dear.
    row = menu.cost[menu.row[menu.pair[calls.vessel[call], calls.contractor[call]], start]]
    dear = 1 + costs[-1] + np.abs(row).max(initial=0, where=np.isfinite(row))
    costs += dear * (ends - ends[fits][-1]).clip(min=0) / (first - start)
    return np.array(np.interp(np.arange(1, menu.periods + 1), ends, costs))
