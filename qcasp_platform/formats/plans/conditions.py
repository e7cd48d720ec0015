"""What a plan's pages and lists tell beside its work: the hard rules, and the gangs to order."""

import contextlib
import re
import warnings
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

import attrs
import numpy as np

from qcasp_platform.errors import InputError, InputWarning
from qcasp_platform.formats.plans.calls import Call, calls_of
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.rules import SHIFT_PRICES
from qcasp_platform.problem.data.stints import peaks_by_shift
from qcasp_platform.problem.pricing.bans import Ban, bans_in
from qcasp_platform.problem.pricing.forbidden import additions_in, money_of
from qcasp_platform.problem.pricing.objective import AppliedTerm, may_bring_additions
from qcasp_platform.problem.pricing.schedules import cost_of
from qcasp_platform.running.result import ResolvedTerms, Result
from qcasp_platform.solving.resolve import build_problem


@attrs.frozen
class GangOrder:
    """The gangs that a vessel needs in one shift. The shift and its periods count from 1."""

    pair: Pair
    shift: int
    first: int
    last: int
    gangs: int


class Conditions:
    """Read from the tariffs, so that any plugin's terms show as the bundled ones do."""

    def __init__(self, instance: Instance, plan: Plan, terms: Sequence[AppliedTerm]) -> None:
        self.calls = calls_of(instance, plan)
        self.as_listed = sorted(self.calls, key=lambda call: call.pair.vessel_index)
        """The same calls, in the order of the instance's vessels."""
        self._instance, self._offered = instance, [c.pair for c in self.calls if c.pair.offered]
        self._all_terms = terms
        self._terms = [term for term in terms if may_bring_additions(term)]
        self._bans: dict[int, list[Ban]] = {}

    def bans(self, pair: Pair) -> list[Ban]:
        """Of one of the plan's pairs."""
        if not pair.offered:  # in an invalid plan; it has no tariff
            return []
        if pair.vessel_index not in self._bans:
            found = (bans_in(pair, term.tariff(pair), term.label) for term in self._terms)
            self._bans[pair.vessel_index] = [ban for bans in found for ban in bans]
        return self._bans[pair.vessel_index]

    @cached_property
    def hard_rules(self) -> list[str]:
        """The labels of the terms that forbid something, if only to a contractor who lost."""
        return [term.label for term in self._terms if self._forbids_anything(term)]

    def kept_and_broken(self, violated: Collection[str | None]) -> dict[str, list[str]]:
        """The hard rules under "kept" and "broken", where there are any."""
        rules = {
            "kept": [rule for rule in self.hard_rules if rule not in violated],
            "broken": [rule for rule in self.hard_rules if rule in violated],
        }
        return {verdict: own for verdict, own in rules.items() if own}

    @cached_property
    def timed_rules(self) -> list[str]:
        """The labels of those that charts shade."""
        bans = (ban for pair in self._offered for ban in self.bans(pair))
        shaded = {b.label for b in bans if b.kind not in ("deadline", "moves") and not b.is_reach}
        return [term.label for term in self._terms if term.label in shaded]

    def cost_of(self, call: Call) -> float:
        """Of one vessel of a valid plan, without the terms that price the plan as a whole."""
        tariffs = (money_of(term.tariff(call.pair)) for term in self._all_terms)  # for a past
        return sum(cost_of(call.pair, tariff, call.stints) for tariff in tariffs)

    def priced(self, costs: Mapping[str, float]) -> dict[str, float]:
        """By caption, and without the hard rules that cost nothing."""
        return {self.captions.get(label, label): costs[label] for label in self.charged(costs)}

    def charged(self, costs: Mapping[str, float]) -> list[str]:
        """The labels of those that a table of costs shows."""
        return [label for label, cost in costs.items() if cost or label not in self.hard_rules]

    @cached_property
    def captions(self) -> dict[str, str]:
        """By label: what people call each term. Where two would read alike, their labels stay."""
        words = {term.label: _caption(term) for term in self._all_terms}
        uses = Counter([*words.values(), "Total"])
        return {label: each if uses[each] == 1 else label for label, each in words.items()}

    @cached_property
    def gang_orders(self) -> list[GangOrder]:
        """By contractor and time. There are none unless the instance has shifts or prices them."""
        tariffs = (term.tariff(pair) for term in self._terms for pair in self._offered)
        if not (self._instance.shifts or any(SHIFT_PRICES in additions_in(t) for t in tariffs)):
            return []
        edges = [*shift_edges(self.calls[0].pair), self._instance.periods]
        return [
            GangOrder(call.pair, shift + 1, edges[shift] + 1, edges[shift + 1], gangs)
            for call in sorted(self.calls, key=lambda call: call.pair.contractor_index)
            for shift, gangs in enumerate(peaks_by_shift(call.stints, call.pair.shifts).tolist())
            if gangs
        ]

    def _forbids_anything(self, term: AppliedTerm) -> bool:
        chosen = [term.tariff(pair) for pair in self._offered]
        if any(np.any(table) for tariff in chosen for table in tariff):
            return any(each.forbids for each in chosen)  # this spares a plain cost other pairs
        in_scope = np.argwhere(term.spec.scope(self._instance)).tolist()
        pairs = (Pair(self._instance, *indices) for indices in in_scope)
        return any(term.tariff(pair).forbids for pair in pairs if pair.offered)


def _caption(term: AppliedTerm) -> str:
    if term.label != term.spec.use:
        return term.label
    own = type(term.term).caption  # an older term may have an option of that name
    words = re.sub("[_-]+", " ", term.label.removeprefix("bundled.")).strip()
    return own if own and isinstance(own, str) else words[:1].upper() + words[1:]


def shift_edges(pair: Pair) -> list[int]:
    """For each shift, the periods that have passed when it begins."""
    return [int(edge) for edge in np.flatnonzero(np.diff(pair.shifts, prepend=-1))]


def conditions_of(result: Result) -> Conditions:
    if result.plan is None:
        raise InputError(f"there is no plan to draw. {result.reason}")
    return Conditions(result.instance, result.plan, terms_of(result))


def terms_of(result: Result) -> Sequence[AppliedTerm]:
    resolved = with_terms(result)._resolved
    assert resolved is not None
    return resolved.terms


def with_terms(result: Result, registry: Registry | None = None) -> Result:
    """One that lacks its terms gets those that the registry has, and does without the others."""
    if result._resolved and result._resolved.instance is result.instance:
        return result
    instance, registry = result.instance, registry or Registry.installed()
    terms: list[AppliedTerm] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # they were given when it was priced
        try:
            terms += build_problem(instance, registry).terms
        except InputError:
            for spec in instance.terms:
                with contextlib.suppress(InputError):
                    terms += build_problem(attrs.evolve(instance, terms=[spec]), registry).terms
    return attrs.evolve(result, _resolved=ResolvedTerms(instance, terms))
