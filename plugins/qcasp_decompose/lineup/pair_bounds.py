"""The least that each pair can cost, by its start and its end. It rises as more is learnt."""

import numpy as np

from qcasp_decompose.lineup.master.table import (
    MOST_ENDS,
    NONE,
    Calls,
    CallTable,
    column,
    link_better,
    soonest_end,
)
from qcasp_decompose.outcome import parts_of
from qcasp_decompose.tariffs import is_plain, most_gangs
from qcasp_platform import (
    IDLE,
    FloatArray,
    IntArray,
    Pair,
    PairTariff,
    Plan,
    Problem,
    completion_bounds,
    price_floor,
)

_USUAL_CELLS = 1_500_000
"""The table may always have this many: pairs times columns."""
_MOST_CELLS = 25_000_000
"""It may grow to this many where vessels wait long."""
_MOST_CELLS_LEARNT = 12_000_000
"""In rows for later starts."""
_SPARE_STAYS = 2
_LONGEST_STAY = 4
"""A search looks at least this many times as far as its pair's shortest stay."""


class PairBounds:
    """What holds for one start holds for each later one, whose schedules are among its own.

    So a pair has a row of bounds for only some starts, and the others use the row before.
    """

    def __init__(self, problem: Problem, columns: int) -> None:
        self._problem, self.pairs, instance = problem, problem.candidates, problem.instance
        self.plain = np.zeros(len(self.pairs), np.bool_)
        """[pair]: whether its first row is exact for every start, as far as the columns go."""
        self._looked_at: set[tuple[int, int]] = set()
        self._rows_used, shape = 0, (len(self.pairs), columns)
        self._most_rows = len(self.pairs) + _MOST_CELLS_LEARNT // shape[1]
        berth = np.unique([each.berth or 0 for each in instance.vessels], return_inverse=True)[1]
        first, following = np.full(berth.max() + 1, NONE), np.full(len(berth), NONE)
        for vessel in reversed(range(len(berth))):
            following[vessel], first[berth[vessel]] = first[berth[vessel]], vessel
        numbers = np.full((len(berth), len(instance.contractors)), NONE)
        for number, pair in enumerate(self.pairs):
            numbers[pair.vessel_index, pair.contractor_index] = number
        release = {pair.vessel_index: pair.first_period for pair in self.pairs}
        self.table = CallTable(
            periods=instance.periods,
            changeover=instance.rules.changeover,
            first=first,
            following=following,
            berth=berth.astype(np.int64),
            release=np.array(list(release.values()), np.int64),
            begun=np.array([pair.vessel_index for pair in self.pairs if pair.is_begun], np.int64),
            pair=numbers,
            stay=np.array([pair.shortest_stay for pair in self.pairs], np.int64),
            origin=np.zeros(len(self.pairs), np.int64),
            first_ends=np.empty(shape, np.int32),
            rows=np.empty(shape, np.int32),
            # Rows take up memory only once they are written.
            costs=np.empty((self._most_rows, shape[1])),
            next_better=np.empty((self._most_rows, shape[1]), np.int32),
        )

    def add_vessel(self, vessel: int) -> None:
        """Give its pairs their first rows. The vessels must come in their order."""
        table, start = self.table, int(self.table.release[vessel])
        numbers = table.pair[vessel][table.pair[vessel] != NONE]
        for number in numbers.tolist():
            pair, tariff = self.pairs[number], self.tariff(number)
            self.plain[number] = is_plain(pair, tariff)
            ends = np.arange(table.periods + 1) + pair.shortest_stay
            if self.plain[number]:
                work = tariff.fixed + tariff.work.flat[0] * pair.need.sum()
                costs = work + np.broadcast_to(tariff.completion, pair.periods)
            else:
                ends = _first_ends(pair, tariff)
                costs = self._quick_bounds(number, start)
            ends = ends[start:][: table.costs.shape[1]].clip(max=table.periods + 1)
            table.origin[number], table.first_ends[number, : len(ends)] = start, ends
            table.rows[number] = self._rows_used
            self._write(number, self._rows_used, self._by_column(number, costs))
            self._rows_used += 1
            self._looked_at.add((number, start))
        if (following := table.following[vessel]) != NONE:
            vacated = table.first_ends[numbers, 0].min() + table.changeover
            table.release[following] = max(
                table.release[following], min(vacated, table.periods - 1)
            )

    def tariff(self, number: int) -> PairTariff:
        return self._problem.tariff(self.pairs[number])

    def last_end(self, number: int, start: int) -> int:
        """As far as a search from that start need look."""
        table = self.table
        last = table.origin[number] + table.costs.shape[1] - 1
        generous = start + _LONGEST_STAY * (soonest_end(table, number, start) - start)
        return int(min(max(last, generous), table.periods))

    def wider(self, calls: Calls) -> int | None:
        """More columns, if there may be more and a call ends in one that stands for later ends."""
        table, columns = self.table, self.table.costs.shape[1]
        last = table.origin[table.pair[calls.vessel, calls.contractor]] + columns - 1
        more = min(2 * columns, table.periods + 1, _MOST_CELLS // len(self.pairs))
        return more if more > columns and (last[calls.end >= last] < table.periods).any() else None

    def look_at(self, number: int, start: int) -> bool:
        """Work out the quick bounds for this very start. Returns whether that is news."""
        if self.plain[number] or (number, start) in self._looked_at:
            return False
        self._looked_at.add((number, start))
        return self.learn(number, start, self._quick_bounds(number, start))

    def learn(self, number: int, start: int, bounds: FloatArray) -> bool:
        """bounds[end - 1] hold from this start on. Returns whether any is higher than was known."""
        table, rows, bounds = self.table, self.table.rows[number], self._by_column(number, bounds)
        if (at := start - table.origin[number]) >= len(rows):
            return False
        useful = slice(column(table, number, soonest_end(table, number, start)), len(bounds))
        if not (bounds[useful] > table.costs[rows[at], useful]).any():
            return False
        if at and rows[at] == rows[at - 1]:
            if self._rows_used == self._most_rows:
                return False
            table.costs[self._rows_used, : len(bounds)] = table.costs[rows[at], : len(bounds)]
            rows[at:][rows[at:] == rows[at]] = self._rows_used
            self._rows_used += 1
        for row in np.unique(rows[at:]).tolist():
            self._write(number, row, np.maximum(table.costs[row, : len(bounds)], bounds))
        return True

    def _quick_bounds(self, number: int, start: int) -> FloatArray:
        later = self.pairs[number].narrowed(start)
        return completion_bounds(later, self._problem.tariff(later))

    def _by_column(self, number: int, bounds: FloatArray) -> FloatArray:
        """From bounds[end - 1]. There are fewer where the horizon ends before the columns do."""
        by_end = np.append(np.inf, bounds)[self.table.origin[number] :]
        costs = by_end[: self.table.costs.shape[1]]
        costs[-1] = by_end[len(costs) - 1 :].min()
        return costs

    def _write(self, number: int, row: int, costs: FloatArray) -> None:
        """Where ever later ends cost ever less, costs are rounded down until few are left."""
        table, (links, chains) = self.table, np.zeros((2, len(costs)), np.int32)
        link_better(costs, links, chains)
        if chains.max() > MOST_ENDS:
            ahead = np.minimum.accumulate(costs[::-1])[::-1]
            falls = np.isfinite(costs) & (costs > ahead)
            step = (costs[falls] - ahead[falls]).max() / (MOST_ENDS - 4)
            costs[falls] = np.maximum(
                ahead[falls], np.minimum(costs[falls], costs[falls] // step * step)
            )
            link_better(costs, links, chains)
        ends = np.where(links < len(costs), table.origin[number] + links, table.periods + 1)
        table.costs[row, : len(costs)], table.next_better[row, : len(costs)] = costs, ends


def columns_for(problem: Problem, plan: Plan | None) -> int:
    """Enough for the longest that a call takes in the plan, waiting included, and some more."""
    stays, periods = [pair.shortest_stay for pair in problem.candidates], problem.instance.periods
    parts = parts_of(problem, plan) if plan else []
    longest = max((part.completion - pair.first_period for pair, part in parts), default=periods)
    needed = max(longest, *stays) + _SPARE_STAYS * int(np.median(stays))
    return min(periods + 1, max(needed, _USUAL_CELLS // len(stays)), _MOST_CELLS // len(stays))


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

        first, ship = pair.first_period, ship_of(pair, tariff)
        stay = from_anywhere = shortest_stay(ship)
        if ship.earliest.any() or (ship.starts != IDLE).any():
            anywhere = np.full_like(ship.starts, IDLE), np.zeros_like(ship.earliest)
            from_anywhere = shortest_stay(ship._replace(starts=anywhere[0], earliest=anywhere[1]))
        starts = np.arange(pair.periods + 1)
        ends = np.maximum.reduce(
            [ends, ends_with_moves(pair, tariff, ship), starts + from_anywhere]
        )
        ends = np.maximum(ends, first + stay)
    return ends
