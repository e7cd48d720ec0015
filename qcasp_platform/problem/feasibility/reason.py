"""Why the hard rules leave no plan: which vessels, which rules, and what to do."""

import itertools
from collections.abc import Collection, Iterable, Sequence

from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.feasibility.clash import (
    Choices,
    Link,
    clash_among,
    crowded_vessels,
    stuck_vessels,
)
from qcasp_platform.problem.feasibility.obstacles import (
    any_of,
    horizon_in_words,
    obstacles_in_words,
    rules_in_words,
)
from qcasp_platform.problem.feasibility.proofs import Proofs, Prover
from qcasp_platform.text import listed

_MOST_EXPLAINED = 3
_MOST_OUTSIDERS = 50


def why_no_plan(proofs: Proofs, pairs: Iterable[Pair]) -> str | None:
    """`pairs` could occur in a plan but for the hard rules. None if the prover finds no clash."""
    choices = [list(own) for _, own in itertools.groupby(pairs, lambda pair: pair.vessel_index)]
    if reason := why_stuck(proofs, choices, in_a_row=True):
        return reason
    if not (crowded := crowded_vessels(proofs, choices)):
        return None
    links = clash_among(proofs, crowded)
    return _with_remedy(choices, links, _order_in_words(proofs, crowded, links))


def why_stuck(proofs: Proofs, choices: Choices, *, in_a_row: bool = False) -> str | None:
    """About the vessels that can have none of their choices; None if the prover finds none."""
    # Lazily, so that a prover with little time spends it on the first vessel.
    stuck = iter(stuck_vessels(proofs, choices))
    links, sentences = list[Link](), list[str]()
    for own in itertools.islice(stuck, _MOST_EXPLAINED):
        links += clash_among(proofs, [own])
        sentences += obstacles_in_words(proofs, links[-1].barred, is_every_contractor=True)
        sentences += _kept_out_by_order(proofs, own) if in_a_row else []
    if others := [own[0].vessel.name for own in stuck]:
        sentences.append(f"There is no valid schedule for {listed(others)} either.")
    return _with_remedy(choices, links, sentences) if links else None


def remedy(
    instance: Instance, rules: Collection[str], sentences: list[str], others: Sequence[str] = ()
) -> str:
    """What to do about a clash of these rules, which these sentences describe."""
    fixes = [f"ease or remove {'that rule' if len(rules) == 1 else 'some of these rules'}"]
    fixes = fixes if rules else []
    if any(horizon_in_words(instance) in each for each in sentences):
        fixes.append("lengthen the horizon")
    return f"{', or '.join([*fixes, *others]).capitalize()}."


def _with_remedy(choices: Choices, links: list[Link], sentences: list[str]) -> str:
    rules = {label for link in links for labels in link.barred.values() for label in labels}
    return " ".join([*sentences, remedy(choices[0][0].instance, rules, sentences)])


def _kept_out_by_order(proofs: Proofs, own: Sequence[Pair]) -> list[str]:
    """The contractors of whom a planner would ask: why not those?"""
    instance, vessel = own[0].instance, own[0].vessel_index
    rest = set(range(len(instance.contractors))) - {pair.contractor_index for pair in own}
    pairs = (Pair(instance, vessel, contractor) for contractor in sorted(rest))
    able = [
        pair
        for pair in itertools.islice((p for p in pairs if p.feasible), _MOST_OUTSIDERS)
        if not Prover().rules_out(pair, proofs.tariff(pair, proofs.labels))
    ]
    if not able:
        return []
    return [f"The vessels' left-to-right order keeps it from having {any_of(able)}."]


def _order_in_words(proofs: Proofs, choices: Choices, links: list[Link]) -> list[str]:
    names = [own[0].vessel.name for own in choices]
    taken = [link.leftmost.contractor.name for link in links if link.leftmost]
    needs = [f"{names[0]} can have none left of {taken[0]}"]
    if len(taken) > 1:
        needs.append(f"so {names[-2]} none left of {taken[-1]}")
    sentences = [
        f"{listed(names)} cannot {'both' if len(names) == 2 else 'all'} have a contractor in "
        f"left-to-right order: {', '.join(needs)}, and {names[-1]} none right of {taken[-1]}."
    ]
    barred = [link.barred for link in links if link.barred]
    for each in barred[:_MOST_EXPLAINED]:
        sentences += obstacles_in_words(proofs, each, is_every_contractor=False)
    rest = (label for each in barred[_MOST_EXPLAINED:] for own in each.values() for label in own)
    if rules := dict.fromkeys(rest):
        sentences.append(f"The other vessels lose contractors to {rules_in_words(rules)}.")
    return sentences
