"""An instance with its terms resolved: what a solver is given."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import attrs
import numpy as np

from qcasp_platform.display import brief_repr
from qcasp_platform.errors import InputError
from qcasp_platform.problem.data.arrays import (
    FORBIDDEN,
    FloatArray,
    IntArray,
    PairTariff,
)
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, PlanBatch
from qcasp_platform.problem.data.rules import HARD_RULES
from qcasp_platform.problem.feasibility.lineup import LineupProspects
from qcasp_platform.problem.feasibility.prospects import Prospects
from qcasp_platform.problem.feasibility.row import RowProspects
from qcasp_platform.problem.pricing.forbidden import money_of
from qcasp_platform.problem.pricing.narrowing import narrowed_tariff
from qcasp_platform.problem.pricing.objective import AppliedTerm
from qcasp_platform.problem.pricing.schedules import cost_of, price_rows
from qcasp_platform.problem.pricing.tariff import KeptTariffs, sum_tariffs
from qcasp_platform.problem.pricing.term import PlanTerm
from qcasp_platform.problem.validity.hard_rules import forbidden_violations
from qcasp_platform.problem.validity.inspection import (
    can_be_priced,
    match_names,
    name_violations,
    violations_in,
)
from qcasp_platform.problem.validity.violation import MAX_VIOLATIONS, Violation


@attrs.frozen
class Assessment:
    """A plan's violations and price. One that does not fit the instance at all has no price."""

    violations: Sequence[Violation]
    objective: float | None
    costs: Mapping[str, float]
    """By term label. Empty where it was not asked for."""

    __repr__ = brief_repr

    @property
    def valid(self) -> bool:
        return not self.violations


class Problem:
    """Checks and prices plans, and hands out pairs and their tariffs, each built on first use."""

    def __init__(self, instance: Instance, terms: Sequence[AppliedTerm]) -> None:
        self.instance = instance
        self.terms = tuple(terms)
        self.plan_terms = tuple(each for each in terms if isinstance(each.term, PlanTerm))
        """The terms that no tariff shows. Without any, each pair's cost is independent."""
        self._plan_shape = PlanBatch.plan_shape(instance)
        self._pairs: dict[tuple[int, int], Pair] = {}
        self._tariffs = KeptTariffs(len(instance.vessels))
        prospects = LineupProspects if is_lineup(instance) else RowProspects
        self._prospects = prospects(instance, self.terms, self.pair, self.tariff)

    def __repr__(self) -> str:
        return f"Problem({self.instance!r})"

    @cached_property
    def additions(self) -> frozenset[str]:
        """The rules beyond the paper's that it uses, by the names of a plugin's `honours`."""
        return self._prospects.additions | self.instance.vessels[0]._initial_state().additions

    def pair(self, vessel: int, contractor: int) -> Pair:
        key = (int(vessel), int(contractor))
        if key not in self._pairs:
            self._pairs[key] = Pair(self.instance, *key)
        return self._pairs[key]

    def tariff(self, pair: Pair) -> PairTariff:
        """The sum of the terms' tariffs for a pair whose contractor made an offer."""
        if pair._narrowing:
            return narrowed_tariff(pair, self.tariff(pair._narrowing.whole))
        key = (pair.vessel_index, pair.contractor_index)
        if (tariff := self._tariffs.get(key)) is None:
            tariff = sum_tariffs(term.tariff(pair) for term in self.terms)
            self._tariffs.keep(key, tariff)
        return tariff

    @cached_property
    def infeasibility(self) -> str | None:
        """Why no valid plan exists. None: one does, or with `additions`, one may."""
        return self._prospects.infeasibility

    @cached_property
    def candidates(self) -> Sequence[Pair]:
        """The pairs that occur in some valid plan, by vessel and then by contractor.

        With `additions` there may be more: it holds all that their shortest stays do not rule out.
        """
        return tuple(self._prospects.candidates())

    def starting_plan(self) -> Plan:
        """A valid plan that looks at no money: the one with the least total stay.

        With berths, vessels are served as they come, each by whoever ends it first, unless only
        another order or choice ends them all in time.

        With `additions` it is made of quick sweeps, and raises `InputError` if they overrun the
        horizon or pay a forbidden price, though a better plan may fit.
        """
        if self.infeasibility is not None:
            raise InputError(f"there is no valid plan. {self.infeasibility}")
        plan, is_valid = self._prospects.quick_plan
        if not is_valid:
            hard_rules = " and keeps the hard rules" if HARD_RULES in self.additions else ""
            raise InputError(f"no quick plan ends within the horizon{hard_rules}")
        return plan

    def check(self, plan: Plan, *, by_term: bool = True) -> Assessment:
        """Find every violation in a plan, and price it. A forbidden price counts as a violation."""
        instance, parts = self.instance, match_names(self.instance, plan, self.pair)
        found = itertools.chain(name_violations(instance, plan), violations_in(parts, parts))
        violations = list(itertools.islice(found, MAX_VIOLATIONS))
        is_whole = len(parts) == len(instance.vessels) == len(plan.vessels)
        if violations and not (is_whole and can_be_priced(parts)):
            return Assessment(violations, None, {})
        costs = dict.fromkeys((term.label for term in self.terms), 0.0)
        if self.plan_terms:  # only they need the plan as a table
            batch = PlanBatch.of(instance, [plan])
            costs |= {t.label: float(t.price_plans(instance, batch)[0]) for t in self.plan_terms}
        if not by_term:
            prices = [cost_of(pair, self.tariff(pair), part.stints) for pair, part in parts]
            if (objective := math.fsum([*prices, *costs.values()])) < FORBIDDEN:
                return Assessment(violations, objective, {})
        for term in self.terms:
            prices = [costs[term.label]]
            for pair, part in parts:
                tariff = term.tariff(pair)
                if (price := cost_of(pair, tariff, part.stints)) == FORBIDDEN:
                    broken = forbidden_violations(pair, tariff, part.stints, term.label)
                    violations += itertools.islice(broken, MAX_VIOLATIONS - len(violations))
                    price = cost_of(pair, money_of(tariff), part.stints)
                prices.append(price)
            costs[term.label] = math.fsum(prices)
        return Assessment(violations, math.fsum(costs.values()), costs if by_term else {})

    def is_valid(self, plan: Plan, *, changed: Iterable[int] | None = None) -> bool:
        """Whether `check` would find no violation. It stops at the first, and gives no price.

        To test a move from a valid plan, name the vessels that it `changed`, by their index in the
        instance. The others' own schedules are then taken on trust. All rules are covered: travel,
        whole lots, forbidden prices, a replan's past, and between any two vessels the contractors'
        order or the berths.
        """
        parts = inspected = match_names(self.instance, plan, self.pair)
        if changed is not None:
            indices, vessels = set(changed), range(len(self.instance.vessels))
            if unknown := [each for each in indices if each not in vessels]:
                raise ValueError(f"changed has {unknown[0]!r}; vessels are 0 to {vessels[-1]}")
            inspected = [part for part in parts if part[0].vessel_index in indices]
        if any(name_violations(self.instance, plan)) or any(violations_in(parts, inspected)):
            return False
        return HARD_RULES not in self.additions or all(
            cost_of(pair, self.tariff(pair), part.stints) < FORBIDDEN for pair, part in inspected
        )

    def price(self, plans: PlanBatch) -> FloatArray:
        """The objective of each plan, valid or not; inf if it pays a forbidden price.

        A pair without an offer costs nothing.
        """
        shape = (len(plans), *self._plan_shape)
        if plans.schedules.shape != shape or plans.contractors.shape != shape[:2]:
            raise ValueError("the plans' arrays have the wrong shape; start from PlanBatch.idle")
        groups = (
            (pair, self.tariff(pair), pair.vessel_index, rows)
            for pair, rows in self.pairs_in(plans)
            if pair.offered
        )
        costs = price_rows(plans.schedules, groups)
        for term in self.plan_terms:
            costs += term.price_plans(self.instance, plans)
        return costs

    def pairs_in(self, plans: PlanBatch) -> Iterator[tuple[Pair, IntArray]]:
        """Each pair that a batch uses, with the rows of the plans that use it."""
        from qcasp_platform.problem.pricing.batch_kernel import group_rows

        chosen = np.require(plans.contractors, np.int64, ["C", "W"])
        rows, groups = group_rows(chosen, len(self.instance.contractors))
        for vessel, contractor, first, end in groups.tolist():
            yield self.pair(vessel, contractor), rows[first:end]


class ForcedLineup(Problem):
    """A line-up in which one vessel has only one candidate. The instance and prices are shared."""

    def __init__(self, whole: Problem, pair: Pair) -> None:
        super().__init__(whole.instance, whole.terms)
        assert isinstance(whole._prospects, LineupProspects)
        self._whole, self._pairs = whole, whole._pairs
        self._prospects = whole._prospects.given(pair)

    def tariff(self, pair: Pair) -> PairTariff:
        return self._whole.tariff(pair)


def prospects_of(problem: Problem) -> Prospects:
    """For the core only: a method would be public."""
    return problem._prospects
