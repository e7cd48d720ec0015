"""Find few calls and few hard rules that already leave a line-up no plan, by asking a solver."""

from collections.abc import Iterator, Sequence

from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.feasibility.clash import deadlines_last, fewest
from qcasp_platform.problem.feasibility.obstacles import any_of, horizon_in_words, rules_in_words
from qcasp_platform.problem.feasibility.proofs import Proofs
from qcasp_platform.problem.feasibility.queue_clash import why_rules_stop
from qcasp_platform.problem.feasibility.reason import remedy
from qcasp_platform.problem.pricing.forbidden import bans_of
from qcasp_platform.problem.problem import Problem
from qcasp_platform.solving.parts import among
from qcasp_platform.solving.questioning import SolverProver
from qcasp_platform.text import listed

_MOST_NAMED, _MOST_OFFERS_TOLD = 12, 4
_STRETCHES = (12, 36)

_Calls = Sequence[Sequence[Pair]]
"""For each of some vessels, the contractors who made an offer."""


def lineup_clash(problem: Problem, prover: SolverProver) -> str:
    """For a line-up that is proved infeasible. What the prover cannot do without stays in."""
    instance, proofs = problem.instance, Proofs(problem.terms, prover)
    contractors = range(len(instance.contractors))
    offers = [
        [pair for each in contractors if (pair := problem.pair(vessel, each)).offered]
        for vessel in range(len(instance.vessels))
    ]

    def clash(vessels: Sequence[int], labels: Sequence[str]) -> bool:
        if not (vessels and prover.may_ask):
            return False
        part = among(problem, sorted(vessels), lambda pair: bans_of(proofs.tariff(pair, labels)))
        return prover.has_no_plan(part)

    by_arrival = sorted(range(len(offers)), key=lambda vessel: instance.vessels[vessel].ready)
    first = next((each for each in _stretches(by_arrival) if clash(each, proofs.labels)), None)
    vessels = sorted(fewest(first or by_arrival, lambda some: clash(some, proofs.labels)))
    calls = [offers[vessel] for vessel in vessels]
    pairs = [pair for own in calls for pair in own if pair.feasible]
    labels = fewest(deadlines_last(proofs, pairs), lambda some: clash(vessels, some))
    is_one_queue = len({own[0].vessel.berth for own in calls}) == 1
    if labels and is_one_queue and (reason := why_rules_stop(proofs, pairs)):
        return reason
    labels = [label for label in proofs.labels if label in labels]
    if all(proofs.last_end(pair, labels) < instance.periods for own in calls for pair in own):
        limits = f"keep {rules_in_words(labels)}"
    else:
        limits = f"keep {rules_in_words(labels)} and " if labels else ""
        limits += f"end within {horizon_in_words(instance)}"
    sentences = [_claim(calls, limits), *([] if is_one_queue else _in_the_way(calls))]
    others = [] if is_one_queue else ["bring in another contractor"]
    return " ".join([*sentences, remedy(instance, labels, sentences, others)])


def _stretches(by_arrival: list[int]) -> Iterator[list[int]]:
    """Most clashes are among calls that arrive together, and small questions are quick."""
    for size in (each for each in _STRETCHES if 2 * each < len(by_arrival)):
        for first in range(0, len(by_arrival) - size // 3, size - size // 3):
            yield by_arrival[first : first + size]


def _claim(calls: _Calls, limits: str) -> str:
    vessels, instance = [own[0].vessel for own in calls], calls[0][0].instance
    if len(vessels) == 1:
        return f"{vessels[0].name} cannot {limits} with any contractor."
    each = "both" if len(vessels) == 2 else "all"
    if len({vessel.berth for vessel in vessels}) == 1:
        names = listed([vessel.name for vessel in vessels], _MOST_NAMED)
        return (
            f"{names} are served in turn at berth {vessels[0].berth}, and cannot {each} {limits}."
        )
    names = listed([f"{vessel.name} (berth {vessel.berth})" for vessel in vessels], _MOST_NAMED)
    if _MOST_NAMED < len(vessels) == len(instance.vessels):
        names = f"The {len(vessels):,} vessels"
    return f"{names} cannot {each} {limits}, with any contractors and in any order."


def _in_the_way(calls: _Calls) -> list[str]:
    if len({pair.contractor_index for own in calls for pair in own}) == 1:
        return [f"Only {calls[0][0].contractor.name} can serve them, one at a time."]
    contractors = len(calls[0][0].instance.contractors)
    few = [f"{own[0].vessel.name} only {any_of(own)}" for own in calls if len(own) < contractors]
    rule = "A contractor serves one vessel at a time, and cannot pass another on the rail."
    if not 0 < len(few) <= _MOST_OFFERS_TOLD:
        return [rule]
    return [rule, f"The offers leave {'; '.join(few)}."]
