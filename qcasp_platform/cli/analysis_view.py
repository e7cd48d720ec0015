"""What-if comparisons and alternatives as text."""

from qcasp_platform.analysis.alternatives import Alternative
from qcasp_platform.analysis.what_if import WhatIf
from qcasp_platform.analysis.wording import proof, standing
from qcasp_platform.cli.terminal import Terminal
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import VesselPlan
from qcasp_platform.problem.data.times import clock_time
from qcasp_platform.text import listed, money


def show_what_if(terminal: Terminal, outcome: WhatIf) -> None:
    before, after, kept = outcome.before, outcome.after, outcome.kept
    assert before.plan and after.plan and kept  # noqa: PT018
    totals = [each.objective or 0.0 for each in (before, kept, after)]
    terminal.line(_changes(before.instance, after.instance))
    terminal.line(f"Today's terms: {money(totals[0])}. {proof(before)}")
    terminal.line(
        f"New terms: {money(totals[2])} ({_change(totals[2] - totals[0])}). {proof(after)}"
    )
    terminal.line(
        f"Keeping the old plan would cost {money(totals[1])}, "
        f"so planning again saves {money(totals[1] - totals[2])}."
    )
    rows = [
        [
            old.name,
            *(_ending(before.instance, part) for part in (old, new)),
            "" if old.contractor == new.contractor else "changes hands",
        ]
        for old, new in zip(before.plan.vessels, after.plan.vessels, strict=True)
    ]
    terminal.line()
    terminal.table(["Vessel", "Today", "New terms", ""], rows, left=4)
    costs = [
        (label, [each.costs.get(label, 0.0) for each in (before, kept, after)])
        for label in {**before.costs, **after.costs}
    ]
    rows = [
        [label, *map(money, row), _change(row[2] - row[0])]
        for label, row in [*costs, ("Total", totals)]
    ]
    terminal.line()
    terminal.table(["Term", "Today", "Old plan, new terms", "New plan", "Change"], rows)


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
