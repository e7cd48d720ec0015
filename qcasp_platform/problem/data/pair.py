"""One vessel with one contractor: the unit that tariffs price and that solvers schedule."""

from functools import cached_property

import attrs
import numpy as np
from numpy.typing import ArrayLike

from qcasp_platform.errors import InputError
from qcasp_platform.problem.data.arrays import (
    IDLE,
    BayArray,
    IntArray,
    PairArrays,
    PairRail,
    PairTariff,
    read_only,
)
from qcasp_platform.problem.data.instance import Instance, shifts_of
from qcasp_platform.problem.data.openings import Openings, openings_of
from qcasp_platform.problem.data.plan import VesselPlan
from qcasp_platform.problem.data.rail import rail_of
from qcasp_platform.problem.data.rules import Rules, additions_of
from qcasp_platform.problem.data.sweep import quickest_sweep, schedule_of
from qcasp_platform.problem.data.vessel import Contractor, RemainingVessel, Vessel, need_of


def shortest_stays(need: IntArray, cranes: int | IntArray, rules: Rules) -> IntArray:
    """For need[..., bay]: the cranes share the total, and bays within the margin go in turn."""
    reach, so_far = rules.clearance(1), need.cumsum(axis=-1)
    in_turn = so_far.copy()
    in_turn[..., reach:] -= so_far[..., :-reach]
    stays: IntArray = np.maximum(-(-so_far[..., -1] // cranes), in_turn.max(axis=-1))
    return stays


@attrs.frozen(eq=False)
class Pair:
    """A vessel and a contractor, with all that follows from the two."""

    instance: Instance = attrs.field(repr=False)
    vessel_index: int
    contractor_index: int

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
    def need(self) -> IntArray:
        """The periods of work on each bay."""
        return read_only(need_of(self.vessel, self.contractor.rate, self.instance.rules))

    @cached_property
    def shortest_stay(self) -> int:
        """No stay is shorter. Under the paper's rules alone, one is this short."""
        return int(shortest_stays(self.need, self.cranes, self.instance.rules))

    @property
    def earliest_completion(self) -> int:
        """The period, counted from 1, in which the shortest stay would end."""
        return self.vessel.ready - 1 + self.shortest_stay

    @property
    def feasible(self) -> bool:
        """Whether the contractor has made an offer, and the shortest stay fits the horizon."""
        return self.offered and self.earliest_completion <= self.periods

    @cached_property
    def arrays(self) -> PairArrays:
        most_served = min(int(self.need.max()) + 1, self.periods * self.cranes)
        moved = self.contractor.rate * np.arange(most_served + 1)
        vessel = self.vessel
        loads = vessel.left if isinstance(vessel, RemainingVessel) else vessel.workload
        remaining = np.maximum(0, np.array(loads)[:, None] - moved)
        clearance = np.array([self.instance.rules.clearance(k) for k in range(self.cranes + 1)])
        return PairArrays(
            cranes=self.cranes,
            periods=self.periods,
            first_period=self.vessel.ready - 1,
            need=self.need,
            remaining=read_only(remaining),
            clearance=read_only(clearance.astype(np.int64)),
        )

    @cached_property
    def rail(self) -> PairRail:
        return rail_of(self.vessel, self.contractor, self.instance.rules)

    def fastest_schedule(self, tariff: PairTariff | None = None) -> BayArray:
        """A valid schedule of the shortest stay, for a feasible pair.

        The work is listed in bay order and cut into one run a crane. Neighbouring cranes are then
        always a whole stay apart in the list, which is more than a safety margin's bays can hold.

        Under travel, setup or whole lots it is the best of a few sweeps, which may take longer
        than need be. If that overruns the horizon, this raises `InputError`. Given a tariff with
        forbidden prices, the sweeps keep clear of forbidden work and of too many gangs. They may
        still pay another forbidden price, for which `price_schedule` gives inf.
        """
        openings = openings_of(tariff, self.cranes, self.shifts) if tariff else None
        if openings or additions_of(self.instance.rules):
            return self._swept(openings)
        work = np.full(self.cranes * self.shortest_stay, IDLE, np.int16)
        work[: self.need.sum()] = np.repeat(np.arange(self.bays), self.need)
        schedule = np.full((self.cranes, self.periods), IDLE, np.int16)
        stay = slice(self.vessel.ready - 1, self.earliest_completion)
        schedule[:, stay] = work.reshape(self.cranes, -1)
        return schedule

    def plan(self, schedule: ArrayLike) -> VesselPlan:
        return VesselPlan(self.vessel.name, self.contractor.name, schedule)

    def _swept(self, openings: Openings | None) -> BayArray:
        pieces = quickest_sweep(self.rail, self.instance.rules.clearance(1), openings)
        if (schedule := schedule_of(pieces, self.cranes, self.periods)) is None:
            who = f"{self.vessel.name} with {self.contractor.name}"
            raise InputError(f"no quick schedule of {who} ends within the horizon")
        return schedule
