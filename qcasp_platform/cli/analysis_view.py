"""What-if comparisons and alternatives as text."""

from itertools import zip_longest

from qcasp_platform.analysis.alternatives import Alternative
from qcasp_platform.analysis.changes import call_changes, change_in_words, changes_in_brief
from qcasp_platform.analysis.what_if import WhatIf
from qcasp_platform.analysis.wording import proof, standing
from qcasp_platform.cli.terminal import Terminal
from qcasp_platform.formats.plans.conditions import conditions_of
from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.plan import Plan, VesselPlan
from qcasp_platform.problem.data.times import clock_time
from qcasp_platform.problem.problem import Assessment
from qcasp_platform.running.result import Result
from qcasp_platform.text import listed, money, show

_MOST_VIOLATIONS = 5


def show_what_if(terminal: Terminal, outcome: WhatIf) -> None:
    before, after, kept = outcome.before, outcome.after, outcome.kept
    terminal.line(_changes(before.instance, after.instance))
    terminal.line(f"Today's terms: {_verdict(before, None)}")
    terminal.line(f"New terms: {_verdict(after, before.objective)}")
    if kept and not kept.valid:
        _show_breaches(terminal, kept)
    elif kept and kept.objective is not None and after.objective is not None:
        terminal.line(
            f"Keeping the old plan would cost {money(kept.objective)}, "
            f"so planning again saves {money(kept.objective - after.objective)}."
        )
    if after.plan is None:
        return
    terminal.line()
    if before.plan and is_lineup(after.instance):
        _show_calls(terminal, after.instance, before.plan, after.plan)
    else:
        _show_vessels(terminal, after.instance, before.plan, after.plan)
    terminal.line()
    _show_costs(terminal, outcome)


def _show_vessels(terminal: Terminal, instance: Instance, before: Plan | None, after: Plan) -> None:
    rows = [
        [
            new.name,
            _ending(instance, old) if old else "no plan",
            _ending(instance, new),
            "changes hands" if old and old.contractor != new.contractor else "",
        ]
        for old, new in zip_longest(before.vessels if before else (), after.vessels)
    ]
    terminal.table(["Vessel", "Today", "New terms", ""], rows, left=4)


def _show_calls(terminal: Terminal, instance: Instance, before: Plan, after: Plan) -> None:
    """Only those that change, since a line-up has dozens."""
    changes = call_changes(instance, before, after)
    terminal.line(changes_in_brief(instance, changes))
    rows = [
        [
            instance.vessels[each.vessel].name,
            str(instance.vessels[each.vessel].berth),
            _ending(instance, before.vessels[each.vessel]),
            _ending(instance, after.vessels[each.vessel]),
            change_in_words(instance, each),
        ]
        for each in changes
    ]
    if rows:
        terminal.table(["Vessel", "Berth", "Today", "New terms", ""], rows, left=5)


def _verdict(result: Result, compared: float | None) -> str:
    if result.objective is None:
        head = "there is no valid plan" if result.status == "infeasible" else "no plan was found"
        return f"{head}. {result.reason}"
    change = "" if compared is None else f" ({_change(result.objective - compared)})"
    return f"{money(result.objective)}{change}. {proof(result)}"


def _show_breaches(terminal: Terminal, kept: Assessment) -> None:
    labels = dict.fromkeys(show(each.term) for each in kept.violations)
    terminal.line(f"The old plan cannot be kept, since it breaks {listed(list(labels))}:")
    for violation in kept.violations[:_MOST_VIOLATIONS]:
        terminal.line(f"- {violation}")
    if (more := len(kept.violations) - _MOST_VIOLATIONS) > 0:
        terminal.line(f"- and {more:,} more")


def _show_costs(terminal: Terminal, outcome: WhatIf) -> None:
    """A column for each valid plan."""
    before, after, kept = outcome.before, outcome.after, outcome.kept
    columns: dict[str, Result | Assessment | None] = {
        "Today": before if before.plan else None,
        "Old plan, new terms": kept if kept and kept.valid else None,
        "New plan": after,
    }
    plans = {heading: each for heading, each in columns.items() if each}
    priced = [(before, before.costs), (after, kept.costs if kept else {}), (after, after.costs)]
    known = [(conditions_of(each), costs) for each, costs in priced if each.plan]
    shown = {k: each.captions.get(k, k) for each, costs in known for k in each.charged(costs)}
    costs = [
        (shown[label], [each.costs.get(label, 0.0) for each in plans.values()])
        for label in {**before.costs, **after.costs}
        if label in shown
    ]
    costs.append(("Total", [each.objective or 0.0 for each in plans.values()]))
    is_compared = len(plans) > 1
    rows = [
        [label, *map(money, row), *([_change(row[-1] - row[0])] if is_compared else [])]
        for label, row in costs
    ]
    terminal.table(["Term", *plans, *(["Change"] if is_compared else [])], rows)


def _ending(instance: Instance, part: VesselPlan) -> str:
    end = clock_time(instance, part.completion) or f"in {part.completion}"
    return f"{part.contractor}, ends {end}"


def _changes(today: Instance, changed: Instance) -> str:
    old, new = ({term.label: term for term in each.terms} for each in (today, changed))
    labels = {
        "Added": [label for label in new if label not in old],
        "Replaced": [label for label in new if label in old and new[label] != old[label]],
        "Dropped": [label for label in old if label not in new],
    }
    said = [f"{how}: {listed(names)}." for how, names in labels.items() if names]
    said += ["The shifts change."] if today.shifts != changed.shifts else []
    return " ".join(said) or "No term changes."


def show_alternatives(terminal: Terminal, found: list[Alternative]) -> None:
    rows = [
        [
            each.vessel,
            each.contractor,
            standing(each),
            "" if each.total is None else money(each.total),
            "" if each.price_cut is None or each.chosen else money(each.price_cut),
        ]
        for each in found
    ]
    terminal.table(["Vessel", "Contractor", "", "Best total", "Price cut to win"], rows, left=3)
    if any(each.price_cut is not None and round(each.price_cut, 2) < 0 for each in found):
        terminal.line("A negative cut means that a plan with that contractor is already cheaper.")


def _change(amount: float) -> str:
    return f"{'+' if round(amount, 2) > 0 else ''}{money(amount)}"
