"""The reason of a run that ends without a plan."""

import itertools

from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.rules import BERTHS, HARD_RULES
from qcasp_platform.problem.feasibility.obstacles import horizon_in_words, rules_in_words
from qcasp_platform.problem.feasibility.proofs import Proofs, Prover
from qcasp_platform.problem.problem import Problem, prospects_of
from qcasp_platform.problem.validity.violation import Violation
from qcasp_platform.text import listed

_MOST_SHOWN = 4
_EXISTS = "The solver found no valid plan, though one exists. Give it more, or use another."
_MAY_EXIST = (
    "The solver found no plan that ends within the horizon, and no proof that there is none. "
    "Lengthen the horizon, or give the solver more."
)


def why_infeasible(problem: Problem, solvers_reason: str) -> str:
    """What a solver's proof shows, before any question about its parts."""
    if HARD_RULES not in problem.additions:
        return solvers_reason
    instance, rules = problem.instance, rules_in_words(prospects_of(problem).hard_rules)
    whom = f" for {instance.vessels[0].name}" if len(instance.vessels) == 1 else ""
    return (
        f"The solver proved that no plan{whom} keeps {rules} and ends within "
        f"{horizon_in_words(instance)}. Ease or remove hard rules, or lengthen the horizon."
    )


def why_unknown(problem: Problem, nearest: Plan | None) -> str:
    """`nearest` is the best of the invalid plans that the run saw."""
    if problem.additions.isdisjoint((HARD_RULES, BERTHS)):
        return _MAY_EXIST if problem.additions else _EXISTS
    quick, is_valid = prospects_of(problem).quick_plan
    plan = nearest or quick
    if not (violations := problem.check(plan, by_term=False).violations):
        return _EXISTS
    # Each broken rule once for each vessel, and work that is left undone likewise.
    firsts: dict[tuple[str, str | None, bool], Violation] = {}
    for each in violations:
        firsts.setdefault((each.vessel, each.term, each.rule == "lineup"), each)
    places = [str(each) for each in itertools.islice(firsts.values(), _MOST_SHOWN)]
    if more := len(violations) - len(places):
        places.append(f"and {more:,} more")
    faults = []
    if broken := dict.fromkeys(term for _, term, _ in firsts if term):
        faults.append(f"breaks {rules_in_words(broken)}")
    if early := [vessel for vessel, _, is_early in firsts if is_early]:
        faults.append(f"begins {listed(early)} too soon")
    if unfinished := [vessel for vessel, term, is_early in firsts if not (term or is_early)]:
        faults.append(f"leaves {listed(unfinished)} unfinished{_under(problem, plan, unfinished)}")
    nearly = f"The nearest plan {' and '.join(faults)} ({'; '.join(places)})."
    if is_valid:
        return f"{_EXISTS} {nearly}"
    fix = "lengthen the horizon"
    if HARD_RULES in problem.additions:
        fix = "ease the rules or the horizon" if unfinished else "ease the rules"
    return (
        f"The solver found no valid plan, and no proof that there is none. {nearly} Give the "
        f"solver more, use another, or {fix}."
    )


def _under(problem: Problem, plan: Plan, vessels: list[str]) -> str:
    """The hard rules that these vessels had to work around."""
    proofs, instance = Proofs(problem.terms, Prover()), problem.instance
    contractors = {each.name: index for index, each in enumerate(instance.contractors)}
    pairs = (
        problem.pair(index, contractors[part.contractor])
        for index, part in enumerate(plan.vessels)
        if part.name in vessels
    )
    rules = dict.fromkeys(rule for pair in pairs if pair.offered for rule in proofs.rules_on(pair))
    return f" under {rules_in_words(rules)}" if rules else ""
