"""One vessel's bay x time chart."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from qcasp_platform.analysis.wording import span_of_time
from qcasp_platform.errors import require_known
from qcasp_platform.problem.data.arrays import BayArray
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.stints import Stint, stints
from qcasp_platform.report.drawing import COLOURS, hover_text, new_axes, styled
from qcasp_platform.report.plan_axes import PAGE_WIDTH, box, name_rows, planned, time_axis, timeline
from qcasp_platform.report.schedule_marks import draw_lots, draw_moves, draw_starts
from qcasp_platform.running.result import Result
from qcasp_platform.text import money

_PATTERNS = ("", "////", "....", "\\\\\\\\", "xxxx", "----", "||||")
_MOST_DIGITS_ACROSS, _MOST_ROWS = 85, 50


def plot_schedule(result: Result, vessel: str, axes: Axes | None = None) -> Axes:
    """Which crane works which bay of a vessel, and when."""
    parts = {pair.vessel.name: (pair, schedule) for pair, schedule in planned(result)}
    require_known("vessel", vessel, parts)
    return draw_schedule(*parts[vessel], axes)


@styled()
def draw_schedule(pair: Pair, schedule: BayArray, axes: Axes | None = None) -> Axes:
    first, last = timeline([(pair, schedule)])
    height = 1.05 + min(0.32 * pair.bays, 1 + 0.14 * pair.bays, 8)
    axes = axes or new_axes(PAGE_WIDTH, height)
    # Each block carries its crane's number. Where some are too small for it, patterns stand in.
    narrowest = len(str(pair.cranes)) * (last - first + 1) / _MOST_DIGITS_ACROSS
    narrowest = narrowest if pair.bays <= _MOST_ROWS else math.inf
    keys: dict[str, Any] = {}
    work = stints(pair, schedule)
    is_patterned = any(stint.last - stint.first + 1 < narrowest for stint in work)
    for crane, group in itertools.groupby(work, lambda stint: stint.crane):
        style = {
            "facecolor": COLOURS[crane % len(COLOURS)],
            "edgecolor": "white",
            "linewidth": 0 if is_patterned else 0.6,
            "hatch": _PATTERNS[crane % len(_PATTERNS)] if is_patterned else None,
        }
        _draw_crane(axes, pair, list(group), style, narrowest)
        keys[f"Crane {crane + 1}"] = Patch(**style)  # type: ignore[arg-type]
    keys |= draw_moves(axes, pair, work) | draw_starts(axes, pair) | draw_lots(axes, pair, schedule)
    if (due := pair.vessel.due) is not None and first - 1 <= due <= last:
        axes.axvline(due + 0.5, color="black", linestyle="--", linewidth=1.2)
        keys["Due"] = Line2D([], [], color="black", linestyle="--", linewidth=1.2)
    rows = zip(pair.vessel.bay_labels, pair.vessel.workload, strict=True)
    name_rows(axes, [f"{n} ({money(load)})" for n, load in rows], math.ceil(pair.bays / _MOST_ROWS))
    axes.set_ylabel("Bay (containers)")
    axes.tick_params(axis="y", labelsize=8.5, pad=6)
    time_axis(axes, pair.instance, first, last)
    axes.grid(axis="x", visible=pair.instance.end_of(0) is not None)
    axes.legend(keys.values(), keys, loc="lower left", bbox_to_anchor=(0, 1), ncols=7, fontsize=8.5)
    return axes


def _draw_crane(
    axes: Axes, pair: Pair, work: Sequence[Stint], style: dict[str, Any], narrowest: float
) -> None:
    moves = [
        [(done.last + 0.5, done.bay), (after.first - 0.5, after.bay)]
        for done, after in itertools.pairwise(work)
    ]
    axes.add_collection(LineCollection(moves, colors=style["facecolor"], linewidths=0.7, zorder=1))
    blocks = [box(s.first - 0.5, s.last + 0.5, s.bay - 0.43, s.bay + 0.43) for s in work]
    details = [hover_text(_details(pair, stint)) for stint in work]
    axes.add_collection(PolyCollection(blocks, urls=details, zorder=2, **style))
    ink = "white" if style["facecolor"] in (COLOURS[0], COLOURS[2], COLOURS[5]) else "black"
    plain = {"facecolor": style["facecolor"], "linewidth": 0, "pad": 0.2}
    for stint in work:
        if stint.last - stint.first + 1 >= narrowest:
            axes.text(
                (stint.first + stint.last) / 2,
                stint.bay,
                f" {stint.crane + 1} " if style["hatch"] else str(stint.crane + 1),
                color=ink,
                bbox=plain if style["hatch"] else None,
                fontsize=8.5,
                ha="center",
                va="center_baseline",
                in_layout=False,
            )


def _details(pair: Pair, stint: Stint) -> str:
    place = f"Crane {stint.crane + 1}, bay {pair.vessel.bay_labels[stint.bay]}"
    time = span_of_time(pair.instance, stint.first, stint.last)
    place += f" ({', '.join(stint.lots)})" * bool(stint.lots)
    return f"{place}: {money(stint.containers)} containers, {time}"
