"""Find out whether the calls that hold the bound down can be had at their price."""

import numpy as np

from qcasp_decompose.lineup.master.table import Calls, least_cost
from qcasp_decompose.lineup.subproblems import Subproblem, Subproblems
from qcasp_decompose.outcome import just_below

_KEPT_PER_VESSEL = 4

_Key = tuple[int, int, int]
"""The pair's number, its start and its end."""


class Probes:
    def __init__(self, subproblems: Subproblems) -> None:
        self._subproblems = subproblems
        self._searches: dict[_Key, Subproblem] = {}

    def advance(self, calls: Calls, slices: int, time_ahead: float) -> bool:
        """Search each call's very periods. False if that can raise none of their bounds."""
        subproblems, table = self._subproblems, self._subproblems.bounds.table
        numbers = table.pair[calls.vessel, calls.contractor].tolist()
        keys = zip(numbers, calls.start.tolist(), calls.end.tolist(), strict=True)
        current = {key: self._search(key) for key in filter(self._is_in_doubt, keys)}
        for key, search in self._searches.items():
            if key not in current:
                search.release_memory()
        kept = list(self._searches)[-_KEPT_PER_VESSEL * len(numbers) :]
        self._searches = {key: self._searches[key] for key in kept}
        searches = list(current.values())
        for done in range(slices):
            if subproblems.run.should_stop or not subproblems.work_on(searches, time_ahead + done):
                break
        for (number, _, _), search in current.items():
            subproblems.note(number, search)
        return bool(current)

    def _is_in_doubt(self, key: _Key) -> bool:
        number, subproblems = key[0], self._subproblems
        table, known = subproblems.bounds.table, subproblems.pool.cheapest(*key)
        if subproblems.run.should_stop or not subproblems.methods.may_prove_more(
            subproblems.bounds.pairs[number]
        ):
            return False
        return known is None or just_below(known.cost) > least_cost(table, *key)

    def _search(self, key: _Key) -> Subproblem:
        """The latest to be used come last."""
        (number, start, end), subproblems = key, self._subproblems
        no_surcharge = np.zeros(subproblems.bounds.table.periods)
        search = self._searches.pop(key, None) or subproblems.open(
            number, range(start, end), no_surcharge
        )
        self._searches[key] = search
        return search
