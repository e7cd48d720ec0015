"""Plan files. They count bays from 1, and write an idle crane as null."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from qcasp_platform.errors import InputError, located
from qcasp_platform.formats.disk.files import PathLike, check_size, check_writable, write_file
from qcasp_platform.formats.plans import work_list
from qcasp_platform.formats.plans.calls import calls_of
from qcasp_platform.formats.plans.differences import VesselChange, vessel_changes
from qcasp_platform.formats.plans.plan_entries import (
    PlanOfStints,
    PlanOfTables,
    stint_data,
    table_data,
)
from qcasp_platform.formats.plans.work_orders import work_list_bytes
from qcasp_platform.formats.replacing import refuse_other_format, refuse_other_sheets
from qcasp_platform.formats.text.documents import (
    MAX_VALUES,
    check_extent,
    json_text,
    read_document,
    without_format,
)
from qcasp_platform.problem.data.clock import Clock
from qcasp_platform.problem.data.instance import Instance, clock_of
from qcasp_platform.problem.data.plan import Plan, shape_of
from qcasp_platform.running.result import Result
from qcasp_platform.schema import Count, reader

FORMAT = "qcasp-plan/1"
STINT_FORMAT = "qcasp-plan/2"
_MOST_CELLS_IN_FORMAT_1 = MAX_VALUES[".json"] - 50_000  # the rest is for names and costs
_MOST_ROWS = 200_000  # of a work list, which then keeps within the limits on sheets
_WITHOUT_MONEY = (
    "format",
    "instance",
    "status",
    "reason",
    "replanned_from",
    "replanned_at",
    "clock",
    "changes",
    "vessels",
)


class SavedPlan(NamedTuple):
    """A plan, and what its file says about it."""

    plan: Plan
    objective: float | None = None
    replanned_from: int | None = None
    change_cost: float | None = None
    clock: Clock | None = None


def load_plan(path: PathLike, instance: Instance | None = None) -> Plan:
    """Read a .json plan, or with its instance a work list. Whether it is valid is for `check`."""
    return read_plan(path, instance).plan


def read_plan(
    path: PathLike, instance: Instance | None, fits_until: int | None = None
) -> SavedPlan:
    """From the period `fits_until` on, a work list's rows need not fit the instance."""
    with located(source=str(path)):
        if Path(path).suffix.lower() in work_list.SUFFIXES:
            if instance is None:
                raise InputError("a work list is read with its instance; pass that too")
            return _from_work_list(Path(path), instance, fits_until)
        document = read_document(Path(path))
        if document.get("format") == STINT_FORMAT:
            plan = PlanOfStints.from_data(document).as_plan()
        else:
            plan = PlanOfTables.from_data(without_format(document, FORMAT)).as_plan()
    return SavedPlan(
        plan,
        _noted(document, "objective", float),
        _noted(document, "replanned_from", Count),
        _noted(document, "change_cost", float),
        _noted(document, "clock", Clock),
    )


def _from_work_list(path: Path, instance: Instance, fits_until: int | None) -> SavedPlan:
    clock, names = clock_of(instance), [each.name for each in instance.vessels]
    if clock and fits_until and (start := work_list.moved_start(path, clock, names)):
        plan = work_list.read_work_list(path, attrs.evolve(instance, start=start), fits_until=1)
        return SavedPlan(plan, clock=attrs.evolve(clock, start=start))
    return SavedPlan(work_list.read_work_list(path, instance, fits_until))


def _noted(document: Mapping[str, Any], key: str, kind: Any) -> Any:
    """None if another program has given the key a meaning of its own."""
    try:
        return reader(kind)(document.get(key))
    except InputError:
        return None


def check_plan_path(path: Path) -> None:
    """Fail before solving if `save_plan` would fail after it."""
    if path.suffix.lower() not in (".json", *work_list.SUFFIXES):
        message = "a plan is saved as .json, or as a work list in .xlsx or .csv; change the ending"
        raise InputError(message, source=str(path))
    check_writable(path)
    if path.suffix.lower() == ".xlsx":
        refuse_other_sheets(path, work_list.SHEETS.__contains__)
    else:
        refuse_other_format(path, FORMAT)


def save_plan(plan: Result | Plan, path: PathLike, *, prices: bool = True) -> None:
    """Write a result or a bare plan as .json, or a result's work list as .xlsx or .csv.

    Without `prices` the file holds no money.
    """
    check_plan_path(Path(path))
    suffix = Path(path).suffix.lower()
    with located(source=str(path)):
        if suffix == ".json":
            data = {k: v for k, v in plan_data(plan).items() if prices or k in _WITHOUT_MONEY}
            check_extent(text := json_text(data) + "\n", suffix)
            content = text.encode()
        elif isinstance(plan, Result) and plan.plan:
            _check_rows(plan.plan)
            content = work_list_bytes(plan, suffix, prices=prices)
        else:
            raise InputError("a work list needs a result with a plan, from solve() or result_of()")
        check_size(content)  # what is written must open again
    write_file(Path(path), content)


def _check_rows(plan: Plan) -> None:
    rows = sum(len(part.stints) for part in plan.vessels)
    if rows > _MOST_ROWS:
        message = f"would have {rows:,} rows; the limit is {_MOST_ROWS:,}. Save the plan as .json"
        raise InputError(message)


def plan_data(result: Result | Plan, *, as_stints: bool = False) -> dict[str, Any]:
    """In format 1, unless that would be too large to open."""
    plan = result if isinstance(result, Plan) else result.plan or Plan([])
    as_stints |= sum(math.prod(shape_of(part)) for part in plan.vessels) > _MOST_CELLS_IN_FORMAT_1
    form = STINT_FORMAT if as_stints else FORMAT
    calls = {} if isinstance(result, Plan) else _call_data(result)
    vessels = [
        {"name": part.name, "contractor": part.contractor, "completion": part.completion}
        | calls.get(part.name, {})
        | (stint_data(part) if as_stints else table_data(part))
        for part in plan.vessels
    ]
    if isinstance(result, Plan):
        return {"format": form, "vessels": vessels}
    return {
        "format": form,
        "instance": result.instance.name,
        **_clock_data(result.instance),
        "status": result.status,
        **({"reason": result.reason} if result.reason else {}),
        "objective": result.objective,
        **_replan_data(result),
        "bound": result.bound,
        "costs": dict(result.costs),
        "vessels": vessels,
        "run": {
            "solver": result.solver,
            "encoding": result.encoding,
            "seed": result.seed,
            "evaluations": result.evaluations,
            "seconds": round(result.seconds, 6),
            "interrupted": result.interrupted,
        },
    }


def _replan_data(result: Result) -> dict[str, Any]:
    if result.replanned_from is None:
        return {}
    data: dict[str, Any] = {
        "change_cost": result.change_cost,
        "replanned_from": result.replanned_from,
    }
    if moment := result.instance.end_of(result.replanned_from - 1):
        data["replanned_at"] = moment.isoformat()
    if result.plan and result.old_plan:
        data["changes"] = list(map(_change_data, vessel_changes(result)))
    return data


def _change_data(change: VesselChange) -> dict[str, Any]:
    old, new = (
        part and {"contractor": part.contractor, "completion": part.completion}
        for part in (change.old, change.new)
    )
    cranes = [{"crane": each.crane + 1, "from": each.period} for each in change.cranes]
    return {"name": change.name, "old": old, "new": new, "cranes": cranes}


def _clock_data(instance: Instance) -> dict[str, Any]:
    """So that a replan notices if the instance's start or period is no longer the same."""
    if (clock := clock_of(instance)) is None:
        return {}
    start = clock.end_of(0) or clock.start
    return {"clock": {"start": start.isoformat(), "period_hours": clock.period_hours}}


def _call_data(result: Result) -> dict[str, dict[str, Any]]:
    return {
        call.pair.vessel.name: {"berth": call.berth, "begin": call.first, "waited": call.waited}
        for call in (calls_of(result.instance, result.plan) if result.plan else ())
        if call.berth
    }
