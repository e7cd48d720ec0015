"""Write a plan's work list: as work orders in a workbook, or for programs as a CSV file."""

import datetime as dt
import functools
import itertools
from collections.abc import Sequence

from qcasp_platform.formats.plans.conditions import Conditions, conditions_of
from qcasp_platform.formats.plans.crew_rows import crew_rows
from qcasp_platform.formats.plans.jobs import Job, cut_at, jobs_in
from qcasp_platform.formats.plans.stamps import DONE, TO_DO, Stamp, figures_in_use, figures_of
from qcasp_platform.formats.plans.summaries import summaries
from qcasp_platform.formats.plans.work_list import COLUMNS, SHEET
from qcasp_platform.formats.sheets.sheet import Printout, check_cell_count, heading_of
from qcasp_platform.formats.sheets.spelling import spell_text
from qcasp_platform.formats.text.tables import csv_bytes
from qcasp_platform.problem.data.pair import pairs_of
from qcasp_platform.problem.data.times import clock_time, duration, has_clock
from qcasp_platform.problem.data.vessel import crane_name
from qcasp_platform.running.result import Result

_ORDER = ("contractor", "crane", "vessel", "berth", "bay", "lot", "containers", "status", "then")
_CLOCK_FIRST = ("starts", "ends", *_ORDER, "from", "to", "written")
_PERIODS_FIRST = ("from", "to", *_ORDER, "written")


def work_list_bytes(result: Result, suffix: str, *, prices: bool) -> bytes:
    instance, jobs = result.instance, _jobs(result, for_crews=suffix != ".csv")
    rows, timed = [_cells(job, result) for job in jobs], has_clock(instance)
    shown = _optional_columns(result) | {"written": timed or suffix != ".csv"}
    absent = sum(not each for each in shown.values())
    check_cell_count(len(rows) * (len(COLUMNS) - absent))  # what is written must open again
    if suffix == ".csv":
        columns = [key for key in COLUMNS if shown.get(key, True)]
        return csv_bytes([columns, *([row[key] for key in columns] for row in rows)])
    from qcasp_platform.formats.plans.order_layout import lay_out
    from qcasp_platform.formats.sheets.xlsx_writer import workbook_bytes

    conditions = conditions_of(result)
    for row, (job, following) in zip(rows, itertools.pairwise(jobs), strict=False):
        if words := _stops_between(job, following, conditions):
            row["then"], shown["then"] = spell_text(words), True
    columns = [key for key in (_CLOCK_FIRST if timed else _PERIODS_FIRST) if shown.get(key, True)]
    work = Printout(
        SHEET,
        list(map(heading_of, columns)),
        [[row.get(key) for key in columns] for row in rows],
        page_breaks=[
            n for n in range(1, len(jobs)) if jobs[n].quay_crane != jobs[n - 1].quay_crane
        ],
    )
    finish = functools.partial(
        lay_out, result=result, jobs=jobs, columns=columns, title=_title(result, jobs)
    )
    return workbook_bytes([work, *summaries(result, conditions, prices=prices)], finish)


def work_list_rows(result: Result) -> tuple[list[str], list[list[object]]]:
    """The columns and rows of the CSV file as plain values, without what only a file needs."""
    shown = _optional_columns(result)
    columns = [key for key in COLUMNS if shown.get(key, True)]
    rows = (_values(job, result) for job in _jobs(result, for_crews=False))
    return columns, [[row[key] for key in columns] for row in rows]


def _jobs(result: Result, *, for_crews: bool) -> list[Job]:
    """By crane and time."""
    assert result.plan is not None
    now, jobs = result.replanned_from, list[Job]()
    is_recounted = for_crews and (figures_in_use(result.instance)["lot"] or now is not None)
    for pair, stints in pairs_of(result.instance, result.plan):
        own = jobs_in(pair, cut_at(now or 1, stints))
        jobs += crew_rows(pair, own) if is_recounted else own
    return sorted(jobs, key=lambda job: (job.quay_crane, job.first))


def _optional_columns(result: Result) -> dict[str, bool]:
    instance = result.instance
    return {
        **dict.fromkeys(("starts", "ends"), has_clock(instance)),
        **figures_in_use(instance),
        "status": result.replanned_from is not None,
        "then": False,
        "written": False,
    }


def _cells(job: Job, result: Result) -> dict[str, object]:
    cells = {key: _as_cell(value) for key, value in _values(job, result).items()}
    return cells | {"written": str(Stamp.of(job))}


def _as_cell(value: object) -> object:
    if isinstance(value, dt.datetime):
        return value.replace(tzinfo=None)
    return spell_text(value) if isinstance(value, str) else value


def _values(job: Job, result: Result) -> dict[str, object]:
    pair = job.pair
    return {
        "contractor": pair.contractor.name,
        "crane": crane_name(pair.contractor, job.crane) or job.crane + 1,
        "vessel": pair.vessel.name,
        "bay": pair.vessel.bay_labels[job.bay],
        "from": job.first,
        "to": job.last,
        "starts": result.instance.end_of(job.first - 1),
        "ends": result.instance.end_of(job.last),
        **figures_of(job),
        "status": DONE if job.last < (result.replanned_from or 1) else TO_DO,
    }


def _stops_between(job: Job, following: Job, conditions: Conditions) -> str:
    """The breaks and outages that a crane has before its next work on the same vessel."""
    first, last = job.last + 1, following.first - 1
    if following.pair is not job.pair or following.crane != job.crane:
        return ""
    stops: dict[str, set[int]] = {}
    for ban in conditions.bans(job.pair) if first <= last else ():
        holds_crane = ban.cranes is None or job.crane in ban.cranes
        holds_bay = ban.bays is None or following.bay in ban.bays
        for begin, end in ban.within(first, last):
            if ban.kind == "work" and holds_crane and holds_bay:
                stops.setdefault(ban.label, set()).update(range(begin, end + 1))
    return "; ".join(
        f"{conditions.captions[label]}, {duration(job.pair.instance, len(periods))}"
        for label, periods in sorted(stops.items(), key=lambda stop: min(stop[1]))
    )


def _title(result: Result, jobs: Sequence[Job]) -> list[str]:
    """The name, when the plan holds, and the contractor if every page has the same."""
    instance, now = result.instance, result.replanned_from
    first = min((job.first for job in jobs), default=1)
    last = max((job.last for job in jobs), default=1)
    when = f"Periods {first} to {last}"
    if end := instance.end_of(last):
        when = f"{clock_time(instance, first - 1)} to {clock_time(instance, last)} ({end.year}"
        when += f", {instance.time_zone})" if instance.time_zone else ")"
    if now is not None:
        when += f". Replanned: holds from {clock_time(instance, now - 1) or f'period {now}'}"
    contractors = list(dict.fromkeys(job.pair.contractor.name for job in jobs))
    return [instance.name, when, contractors[0] if len(contractors) == 1 else ""]
