"""Runs, costs and work lists as pandas DataFrames. pandas is optional, and imported only here."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from qcasp_platform.errors import InputError, QcaspError, require_type
from qcasp_platform.formats.plans.conditions import conditions_of
from qcasp_platform.formats.plans.work_orders import work_list_rows
from qcasp_platform.running.result import Result
from qcasp_platform.study.measures import Measures
from qcasp_platform.study.records import StudyResults

if TYPE_CHECKING:
    from pandas import DataFrame

# Stated where the values cannot tell: a column may be empty, or hold only whole amounts.
_TYPES: Mapping[str, type] = {
    **dict.fromkeys(("objective", "bound", "seconds", "cost", "containers"), float),
    **dict.fromkeys(("reason", "lot"), str),
}


def runs_frame(results: StudyResults) -> "DataFrame":
    """A study's runs, with the rows and columns of runs.csv. What is missing is NaN."""
    from qcasp_platform.report.study.tables import runs

    require_type(results, StudyResults, "take it from run_study() or load_study_results()")
    table = runs(Measures(results))
    return _frame(table.headings, table.rows)


def costs_frame(result: Result) -> "DataFrame":
    """A row for each term: its label `term`, its `caption`, and its `cost`.

    The costs add up to the objective. Hard rules that cost nothing are left out.
    """
    _require_plan(result)
    conditions = conditions_of(result)
    rows = [
        [label, conditions.captions.get(label, label), result.costs[label]]
        for label in conditions.charged(result.costs)
    ]
    return _frame(["term", "caption", "cost"], rows)


def work_list_frame(result: Result) -> "DataFrame":
    """A row for each stretch of a crane's work, as in a work list's CSV file.

    With a clock, `starts` and `ends` are datetimes, in the instance's time zone if it has one.
    """
    _require_plan(result)
    frame = _frame(*work_list_rows(result))
    if any(contractor.crane_names for contractor in result.instance.contractors):
        frame["crane"] = frame["crane"].astype(str)  # other contractors' may have only numbers
    return frame


def _require_plan(result: Result) -> None:
    require_type(result, Result, "take it from solve(), or from result_of() for a plan")
    if result.plan is None:
        raise InputError(f"there is no plan to list. {result.reason or ''}".strip())


def _frame(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> "DataFrame":
    try:
        import pandas
    except ImportError as error:
        raise QcaspError("a DataFrame needs pandas; install it with pip install pandas") from error
    return pandas.DataFrame(
        {
            name: pandas.Series([row[place] for row in rows], dtype=_TYPES.get(name))
            for place, name in enumerate(columns)
        }
    )
