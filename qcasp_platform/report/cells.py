"""Results as a notebook's cell shows them. What draws and ranks is imported only then."""

from collections.abc import Sequence

import attrs

from qcasp_platform.analysis.replan_words import replan_in_brief
from qcasp_platform.display import html_of
from qcasp_platform.formats.plans.conditions import conditions_of
from qcasp_platform.formats.plans.differences import past_helping, vessel_changes
from qcasp_platform.formats.text.tables import Table
from qcasp_platform.problem.data.instance import is_lineup
from qcasp_platform.running.result import Result
from qcasp_platform.study.records import StudyResults, layout_of
from qcasp_platform.text import counted, money, shortened

_MOST_ROWS, _MOST_SENTENCES, _LONGEST_SENTENCE = 12, 8, 600


@html_of.register
def _result(result: Result) -> str:
    from qcasp_platform.report.plan.lineup import call_table
    from qcasp_platform.report.plan.page import cost_table, verdict, vessel_table

    title = f"{shortened(result.instance.name)}: {result.status}"
    if result.plan is None:
        return _cell(title, [f"There is no plan. {result.reason or ''}"], [])
    conditions = conditions_of(result)
    if is_lineup(result.instance):
        [vessels] = call_table(result, conditions, prices=False).tables
    else:
        vessels = vessel_table(result.instance, conditions.calls)
    sentences = [*_replan(result), " ".join(verdict(result, prices=True))]
    return _cell(title, sentences, [vessels, cost_table(result, conditions)])


def _replan(result: Result) -> list[str]:
    if result.replanned_from is None:
        return []
    words = replan_in_brief(result, vessel_changes(result) if result.old_plan else None)
    if result.change_cost:
        words += f" The change cost, {money(result.change_cost)}, is not in the total."
    return [words, *(f"Can no longer be helped: {each}" for each in past_helping(result)[:3])]


@html_of.register
def _study(results: StudyResults) -> str:
    from qcasp_platform.report.study.tables import ranking
    from qcasp_platform.report.study.verdict import verdict
    from qcasp_platform.study.measures import Measures
    from qcasp_platform.study.statistics import compare
    from qcasp_platform.study.tuning import main_effects

    layout, measures = layout_of(results), Measures(results)
    comparison = compare(measures)
    title = (
        f"{shortened(layout.name)}: {counted(len(results.runs), 'run')} of "
        f"{counted(len(layout.variants), 'solver')} on {counted(len(layout.instances), 'instance')}"
    )
    tables = [ranking(measures, comparison)] if measures.instances else []
    return _cell(title, verdict(measures, comparison, main_effects(measures)), tables)


def _cell(title: str, sentences: Sequence[str], tables: Sequence[Table]) -> str:
    from qcasp_platform.report.page import filled

    if len(sentences) > _MOST_SENTENCES:  # the last ones hold a study's caveats
        half = _MOST_SENTENCES // 2
        sentences = [*sentences[:half], "...", *sentences[-half:]]
    sentences = [shortened(each, _LONGEST_SENTENCE) for each in sentences]
    return filled("cell.html", title=title, sentences=sentences, tables=list(map(_cut, tables)))


def _cut(table: Table) -> Table:
    """The last row stays, since it may be a total."""
    rows = list(table.rows)
    if (left_out := len(rows) - _MOST_ROWS + 1) > 1:
        rows[-1 - left_out : -1] = [[f"... {left_out:,} more", *[None] * (len(table.columns) - 1)]]
    rows = [[shortened(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    return attrs.evolve(table, rows=rows)
