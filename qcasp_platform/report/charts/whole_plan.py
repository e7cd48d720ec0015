"""The charts of a whole plan."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from qcasp_platform.analysis.wording import punctuality
from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.formats.plans.conditions import conditions_of
from qcasp_platform.problem.data.arrays import FloatArray
from qcasp_platform.problem.data.instance import is_lineup
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.stints import BAY, BEGIN, period_by_period
from qcasp_platform.report.charts.axes import (
    BESIDE_NAMES,
    PAGE_WIDTH,
    legend_above,
    name_rows,
    short_name,
    time_axis,
    timeline,
)
from qcasp_platform.report.charts.berths import draw_berths, whole_quay
from qcasp_platform.report.charts.condition_marks import ConditionMarks
from qcasp_platform.report.charts.past_marks import mark_past
from qcasp_platform.report.drawing.lettering import keys_across, room_in
from qcasp_platform.report.drawing.shapes import box, draw_lines, draw_shapes
from qcasp_platform.report.drawing.style import (
    COLOURS,
    INK,
    figure_of,
    label,
    legend_beside,
    line_style,
    new_axes,
    styled,
)
from qcasp_platform.report.words.conditions import cranes_in_words
from qcasp_platform.running.result import Result
from qcasp_platform.text import counted, money

_SHIPS_A_ROW, _KEYS_THAT_FIT = 5, 3
_KEY_SIZE, _INCHES_A_KEY = 9.5, 0.21
_ON_TIME, _LATE = COLOURS[4], COLOURS[5]


@styled()
def plot_quay(result: Result, axes: Axes | None = None) -> Axes:
    """The vessels from left to right, each with its work by bay and its contractor's cranes.

    For a line-up, the berth plan: berths across, time down, and a block for each call.
    """
    calls = conditions_of(result).calls
    if is_lineup(result.instance):
        return draw_berths(calls, whole_quay(calls), axes, result.replanned_from)
    pairs = [call.pair for call in calls]
    rows = math.ceil(len(pairs) / _SHIPS_A_ROW)
    columns = math.ceil(len(pairs) / rows)
    axes = axes or new_axes(min(PAGE_WIDTH, 3.1 * columns), 1.75 * rows)
    heaviest = max(max(pair.vessel.workload) for pair in pairs)
    for pair in pairs:
        row, column = divmod(pair.vessel_index, columns)
        _ship(axes, pair, (column, -row), heaviest, longest_name=min(34, 100 // columns))
    axes.set(xlim=(0, columns), ylim=(1 - rows, 1))
    axes.set_axis_off()
    return axes


def _ship(
    axes: Axes, pair: Pair, corner: tuple[int, int], heaviest: float, longest_name: int
) -> None:
    edges = np.linspace(0.09, 0.91, pair.bays + 1)
    gap = 0.08 * (edges[1] - edges[0])
    stacks = [
        box(edges[bay] + gap, edges[bay + 1] - gap, 0.27, 0.27 + 0.3 * load / heaviest)
        for bay, load in enumerate(pair.vessel.workload)
    ]
    hull = [(0.03, 0.27), (0.97, 0.27), (0.92, 0.08), (0.08, 0.08)]
    water = box(0, 1, 0.03, 0.13)
    for shapes, colour in (([water], "#cfe6f5"), ([hull], INK), (stacks, _ON_TIME)):
        draw_shapes(axes, np.add(shapes, corner), facecolors=colour, linewidths=0)
    size = min(0.035, 0.3 / pair.cranes)
    gantry = np.array([(-1, 0), (-0.6, 0.1), (-1.3, 0.1), (1.3, 0.1), (0.6, 0.1), (1, 0)])
    places = 0.5 + 3.2 * size * (np.arange(pair.cranes) - (pair.cranes - 1) / 2)
    gantries = [gantry * (size * 0.9, 1) + (x, 0.62) + corner for x in places]
    draw_lines(axes, gantries, colors=COLOURS, linewidths=2)
    for text, height, style in (
        (pair.vessel.name, 0.17, {"color": "white", "fontweight": "bold"}),
        (pair.contractor.name, 0.9, {"fontweight": "bold"}),
        (_cranes(pair), 0.79, {"color": "#566270", "fontsize": 8.5}),
    ):
        x, y = np.add(corner, (0.5, height))
        axes.text(x, y, label(text, longest_name), ha="center", va="center", **style)


def _cranes(pair: Pair) -> str:
    count = counted(pair.cranes, "crane")
    if not pair.contractor.crane_names:
        return count
    return f"{count}: {cranes_in_words(pair, range(pair.cranes))}"


@styled()
def plot_completion(result: Result, axes: Axes | None = None) -> Axes:
    """Each vessel's stay against its due date."""
    conditions, has_berths = conditions_of(result), is_lineup(result.instance)
    calls = sorted(conditions.as_listed, key=lambda call: call.first if has_berths else 0)
    axes = axes or new_axes(PAGE_WIDTH, 1.1 + (0.18 if has_berths else 0.3) * len(calls))
    first, last = timeline(calls, conditions)
    marks = ConditionMarks(axes, conditions, first, last)
    marks.shifts(calls[0].pair)
    waits, in_time, late, due_marks = [], [], [], []
    for row, call in enumerate(calls):
        pair, begin, end = call.pair, call.berthed, call.last
        ready, due = pair.vessel.ready, pair.vessel.due
        waits += [[(ready - 0.5, row), (begin - 0.5, row)]] if begin > ready else []
        turn = end if due is None else min(end, max(due, begin - 1))
        in_time.append(box(begin - 0.5, turn + 0.5, row - 0.3, row + 0.3))
        late += [box(turn + 0.5, end + 0.5, row - 0.3, row + 0.3)] if end > turn else []
        marks.stops(pair, row - 0.3, row + 0.3, (begin, end))
        marks.deadlines(pair, row - 0.45, row + 0.45)
        if due is not None:
            due_marks.append([(due + 0.5, row - 0.45), (due + 0.5, row + 0.45)])
            words = punctuality(result.instance, end, due)
            axes.text(1.01, row, words, va="center", transform=axes.get_yaxis_transform())
    late_style: Any = {"facecolor": _LATE, "edgecolor": "white", "hatch": "////", "linewidth": 0}
    draw_shapes(axes, in_time, facecolor=_ON_TIME)
    draw_shapes(axes, late, **late_style)
    draw_lines(axes, due_marks, colors=INK, linewidths=2)
    names = [call.pair.vessel.name for call in calls]
    name_rows(axes, list(map(short_name, names)) if has_berths else names)
    time_axis(axes, result.instance, first, last, BESIDE_NAMES if has_berths else 1)
    due_key = Line2D([], [], color=INK, marker="|", markersize=11, markeredgewidth=2, ls="none")
    keys: list[tuple[str, Any]] = [
        ("At the berth", Patch(color=_ON_TIME)),
        ("Late", Patch(**late_style)),
    ]
    if waits:
        draw_lines(axes, waits, colors=INK, linewidths=1)
        keys.insert(0, ("Waiting", Line2D([], [], color=INK, linewidth=1)))
    past = mark_past(axes, result.replanned_from, first, last)
    keys += [("Due", due_key), *past, *marks.keys]
    across = len(keys)
    if across > _KEYS_THAT_FIT:
        across = keys_across([name for name, _ in keys], room_in(axes)[0], _KEY_SIZE)
    legend_above(axes, keys, ncols=across, fontsize=_KEY_SIZE)
    return axes


@styled()
def plot_remaining(result: Result, axes: Axes | None = None) -> Axes:
    """The containers that each vessel still has to move. A line-up's are coloured by contractor."""
    conditions = conditions_of(result)
    is_ours, axes = axes is None, axes or new_axes(PAGE_WIDTH, 3.2)
    has_berths, lines = is_lineup(result.instance), {}
    for call in conditions.as_listed:
        pair = call.pair
        index = pair.contractor_index if has_berths else pair.vessel_index
        periods = np.arange(pair.first_period, call.last + 1)
        left = _containers_left(call)[periods]
        (line,) = axes.plot(periods + 0.5, left, linewidth=2, **line_style(index))
        name = short_name(pair.contractor.name) if has_berths else label(pair.vessel.name, 24)
        lines[index] = (name, line)
    first, last = timeline(conditions.calls, conditions)
    marks = ConditionMarks(axes, conditions, first, last)
    marks.shifts(conditions.calls[0].pair)
    marks.common_stops([call.pair for call in conditions.as_listed])
    time_axis(axes, result.instance, first, last, BESIDE_NAMES if has_berths else 1)
    axes.set_ylim(bottom=0)
    axes.set_ylabel("Containers left")
    axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.grid(axis="y")
    named = [lines[index] for index in sorted(lines)] if len(lines) <= 12 else []
    keys = [*named, *mark_past(axes, result.replanned_from, first, last), *marks.keys]
    legend_beside(axes, keys)
    if is_ours:
        figure_of(axes).set_figheight(max(3.2, 0.6 + _INCHES_A_KEY * len(keys)))
    return axes


def _containers_left(call: Call) -> FloatArray:
    """At the start, and after each period up to its last."""
    cells, moved = period_by_period(call.stints), np.zeros(call.last + 1)
    for bay, left in enumerate(call.pair.arrays.remaining):
        periods = cells[cells[:, BAY] == bay, BEGIN]
        moved[periods + 1] -= np.diff(left)[: len(periods)]
    return np.array((sum(call.pair.vessel.workload) - moved.cumsum()).clip(min=0))


@styled()
def plot_costs(result: Result, axes: Axes | None = None) -> Axes:
    """What each term adds to the cost. Income points left. Hard rules are left out."""
    priced = conditions_of(result).priced(result.costs)
    costs = list(priced.values())
    axes = axes or new_axes(PAGE_WIDTH, 0.7 + 0.3 * len(costs))
    colours = [COLOURS[2] if cost < 0 else COLOURS[0] for cost in costs]
    bars = axes.barh(range(len(costs)), costs, height=0.6, color=colours)
    axes.bar_label(bars, list(map(money, costs)), padding=4)
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.margins(x=0.16)
    name_rows(axes, list(priced))
    axes.xaxis.set_major_formatter("{x:,.15g}")
    axes.locator_params(axis="x", nbins=6)
    axes.set_xlabel(label(f"Cost {result.instance.currency or ''}".strip()), parse_math=False)
    return axes
