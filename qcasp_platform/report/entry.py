"""The public ways to a report. matplotlib and scipy are imported only when one is written."""

import contextlib
import functools
from pathlib import Path

import attrs

from qcasp_platform.analysis.alternatives import Alternative, alternatives
from qcasp_platform.errors import InputError
from qcasp_platform.formats.disk.files import PathLike, check_writable, write_file
from qcasp_platform.formats.plans.conditions import with_terms
from qcasp_platform.formats.plans.plan_file import SavedPlan
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.problem.problem import Problem
from qcasp_platform.report.meanwhile import meanwhile
from qcasp_platform.running.result import Result, relative_gap
from qcasp_platform.study.records import StudyResults

PAGE_SUFFIXES = (".html", ".htm")


def check_report_path(path: Path) -> None:
    if path.suffix.lower() not in PAGE_SUFFIXES:
        raise InputError("a report is saved as .html; change the ending", source=str(path))
    check_writable(path)


def write_report(
    result: Result,
    path: PathLike,
    *,
    time_limit: float = 5.0,
    registry: Registry | None = None,
    prices: bool = True,
) -> None:
    """Write a plan as one self-contained page.

    `time_limit` is for finding why each contractor won, and a bound if the result has none. With
    0, the page does without both. Without `prices` it holds no money, and so needs neither. Nor
    has a replan's page either, since they would ignore what is done.
    """
    from qcasp_platform.report.plan.page import appendix_of, overview_of, plan_page

    check_report_path(Path(path))
    result = with_terms(result, registry)
    is_searched = result.plan and time_limit and prices and result.replanned_from is None
    later = meanwhile if is_searched else contextlib.nullcontext
    with (
        later(functools.partial(overview_of, result, prices=prices)) as overview,
        later(functools.partial(appendix_of, result)) as appendix,
    ):
        found = []
        if result.plan and is_searched:
            found = alternatives(
                result.instance, result.plan, time_limit=time_limit, registry=registry
            )
        if found and result.bound is None:
            result = _with_bound(result, found[: len(result.instance.contractors)])
        write_file(Path(path), plan_page(result, overview(), found, appendix(), prices=prices))


def write_invalid_report(problem: Problem, saved: SavedPlan, path: Path) -> None:
    from qcasp_platform.report.invalid.page import invalid_page

    write_file(path, invalid_page(problem, saved.plan, saved.replanned_from))


def _with_bound(result: Result, of_one_vessel: list[Alternative]) -> Result:
    """Some contractor takes the vessel, so the least of their bounds holds for every plan."""
    bounds = [each.bound for each in of_one_vessel if each.total is not None or not each.proved]
    if None in bounds:
        return result
    bound = min(each for each in bounds if each is not None)
    proved = relative_gap(result.objective, bound) == 0
    return attrs.evolve(result, bound=bound, status="optimal" if proved else "feasible")


def write_study_report(results: StudyResults, folder: PathLike) -> list[str]:
    """Write runs.csv, report.html, figures/ and tables/. Returns the verdict's sentences."""
    from qcasp_platform.report.study.page import StudyReport

    report = StudyReport(results, folder)
    report.write()
    return report.verdict
