"""What travel, crane starts and lots add to a vessel's chart. Each returns its legend's keys."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from qcasp_platform.problem.data.arrays import IDLE, BayArray
from qcasp_platform.problem.data.lifts import Stint
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.rules import least_gaps
from qcasp_platform.problem.data.times import duration
from qcasp_platform.problem.data.vessel import lots_by_bay, periods_of_work
from qcasp_platform.report.drawing import COLOURS, hover_text
from qcasp_platform.report.plan_axes import box, crane_title

_MOVE: Any = {"facecolor": "#3b4550", "linewidth": 0}
_START: Any = {"marker": ">", "markersize": 7, "markeredgecolor": "black", "linestyle": "none"}
_LOT: Any = {"color": "black", "linewidth": 1}


def draw_moves(axes: Axes, pair: Pair, work: Sequence[Stint]) -> dict[str, Any]:
    """The time that a crane needs to reach a bay and set up, just before its work there."""
    bay_of, blocks, details = pair.rail.starts.tolist(), [], []
    for stint in work:
        origin, bay_of[stint.crane] = bay_of[stint.crane], stint.bay
        if origin != IDLE and (gap := int(least_gaps(pair.instance.rules, 0, stint.bay - origin))):
            begin = stint.first - 0.5
            blocks.append(box(begin - gap, begin, stint.bay - 0.22, stint.bay + 0.22))
            crane = crane_title(pair, stint.crane, 80)
            move = f"{crane} comes from bay {pair.vessel.bay_labels[origin]}"
            details.append(hover_text(f"{move}: {duration(pair.instance, gap)}"))
    if not blocks:
        return {}
    axes.add_collection(PolyCollection(blocks, urls=details, zorder=3, **_MOVE))
    return {"Travel and setup": Patch(**_MOVE)}


def draw_starts(axes: Axes, pair: Pair, first: int) -> dict[str, Any]:
    starts = [(crane, bay) for crane, bay in enumerate(pair.rail.starts.tolist()) if bay != IDLE]
    for crane, bay in starts:
        colour = COLOURS[crane % len(COLOURS)]
        axes.plot(first - 0.5, bay, color=colour, clip_on=False, zorder=4, **_START)
    return {"Crane's start": Line2D([], [], color="white", **_START)} if starts else {}


def draw_lots(axes: Axes, pair: Pair, schedule: BayArray) -> dict[str, Any]:
    """A stroke where a bay's next lot begins."""
    strokes, rate = [], pair.contractor.rate
    for bay, lots in enumerate(lots_by_bay(pair.vessel)):
        sizes = [lot.containers for lot in lots[:-1]]
        if pair.instance.rules.whole_lots:
            sizes = (rate * periods_of_work(sizes, rate)).tolist()
        worked = np.flatnonzero((schedule == bay).any(axis=0))
        for before in itertools.accumulate(sizes):
            whole, part = divmod(round(before / rate, 6), 1)
            if whole < len(worked):
                at = worked[int(whole)] + 0.5 + part
                strokes.append([(at, bay - 0.43), (at, bay + 0.43)])
    if not strokes:
        return {}
    axes.add_collection(LineCollection(strokes, zorder=2.5, **_LOT))
    return {"Next lot": Line2D([], [], marker="|", markersize=9, linestyle="none", color="black")}
