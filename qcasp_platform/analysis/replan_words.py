"""What a replan changes, in a planner's words, for the terminal and the page."""

from collections.abc import Sequence

from qcasp_platform.analysis.wording import edge_in_words, end_in_words, new_end_in_words, priced
from qcasp_platform.formats.plans.differences import Route, VesselChange, assessed, vessel_changes
from qcasp_platform.formats.text.tables import Cell, Table
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.times import clock_time
from qcasp_platform.problem.data.vessel import Vessel, crane_in_words
from qcasp_platform.running.result import Result
from qcasp_platform.text import counted, listed, money

_MOST_BAYS = 10


def moment_in_words(instance: Instance, period: int) -> str:
    """When it begins."""
    return clock_time(instance, period - 1) or f"period {period}"


def replan_in_brief(result: Result, changes: Sequence[VesselChange] | None) -> str:
    """`changes` is None where the old plan is not known."""
    assert result.replanned_from is not None
    opening = f"Replanned from {moment_in_words(result.instance, result.replanned_from)}"
    if not changes:
        return f"{opening}{'' if changes is None else ': nothing changes'}."
    counts = {
        ("ends later", "end later"): sum(each.later > 0 for each in changes),
        ("ends earlier", "end earlier"): sum(each.later < 0 for each in changes),
        ("changes contractor", "change contractor"): sum(each.changes_hands for each in changes),
        ("is new", "are new"): sum(each.old is None for each in changes),
        ("is dropped", "are dropped"): sum(each.new is None for each in changes),
    }
    said = [f"{counted(n, 'vessel')} {verbs[n > 1]}" for verbs, n in counts.items() if n]
    said = said or ["every vessel ends as planned"]
    if cranes := len({(c.new.contractor, k.crane) for c in changes if c.new for k in c.cranes}):
        said.append(f"{counted(cranes, 'crane')} work{'s' * (cranes == 1)} differently")
    return f"{opening}: {listed(said)}."


def corrections_in_words(given: Instance, corrected: Instance) -> list[str]:
    """What a count of the containers that are left has made of the workloads."""
    sentences = []
    for old, new in zip(given.vessels, corrected.vessels, strict=True):
        loads = zip(old.bay_labels, old.workload, new.workload, strict=True)
        if bays := [f"bay {n} from {money(a)} to {money(b)}" for n, a, b in loads if a != b]:
            sentences.append(f"The workload of {old.name} is corrected: {listed(bays)}.")
    if not sentences:
        return ["What is left is as planned, so no workload changes."]
    return [*sentences, "Any price per container shifts with the workload."]


def cost_of_the_change(result: Result) -> list[str]:
    """The old plan has a price today only if it can still be carried out."""
    instance, cost, sentences = result.instance, result.objective, []
    if cost is None or result.old_plan is None:
        return []
    today, then = assessed(result, result.old_plan), result._old_objective
    kept = today.objective if today.valid else None
    if then is not None and (kept is None or round(kept - then, 2)):
        names = {each.name for each in result.old_plan.vessels}
        is_alike = names == {each.name for each in instance.vessels}
        day = "the day as it then stood" if is_alike else "another list of vessels"
        sentences.append(
            f"The old plan was saved at {priced(instance, then)}, for {day}; "
            f"this one costs {_against(instance, cost, then)}."
        )
    if kept is not None and vessel_changes(result):
        sentences.append(
            f"Keeping to the old plan would cost {priced(instance, kept)}; this one costs "
            f"{_against(instance, cost, kept)}."
        )
    if result.change_cost:
        sentences.append(
            f"The change cost is {priced(instance, result.change_cost)}, which makes "
            f"{priced(instance, cost + result.change_cost)} in all."
        )
    return sentences


def _against(instance: Instance, cost: float, other: float) -> str:
    more = round(cost - other, 2)
    return f"{priced(instance, abs(more))} {'more' if more > 0 else 'less'}" if more else "the same"


def change_tables(instance: Instance, changes: Sequence[VesselChange], most: int) -> list[Table]:
    """By vessel and by crane, each with at most that many rows."""
    vessels = {each.name: each for each in instance.vessels}
    contractors = {each.name: each for each in instance.contractors}
    by_vessel: list[list[Cell]] = [
        [
            each.name,
            words,
            *(end_in_words(instance, p.completion) if p else "-" for p in (each.old, each.new)),
        ]
        for each in changes
        if (words := _vessel_change(instance, each))
    ]
    by_crane: list[list[Cell]] = [
        [
            each.name,
            crane_in_words(contractors[each.new.contractor], change.crane),
            moment_in_words(instance, change.period),
            *_routes(instance, vessels[each.name], change.old, change.new),
        ]
        for each in changes
        if each.new
        for change in each.cranes
    ]
    tables = []
    for name, headings, rows in (
        ("changed vessels", ("Vessel", "Change", "Was to end", "Now ends"), by_vessel),
        ("changed cranes", ("Vessel", "Crane", "From", "Was to work", "Now works"), by_crane),
    ):
        if len(rows) > most:
            rows[most - 1 :] = [[f"and {len(rows) - most + 1:,} more", *[""] * (len(headings) - 1)]]
        tables += [Table(name, [(heading, "") for heading in headings], rows)] if rows else []
    return tables


def _vessel_change(instance: Instance, change: VesselChange) -> str:
    if change.new is None:
        return "dropped, as it is no longer in the instance"
    if change.old is None:
        return f"new, with {change.new.contractor}"
    words = (
        [f"from {change.old.contractor} to {change.new.contractor}"] if change.changes_hands else []
    )
    return ", ".join(words + new_end_in_words(instance, change.later))


def _routes(instance: Instance, vessel: Vessel, old: Route, new: Route) -> tuple[str, str]:
    was, now = _route(instance, vessel, old), _route(instance, vessel, new)
    if old == new:
        return was, "the same, at other times"
    if old.bays == new.bays:
        return was, f"the same until {edge_in_words(instance, new.end)}"
    return was, now


def _route(instance: Instance, vessel: Vessel, route: Route) -> str:
    if not route.bays:
        return "nothing"
    labels = vessel.bay_labels
    bays = [str(labels[bay]) if 0 <= bay < len(labels) else "?" for bay in route.bays]
    if len(bays) > _MOST_BAYS:
        bays[_MOST_BAYS - 2 : -1] = ["..."]
    return (
        f"bay{'s' * (len(bays) > 1)} {', '.join(bays)} until {edge_in_words(instance, route.end)}"
    )
