"""What only a replan's page tells."""

from collections.abc import Iterator

from qcasp_platform.analysis.replan_words import change_tables, cost_of_the_change, replan_in_brief
from qcasp_platform.formats.plans.differences import past_helping, vessel_changes
from qcasp_platform.formats.text.tables import Table
from qcasp_platform.report.page import Section
from qcasp_platform.running.result import Result

_MOST_ROWS = 300


def replan_verdict(result: Result) -> list[str]:
    if result.replanned_from is None:
        return []
    changes = vessel_changes(result) if result.old_plan else None
    return [f"{replan_in_brief(result, changes)} The charts show the past in grey."]


def replan_sections(result: Result, *, prices: bool) -> Iterator[Section]:
    if result.old_plan:
        tables = change_tables(result.instance, vessel_changes(result), _MOST_ROWS)
        notes = [" ".join(costs)] if prices and (costs := cost_of_the_change(result)) else []
        if notes or tables:
            yield Section("What changed", notes, [], tables, is_dense=True)
    if faults := past_helping(result)[:_MOST_ROWS]:
        table = Table("faults", [("Hard rule that is broken", "")], [[str(f)] for f in faults])
        yield Section("What can no longer be helped", [], [], [table])
