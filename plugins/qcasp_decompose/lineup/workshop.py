"""Set up the searches for single pairs, give them the cores, and note what they find."""

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from qcasp_decompose.lineup.price_list import PriceList
from qcasp_decompose.lineup.shelf import Shelf, Stay
from qcasp_decompose.lineup.turnaround import Turnaround
from qcasp_decompose.methods import Methods
from qcasp_decompose.rounds import play, turn_among
from qcasp_platform import IDLE, FloatArray, Run


class Workshop:
    def __init__(
        self,
        prices: PriceList,
        methods: Methods,
        run: Run,
        pool: Executor,
        memory: int,
        timed: bool,
    ) -> None:
        self.prices, self.shelf, self.methods, self.run = prices, Shelf(prices), methods, run
        self.timed, self._pool, self._memory = timed, pool, memory
        self._latest: dict[int, Turnaround] = {}

    def open(self, number: int, start: int, surcharge: FloatArray) -> Turnaround:
        """It begins from what the pair's earlier searches have found."""
        pair, tariff = self.prices.pairs[number], self.prices.tariff(number)
        new = Turnaround(self.methods, pair, tariff, start, surcharge)
        if number not in self._latest and self.run.start and (pair.rail.last_bays == IDLE).all():
            for stay in self.shelf.within(number, 0, pair.periods)[-1:]:
                earlier = Turnaround(self.methods, pair, tariff, stay.begin, np.zeros(pair.periods))
                earlier.candidate.adopt(stay.schedule)
                self._latest[number] = earlier
        if number in self._latest:
            new.candidate.inherit(self._latest[number].candidate)
        last_end = int(np.flatnonzero(np.isfinite(surcharge)).max(initial=0)) + 1
        for stay in self.shelf.within(number, start, last_end):
            if stay.cost + surcharge[stay.end - 1] < new.candidate.cost:
                new.candidate.adopt(stay.schedule)
        self._latest[number] = new
        return new

    def work_on(self, searches: Sequence[Turnaround], time_ahead: float) -> bool:
        """Give each a slice of work. False if none has anything left to do."""
        busy = [each for each in searches if each.candidate.windows]
        if not busy:
            return False
        turn = turn_among(len(busy), self.run, timed=self.timed, time_ahead=time_ahead)
        turn = turn._replace(memory=self._memory // (2 * len(busy)))
        play({w: t for each in busy for w, t in each.turns(turn).items()}, self.run, self._pool)
        for each in busy:
            each.candidate.refresh()
        self.run.report_progress()
        return True

    def note(self, number: int, search: Turnaround) -> Stay | None:
        """Keep its bound and its best schedule, which is returned."""
        self.prices.learn(number, search.start, search.bounds)
        schedule = search.candidate.schedule
        return None if schedule is None else self.shelf.add(number, schedule)
