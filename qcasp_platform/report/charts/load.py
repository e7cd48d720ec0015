"""Each contractor's work over time."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.formats.plans.conditions import conditions_of
from qcasp_platform.problem.data.stints import cranes_working
from qcasp_platform.problem.data.times import duration
from qcasp_platform.report.charts.axes import (
    BESIDE_NAMES,
    PAGE_WIDTH,
    contractor_style,
    legend_above,
    name_rows,
    short_name,
    time_axis,
)
from qcasp_platform.report.charts.berths import whole_quay
from qcasp_platform.report.charts.past_marks import mark_past
from qcasp_platform.report.drawing.lettering import fitted, room_in
from qcasp_platform.report.drawing.shapes import box, draw_lines, draw_shapes
from qcasp_platform.report.drawing.style import INK, new_axes, styled, tint
from qcasp_platform.report.words.calls import call_in_words
from qcasp_platform.running.result import Result
from qcasp_platform.text import counted

_MOST_STEPS, _MOST_INCHES, _SIZE = 300, 11, 7.5
_FLOOR, _CEILING = 0.42, -0.2
"""From the middle of a row, downwards. Above the ceiling stand the vessels' names."""
_ALL_CRANES: Any = {"color": "#566270", "linewidth": 0.7, "linestyle": "--"}


@styled()
def plot_load(result: Result, axes: Axes | None = None) -> Axes:
    """For each contractor, the vessels that it serves and its cranes at work, over time."""
    instance, calls = result.instance, conditions_of(result).calls
    busy = sorted({call.pair.contractor_index for call in calls})
    axes = axes or new_axes(PAGE_WIDTH, min(0.95 + 0.62 * len(busy), _MOST_INCHES))
    _, first, last = whole_quay(calls)
    step = math.ceil((last - first + 1) / _MOST_STEPS)
    for row, index in enumerate(busy):
        _draw_row(axes, row, [call for call in calls if call.pair.contractor_index == index], step)
        cranes, beside = instance.contractors[index].cranes, axes.get_yaxis_transform()
        axes.text(1.006, row + _CEILING, counted(cranes, "crane"), va="center", transform=beside)
    for height, style in ((_CEILING, _ALL_CRANES), (_FLOOR, {"color": INK, "linewidth": 0.5})):
        lines = [[(first - 0.5, n + height), (last + 0.5, n + height)] for n in range(len(busy))]
        draw_lines(axes, lines, **style)
    name_rows(axes, [short_name(instance.contractors[index].name) for index in busy])
    time_axis(axes, instance, first, last, BESIDE_NAMES)
    axes.grid(axis="x")
    averaged = f", averaged over about {duration(instance, step)}" if step > 1 else ""
    keys = [
        ("At a vessel", Patch(color=tint("#566270"))),
        (f"Cranes at work{averaged}", Patch(color="#566270")),
        ("All its cranes", Line2D([], [], **_ALL_CRANES)),
        *mark_past(axes, result.replanned_from, first, last),
    ]
    legend_above(axes, keys, fontsize=8.5)
    width, height = room_in(axes)
    for call in calls if height / len(busy) > 4 * _SIZE else ():
        name = fitted(call.pair.vessel.name, width * call.periods / (last - first + 1) - 2, _SIZE)
        if name == call.pair.vessel.name or len(name) > 6:
            at = ((call.first + call.last) / 2, busy.index(call.pair.contractor_index) + _CEILING)
            axes.text(*at, name, size=_SIZE, ha="center", va="bottom", in_layout=False)
    return axes


def _draw_row(axes: Axes, row: int, calls: Sequence[Call], step: int) -> None:
    colour = contractor_style(calls[0].pair.contractor_index)["facecolor"]
    floor, ceiling, outlines = row + _FLOOR, row + _CEILING, []
    for call in calls:
        working = cranes_working(call.stints, call.last)[call.first - 1 :] / call.pair.cranes
        edges = np.linspace(0, call.periods, math.ceil(call.periods / step) + 1).round().astype(int)
        shares = np.add.reduceat(working, edges[:-1]) / np.diff(edges)
        heights = [floor, *np.repeat(floor + shares * (ceiling - floor), 2), floor]
        outlines.append(np.column_stack([np.repeat(edges + call.first - 0.5, 2), heights]))
    stays = [box(call.first - 0.5, call.last + 0.5, floor, ceiling) for call in calls]
    for shapes, fill in ((stays, tint(colour)), (outlines, colour)):
        draw_shapes(axes, shapes, map(call_in_words, calls), facecolor=fill, linewidth=0)
    draw_shapes(axes, stays, facecolor="none", edgecolor="white", linewidth=0.5)
