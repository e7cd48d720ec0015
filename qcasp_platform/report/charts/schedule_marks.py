"""What travel, crane starts and lots add to a vessel's chart. Each returns its legend's keys."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from qcasp_platform.formats.plans.jobs import Job
from qcasp_platform.problem.data.arrays import IDLE
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.rules import least_gaps
from qcasp_platform.problem.data.stints import BAY, BEGIN, Stints, period_by_period
from qcasp_platform.problem.data.times import duration
from qcasp_platform.problem.data.vessel import lots_by_bay, periods_of_work
from qcasp_platform.report.charts.axes import crane_title
from qcasp_platform.report.drawing.shapes import box, draw_lines, draw_shapes
from qcasp_platform.report.drawing.style import COLOURS

_MOVE: Any = {"facecolor": "#3b4550", "linewidth": 0}
_START: Any = {"marker": ">", "markersize": 7, "markeredgecolor": "black", "linestyle": "none"}
_LOT: Any = {"color": "black", "linewidth": 1}


def draw_moves(axes: Axes, pair: Pair, work: Sequence[Job]) -> dict[str, Any]:
    """The time that a crane needs to reach a bay and set up, just before its work there."""
    bay_of, blocks, details = pair.rail.starts.tolist(), [], []
    for job in work:
        origin, bay_of[job.crane] = bay_of[job.crane], job.bay
        if origin != IDLE and (gap := int(least_gaps(pair.instance.rules, 0, job.bay - origin))):
            begin = job.first - 0.5
            blocks.append(box(begin - gap, begin, job.bay - 0.22, job.bay + 0.22))
            crane = crane_title(pair, job.crane, 80)
            move = f"{crane} comes from bay {pair.vessel.bay_labels[origin]}"
            details.append(f"{move}: {duration(pair.instance, gap)}")
    if not blocks:
        return {}
    draw_shapes(axes, blocks, details, zorder=3, **_MOVE)
    return {"Travel and setup": Patch(**_MOVE)}


def draw_starts(axes: Axes, pair: Pair, first: int) -> dict[str, Any]:
    starts = [(crane, bay) for crane, bay in enumerate(pair.rail.starts.tolist()) if bay != IDLE]
    for crane, bay in starts:
        colour = COLOURS[crane % len(COLOURS)]
        axes.plot(first - 0.5, bay, color=colour, clip_on=False, zorder=4, **_START)
    return {"Crane's start": Line2D([], [], color="white", **_START)} if starts else {}


def draw_lots(axes: Axes, pair: Pair, stints: Stints) -> dict[str, Any]:
    """A stroke where a bay's next lot begins."""
    strokes, rate = [], pair.contractor.rate
    for bay, lots in enumerate(lots_by_bay(pair.vessel)):
        if not (sizes := [lot.containers for lot in lots[:-1]]):
            continue
        if pair.instance.rules.whole_lots:
            sizes = (rate * periods_of_work(sizes, rate)).tolist()
        worked = np.unique(period_by_period(stints[stints[:, BAY] == bay])[:, BEGIN])
        for before in itertools.accumulate(sizes):
            whole, part = divmod(round(before / rate, 6), 1)
            if whole < len(worked):
                at = worked[int(whole)] + 0.5 + part
                strokes.append([(at, bay - 0.43), (at, bay + 0.43)])
    if not strokes:
        return {}
    draw_lines(axes, strokes, zorder=2.5, **_LOT)
    return {"Next lot": Line2D([], [], marker="|", markersize=9, linestyle="none", color="black")}
