"""The charts of an invalid plan: the usual ones, with its open work and violations in red."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.formats.plans.conditions import Conditions
from qcasp_platform.formats.plans.jobs import Job
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.report.charts.axes import own_timeline
from qcasp_platform.report.charts.berths import Sheet, draw_berths
from qcasp_platform.report.charts.schedule import Drawn, draw_schedule
from qcasp_platform.report.drawing.shapes import box, draw_shapes
from qcasp_platform.report.drawing.style import styled
from qcasp_platform.report.invalid.faults import Fault, open_containers, split_surplus
from qcasp_platform.text import money

_RED, _PALE_RED = "#d0021b", "#fdeceb"
_BROKEN: Any = {"facecolor": "none", "edgecolor": _RED, "linewidth": 2.2}
_OPEN: Any = {"facecolor": "white", "edgecolor": _RED, "linewidth": 1.2, "linestyle": "--"}
_BADGE: Any = {"facecolor": _RED, "edgecolor": "white", "boxstyle": "round,pad=0.2"}
_LETTERS: Any = {"size": 8, "weight": "bold", "va": "center_baseline", "in_layout": False}
_SHARE_FOR_WORDS, _BADGES_ACROSS, _MOST_NUMBERS = 0.2, 25, 3


class _Area(NamedTuple):
    left: float
    right: float
    top: float
    bottom: float


@styled()
def draw_faulty_schedule(
    call: Call, conditions: Conditions, faults: Sequence[Fault], now: int | None
) -> Axes:
    pair = call.pair
    needed, surplus = split_surplus(pair, call.stints)
    work = sorted([*needed, *surplus], key=lambda job: (job.crane, job.first))
    first, end = pair.vessel.ready, pair.first_period
    if call.periods:
        first, end = own_timeline(call, conditions)
        first, end = min(first, call.first), max(end, call.last)
    unfinished = [each for each in faults if each.is_open_work]
    room = [each.violation.missing or 0 for each in unfinished]
    room += [math.ceil(_SHARE_FOR_WORDS * (end - first + 1))] if room else []
    last = max(first, end + max(room, default=0))
    whole = _Area(first - 0.5, last + 0.5, -0.5, pair.bays - 0.5)
    broken = [each for each in faults if not each.is_open_work]
    areas = [(fault, area) for fault in broken for area in _areas(fault, work, surplus, whole)]
    keys = {"Open work": Patch(**_OPEN)} if unfinished else {}
    keys |= {"Violation": Patch(**_BROKEN)} if areas else {}
    axes = draw_schedule(call, conditions, now=now, drawn=Drawn(work, first, last, keys))
    for fault in unfinished:
        _draw_open_work(axes, pair, fault, end)
    _outline(axes, areas, (last - first + 1) / _BADGES_ACROSS)
    return axes


def _areas(fault: Fault, work: Sequence[Job], surplus: Sequence[Job], whole: _Area) -> list[_Area]:
    def around(first: int, last: int, bay: int) -> _Area:
        return _Area(first - 0.5, last + 0.5, bay - 0.46, bay + 0.46)

    each = fault.violation
    if each.period is None and each.crane:
        return [around(s.first, s.last, s.bay) for s in work if s.crane == each.crane - 1]
    if each.rule == "workload":
        found = [around(s.first, s.last, s.bay) for s in surplus if s.bay + 1 == each.bay]
        return found or [whole]
    if each.period is None or not whole.left < each.period < whole.right:
        return [whole]
    last = each.period + max(fault.periods, each.missing or 0) - 1
    at_fault = (s for s in work if (s.crane + 1, s.bay + 1) == (each.crane, each.bay))
    if job := next((s for s in at_fault if s.first <= each.period <= s.last), None):
        last = max(min(last, job.last), each.period + fault.periods - 1)
        return [around(each.period, last, job.bay)]
    return [whole._replace(left=each.period - 0.5, right=min(last + 0.5, whole.right))]


def _draw_open_work(axes: Axes, pair: Pair, fault: Fault, after: int) -> None:
    """As long as it would take, behind all that is planned."""
    each = fault.violation
    bay, left = (each.bay or 1) - 1, after + 0.5
    axes.axhspan(bay - 0.43, bay + 0.43, facecolor=_PALE_RED, linewidth=0, zorder=0.4)
    block = box(left, left + (each.missing or 0), bay - 0.43, bay + 0.43)
    draw_shapes(axes, [block], [_details(fault)], zorder=2, gid="open", **_OPEN)
    words = f"{money(open_containers(pair, each))} open"
    inset: Any = {"xytext": (4, 0), "textcoords": "offset points"}
    axes.annotate(words, (left, bay), color=_RED, zorder=4, **inset, **_LETTERS)


@styled()
def draw_faulty_berths(
    calls: Sequence[Call], sheet: Sheet, faults: Mapping[str, Sequence[Fault]], now: int | None
) -> Axes:
    """`faults` are by vessel."""
    areas = []
    for call in (each for each in calls if each.berth in sheet.berths):
        place = sheet.berths.index(call.berth)
        for fault in faults.get(call.pair.vessel.name, ()):
            each, last = fault.violation, call.last
            if each.rule == "lineup":
                last = min(last, call.first + (each.missing or 1) - 1)
            first, last = max(call.first, sheet.first), min(last, sheet.last)
            if first <= last:
                areas.append((fault, _Area(place + 0.02, place + 0.99, first - 0.5, last + 0.5)))
    keys = [("Violation", Patch(**_BROKEN))] if areas else []
    axes = draw_berths(calls, sheet, now=now, more_keys=keys)
    _outline(axes, areas, 1, at_right=True)
    return axes


def _outline(
    axes: Axes, areas: Sequence[tuple[Fault, _Area]], badge_width: float, *, at_right: bool = False
) -> None:
    """Numbers that would cover each other share a badge."""
    shapes = [box(*area) for _, area in areas]
    details = [_details(fault) for fault, _ in areas]
    on_top: Any = {"zorder": 4, "clip_on": False, "in_layout": False}
    draw_shapes(axes, shapes, details, gid="violations", **on_top, **_BROKEN)
    badges: dict[tuple[int, int], tuple[float, float, list[int]]] = {}
    for fault, area in areas:
        x = area.right if at_right else area.left
        spot = math.floor(x / badge_width), math.ceil(area.top)
        badges.setdefault(spot, (x, area.top, []))[2].append(fault.number)
    for x, y, numbers in badges.values():
        own = list(map(str, sorted(set(numbers))))
        words = ", ".join(own[:_MOST_NUMBERS] + (["…"] if len(own) > _MOST_NUMBERS else []))
        side = "right" if at_right else "left"
        axes.text(x, y, words, color="white", ha=side, bbox=_BADGE, zorder=5, **_LETTERS)


def _details(fault: Fault) -> str:
    return f"{fault.number}. {fault.violation}"
