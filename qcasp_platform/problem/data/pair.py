"""One vessel with one contractor: the unit that tariffs price and that solvers schedule."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from qcasp_platform.errors import InputError
from qcasp_platform.problem.data.arrays import (
    FREE,
    BayArray,
    FloatArray,
    IntArray,
    PairArrays,
    PairRail,
    PairTariff,
    forbid,
    read_only,
)
from qcasp_platform.problem.data.instance import Instance, shifts_of
from qcasp_platform.problem.data.layout import laid_out, quickest_sweep
from qcasp_platform.problem.data.openings import Openings, openings_of
from qcasp_platform.problem.data.plan import Plan, VesselPlan, vessel_plan
from qcasp_platform.problem.data.quay import position_of, side_by_side
from qcasp_platform.problem.data.rail import initial_bays, rail_after, rail_of
from qcasp_platform.problem.data.rules import Rules
from qcasp_platform.problem.data.stints import (
    BAY,
    NO_STINTS,
    Stints,
    as_rows,
    completion_of,
    schedule_of,
    served_by,
)
from qcasp_platform.problem.data.vessel import Contractor, Vessel, first_period_of, need_of


def shortest_stays(need: IntArray, cranes: int | IntArray, rules: Rules) -> IntArray:
    """For need[..., bay]: the cranes share the total, and bays within the margin go in turn."""
    reach, so_far = rules.clearance(1), need.cumsum(axis=-1)
    in_turn = so_far.copy()
    in_turn[..., reach:] -= so_far[..., :-reach]
    stays: IntArray = np.maximum(-(-so_far[..., -1] // cranes), in_turn.max(axis=-1))
    return stays


class Narrowing(NamedTuple):
    """What `Pair.narrowed` was given."""

    whole: "Pair"
    begin: int
    end: int
    forbidden: NDArray[np.bool_]
    done: Stints


@attrs.frozen(eq=False)
class Pair:
    """A vessel and a contractor, with all that follows from the two."""

    instance: Instance = attrs.field(repr=False)
    vessel_index: int
    contractor_index: int
    _narrowing: Narrowing | None = attrs.field(
        default=None, kw_only=True, repr=False, alias="_narrowing"
    )

    @property
    def vessel(self) -> Vessel:
        return self.instance.vessels[self.vessel_index]

    @property
    def contractor(self) -> Contractor:
        return self.instance.contractors[self.contractor_index]

    @property
    def cranes(self) -> int:
        return self.contractor.cranes

    @property
    def bays(self) -> int:
        return len(self.vessel.workload)

    @property
    def periods(self) -> int:
        return self.instance.periods

    @cached_property
    def first_period(self) -> int:
        """The first in which it may be worked, counted from 0: `ready - 1` unless narrowed."""
        return self._narrowing.begin if self._narrowing else first_period_of(self.vessel)

    @property
    def period_numbers(self) -> IntArray:
        """1, 2, ..., `periods`: what `ready` and `due` are compared with."""
        return np.arange(1, self.periods + 1)

    @property
    def shifts(self) -> IntArray:
        """[period]: its shift, from 0. There are `shifts[-1] + 1` of them."""
        return shifts_of(self.instance)

    @cached_property
    def offered(self) -> bool:
        return self.vessel.has_offer_from(self.contractor)

    @cached_property
    def is_begun(self) -> bool:
        """Whether it has been worked on before. Its span then runs from `first_period` on."""
        return bool(len(self._done) or self.vessel._initial_state().last_bays)

    @cached_property
    def need(self) -> IntArray:
        """The periods of work on each bay."""
        if narrowing := self._narrowing:
            return read_only(narrowing.whole.need - served_by(narrowing.done, self.bays))
        return read_only(need_of(self.vessel, self.contractor.rate, self.instance.rules))

    @cached_property
    def shortest_stay(self) -> int:
        """No stay is shorter. Under the paper's rules alone, one is this short."""
        return int(shortest_stays(self.need, self.cranes, self.instance.rules))

    @property
    def earliest_completion(self) -> int:
        """The period, counted from 1, in which the shortest stay would end."""
        return self.first_period + self.shortest_stay

    @property
    def feasible(self) -> bool:
        """Whether the contractor has made an offer, and the shortest stay fits the horizon."""
        end = self._narrowing.end if self._narrowing else self.periods
        return self.offered and self.earliest_completion <= end

    @cached_property
    def arrays(self) -> PairArrays:
        most_served = min(int(self.need.max()) + 1, self.periods * self.cranes)
        moved = self.contractor.rate * np.arange(most_served + 1)
        clearance = np.array([self.instance.rules.clearance(k) for k in range(self.cranes + 1)])
        last_bays = self.rail.last_bays if self.is_begun else initial_bays((), self.cranes)
        return PairArrays(
            cranes=self.cranes,
            periods=self.periods,
            first_period=self.first_period,
            need=self.need,
            remaining=read_only(np.maximum(0, self._left[:, None] - moved)),
            clearance=read_only(clearance.astype(np.int64)),
            shifts=self.shifts,
            last_bays=last_bays,
        )

    @cached_property
    def rail(self) -> PairRail:
        if (narrowing := self._narrowing) is None:
            return rail_of(self.vessel, self.contractor, self.instance.rules)
        if narrowing.begin == narrowing.whole.first_period:
            return narrowing.whole.rail
        return rail_after(narrowing.whole.rail, narrowing.done, narrowing.begin)

    def narrowed(
        self,
        begin: int = 0,
        end: int | None = None,
        *,
        cranes: Iterable[int] | None = None,
        forbidden: ArrayLike = False,
        done: ArrayLike = NO_STINTS,
    ) -> "Pair":
        """The same pair with fewer schedules. `Problem.tariff` prices them as it did before.

        They work from period `begin` up to `end`, with only these `cranes`, and not where
        forbidden[crane, bay, period] is true. They follow on from the stints that are `done`, whose
        cost is in the fixed price. All count from 0.
        """
        old = self._narrowing or Narrowing(
            self, self.first_period, self.periods, np.zeros((1, 1, 1), np.bool_), NO_STINTS
        )
        closed, past = old.forbidden | self._closed_work(cranes, forbidden), old.done
        if np.size(done):
            past = self.plan(stints=np.vstack([past, as_rows(done)])).stints
            if ((past[:, BAY] < 0) | (past[:, BAY] >= self.bays)).any():
                raise ValueError(f"done has a bay that {self.vessel.name} does not have")
        begin = max(old.begin, int(begin), completion_of(past))
        end = old.end if end is None else min(old.end, int(end))
        return attrs.evolve(self, _narrowing=Narrowing(old.whole, begin, end, closed, past))

    def conflicts_with(self, other: "Pair") -> bool:
        """Whether the two calls are in each other's way.

        With berths, one must then wait for the other and the changeover. Without, no plan has both.
        """
        return not side_by_side(*position_of(self), *position_of(other))

    def openings(self, tariff: PairTariff) -> Openings | None:
        """What a tariff allows: `work[crane, bay, period]`, `gangs[period, n]` and `most_gangs`.

        None if it forbids no work and no number of gangs.
        """
        return openings_of(tariff, self.cranes, self.shifts)

    def lay_out(self, work: ArrayLike | None = None, tariff: PairTariff | None = None) -> IntArray:
        """Time work in the order given, and return its stints. They may overrun the horizon.

        `work` has rows of (crane, bay, begin, end), such as (crane, bay, 0, periods). Each keeps
        its length, and begins as soon from `begin` as travel and the rows before allow. It pauses
        while the tariff forbids it, or forbids one more gang. Under whole lots, a row is one or
        more of its bay's lots, and a bay's rows come in the order of its lots.

        Without `work`, the stints are those of `fastest_schedule`.
        """
        tariff = tariff or FREE
        if self._narrowing and self._narrowing.forbidden.any():
            tariff = with_bans(self, tariff)
        return (
            quickest_sweep(self, tariff) if work is None else laid_out(self, as_rows(work), tariff)
        )

    def fastest_schedule(self, tariff: PairTariff | None = None) -> BayArray:
        """A valid schedule of the shortest stay, for a feasible pair.

        Under travel, setup or whole lots it is the best of a few sweeps, which may take longer
        than need be. If that overruns the horizon, this raises `InputError`. Given a tariff with
        forbidden prices, the sweeps keep clear of forbidden work and of too many gangs. They may
        still pay another forbidden price, for which `price_schedule` gives inf.
        """
        if completion_of(stints := self.lay_out(None, tariff)) > self.periods:
            who = f"{self.vessel.name} with {self.contractor.name}"
            raise InputError(f"no quick schedule of {who} ends within the horizon")
        return schedule_of(stints, self.cranes, self.periods)

    def plan(
        self, schedule: ArrayLike | None = None, *, stints: ArrayLike | None = None
    ) -> VesselPlan:
        """The vessel's part of a plan, from its schedule[crane, period] or from its stints."""
        names = self.vessel.name, self.contractor.name
        if stints is not None and schedule is None:
            return vessel_plan(*names, stints, (self.cranes, self.periods))
        if schedule is not None and stints is None:
            return VesselPlan(*names, schedule)
        raise TypeError("plan() takes either a schedule or stints")

    def _closed_work(self, cranes: Iterable[int] | None, forbidden: ArrayLike) -> NDArray[np.bool_]:
        closed, shape = np.asarray(forbidden, np.bool_), (self.cranes, self.bays, self.periods)
        axes = zip(closed.shape[::-1], shape[::-1], strict=False)
        if closed.ndim > len(shape) or any(length not in (1, full) for length, full in axes):
            raise ValueError(f"forbidden has shape {closed.shape}, not {shape}")
        if cranes is None:
            return closed
        if unknown := (kept := set(cranes)).difference(range(self.cranes)):
            known = f"{self.contractor.name}'s are 0 to {self.cranes - 1}"
            raise ValueError(f"cranes has {min(unknown)}; {known}")
        return closed | ~np.isin(np.arange(self.cranes), list(kept))[:, None, None]

    @property
    def _done(self) -> Stints:
        return self._narrowing.done if self._narrowing else NO_STINTS

    @property
    def _left(self) -> FloatArray:
        """[bay]: containers."""
        left = np.array(self.vessel._initial_state().left, np.float64)
        if len(self._done):
            left -= self.contractor.rate * served_by(self._done, self.bays)
        return left


def with_bans(pair: Pair, tariff: PairTariff) -> PairTariff:
    """Forbid what a narrowed pair may not do."""
    if (narrowing := pair._narrowing) is None:
        return tariff
    if narrowing.forbidden.any():
        tariff = tariff.with_tables(work=tariff.work + forbid(narrowing.forbidden))
    if narrowing.end < pair.periods:
        too_late = forbid(pair.period_numbers > narrowing.end)
        tariff = tariff.with_tables(completion=tariff.completion + too_late)
    return tariff


def pairs_of(instance: Instance, plan: Plan) -> list[tuple[Pair, Stints]]:
    """A valid plan's pairs and their stints, in the instance's order."""
    contractors = {each.name: index for index, each in enumerate(instance.contractors)}
    parts = {part.name: part for part in plan.vessels}
    return [
        (Pair(instance, index, contractors[parts[each.name].contractor]), parts[each.name].stints)
        for index, each in enumerate(instance.vessels)
    ]
