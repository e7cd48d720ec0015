"""The least that each pair can cost, by its start and its end. It rises as more is learnt."""

import numpy as np

from qcasp_decompose.lineup.master.menu import MOST_ENDS, NONE, Menu, link_better
from qcasp_decompose.lineup.waiting import beginning_in, is_plain, ready_in
from qcasp_decompose.penalties import most_gangs
from qcasp_platform import (
    IDLE,
    FloatArray,
    IntArray,
    Pair,
    PairTariff,
    Problem,
    completion_bounds,
    price_floor,
)

_MOST_CELLS_LEARNT = 12_000_000


class PriceList:
    """What holds for one start holds for each later one, whose schedules are among its own.

    So a pair has a row of bounds for only some starts, and the others use the row before.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self.pairs, instance = problem, problem.candidates, problem.instance
        self.plain = np.zeros(len(self.pairs), np.bool_)
        """[pair]: whether its first row is exact for every start."""
        self._looked_at: set[tuple[int, int]] = set()
        self._rows_used, shape = 0, (len(self.pairs), instance.periods + 1)
        self._most_rows = len(self.pairs) + _MOST_CELLS_LEARNT // shape[1]
        berth = np.unique([each.berth or 0 for each in instance.vessels], return_inverse=True)[1]
        first, following = np.full(berth.max() + 1, NONE), np.full(len(berth), NONE)
        for vessel in reversed(range(len(berth))):
            following[vessel], first[berth[vessel]] = first[berth[vessel]], vessel
        numbers = np.full((len(berth), len(instance.contractors)), NONE)
        for number, pair in enumerate(self.pairs):
            numbers[pair.vessel_index, pair.contractor_index] = number
        pairs = self.pairs if "past" in problem.additions else ()
        begun = [pair.vessel_index for pair in pairs if (pair.rail.last_bays != IDLE).any()]
        self.menu = Menu(
            periods=instance.periods,
            changeover=instance.rules.changeover,
            first=first,
            following=following,
            berth=berth.astype(np.int64),
            release=np.array([each.ready - 1 for each in instance.vessels], np.int64),
            begun=np.array(begun, np.int64),
            pair=numbers,
            first_end=np.empty(shape, np.int32),
            row=np.empty(shape, np.int32),
            # Rows take up memory only once they are written.
            cost=np.empty((self._most_rows, shape[1])),
            next_better=np.empty((self._most_rows, shape[1]), np.int32),
            lag=np.zeros(len(self.pairs), np.int64),
            extra=np.zeros(len(self.pairs)),
        )

    def add_vessel(self, vessel: int) -> None:
        """Give its pairs their first rows. The vessels must come in their order."""
        menu, start = self.menu, int(self.menu.release[vessel])
        numbers = menu.pair[vessel][menu.pair[vessel] != NONE]
        for number in numbers.tolist():
            pair, tariff = self.pairs[number], self.tariff(number)
            self.plain[number] = is_plain(pair, tariff)
            ends = np.arange(menu.periods + 1) + pair.shortest_stay
            if self.plain[number]:
                work = tariff.fixed + tariff.work.flat[0] * pair.need.sum()
                costs = work + np.broadcast_to(tariff.completion, pair.periods)
            else:
                ends = _first_ends(pair, tariff)
                costs = completion_bounds(*beginning_in(pair, tariff, start))
            menu.first_end[number], menu.row[number] = (
                ends.clip(max=menu.periods + 1),
                self._rows_used,
            )
            self._write(self._rows_used, np.append(np.inf, costs))
            self._rows_used += 1
            self._looked_at.add((number, start))
        if (following := menu.following[vessel]) != NONE:
            vacated = menu.first_end[numbers, start].min() + menu.changeover
            menu.release[following] = max(menu.release[following], min(vacated, menu.periods - 1))

    def tariff(self, number: int) -> PairTariff:
        return self._problem.tariff(self.pairs[number])

    def look_at(self, number: int, start: int) -> bool:
        """Work out the quick bounds for this very start. Returns whether that is news."""
        if self.plain[number] or (number, start) in self._looked_at:
            return False
        self._looked_at.add((number, start))
        later = beginning_in(self.pairs[number], self.tariff(number), start)
        return self.learn(number, start, completion_bounds(*later))

    def learn(self, number: int, start: int, bounds: FloatArray) -> bool:
        """bounds[end - 1] hold from this start on. Returns whether any is higher than was known."""
        menu, rows, bounds = self.menu, self.menu.row[number], np.append(np.inf, bounds)
        useful = slice(menu.first_end[number, start], None)
        if not (bounds[useful] > menu.cost[rows[start], useful]).any():
            return False
        if rows[start] == rows[start - 1] and start > menu.release[self.pairs[number].vessel_index]:
            if self._rows_used == self._most_rows:
                return False
            menu.cost[self._rows_used] = menu.cost[rows[start]]
            rows[start:][rows[start:] == rows[start]] = self._rows_used
            self._rows_used += 1
        for row in np.unique(rows[start:]).tolist():
            self._write(row, np.maximum(menu.cost[row], bounds))
        return True

    def _write(self, row: int, costs: FloatArray) -> None:
        """Where ever later ends cost ever less, costs are rounded down until few are left."""
        links, chains = self.menu.next_better[row], np.zeros(len(costs), np.int32)
        link_better(costs, links, chains)
        if chains.max() > MOST_ENDS:
            ahead = np.minimum.accumulate(costs[::-1])[::-1]
            falls = np.isfinite(costs) & (costs > ahead)
            step = (costs[falls] - ahead[falls]).max() / (MOST_ENDS - 4)
            costs[falls] = np.maximum(
                ahead[falls], np.minimum(costs[falls], costs[falls] // step * step)
            )
            link_better(costs, links, chains)
        self.menu.cost[row] = costs


def _first_ends(pair: Pair, tariff: PairTariff) -> IntArray:
    """[start]: by the room that breaks and outages leave, and by the time that moves take."""
    most = most_gangs(price_floor(pair, tariff).gangs)
    ends = np.arange(pair.periods + 1)
    for room, work in ((most, pair.need.sum()), (most > 0, pair.shortest_stay)):
        so_far = np.append(0, room.cumsum())
        ends = np.maximum(ends, so_far.searchsorted(so_far + work))
    if pair.rail.gaps.max() > 0 or pair.rail.whole_lots:
        from qcasp_decompose.stints.ship import ship_of
        from qcasp_decompose.stints.shortest_stay import ends_with_moves, shortest_stay

        first, ship = pair.vessel.ready - 1, ship_of(pair, tariff)
        stay = from_anywhere = shortest_stay(ship)
        if pair.vessel.crane_starts:
            from_anywhere = shortest_stay(ship_of(ready_in(pair, first), tariff))
        starts = np.arange(pair.periods + 1)
        ends = np.maximum.reduce(
            [ends, ends_with_moves(pair, tariff, ship), starts + from_anywhere]
        )
        ends = np.maximum(ends, first + stay)
    return ends
