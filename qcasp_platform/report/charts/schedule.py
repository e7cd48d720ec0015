"""One vessel's bay x time chart."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from qcasp_platform.analysis.wording import span_of_time
from qcasp_platform.errors import require_known
from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.formats.plans.conditions import Conditions, conditions_of
from qcasp_platform.formats.plans.jobs import Job, jobs_in
from qcasp_platform.problem.data.instance import is_lineup
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.vessel import crane_name
from qcasp_platform.report.charts.axes import (
    PAGE_WIDTH,
    crane_title,
    legend_above,
    name_rows,
    own_timeline,
    time_axis,
)
from qcasp_platform.report.charts.condition_marks import ConditionMarks, lanes_of
from qcasp_platform.report.charts.past_marks import mark_past
from qcasp_platform.report.charts.schedule_marks import draw_lots, draw_moves, draw_starts
from qcasp_platform.report.drawing.shapes import box, draw_lines, draw_shapes
from qcasp_platform.report.drawing.style import (
    COLOURS,
    PATTERNS,
    label,
    new_axes,
    styled,
)
from qcasp_platform.running.result import Result
from qcasp_platform.text import money

MOST_CALLS_CHARTED = 60
_MOST_DIGITS_ACROSS, _MOST_ROWS = 85, 50
_LANE_INCHES, _INCHES_A_KEY = 0.22, 0.04


class Drawn(NamedTuple):
    """The jobs and periods that a chart shows, and keys for what the caller adds to it."""

    work: Sequence[Job]
    first: int
    last: int
    keys: dict[str, Any]


def plot_schedule(result: Result, vessel: str, axes: Axes | None = None) -> Axes:
    """Which crane works which bay of a vessel, and when."""
    conditions = conditions_of(result)
    calls = {call.pair.vessel.name: call for call in conditions.as_listed}
    require_known("vessel", vessel, calls)
    given = new_axes if axes is None else lambda *_: axes
    return draw_schedule(calls[vessel], conditions, given, now=result.replanned_from)


def schedule_note(calls: Sequence[Call]) -> str:
    is_numbered = not all(call.pair.contractor.crane_names for call in calls)
    note = "A number on a block is a crane, counted from the left. " if is_numbered else ""
    return f"{note}Point at a block for its details."


@styled()
def draw_schedule(
    call: Call,
    conditions: Conditions,
    axes_of_size: Callable[[float, float], Axes] = new_axes,
    share: float = 1,
    now: int | None = None,
    drawn: Drawn | None = None,
) -> Axes:
    """`share` is that of the page's width, and `now` the period that it was replanned from."""
    pair = call.pair
    drawn = drawn or Drawn(jobs_in(pair, call.stints), *own_timeline(call, conditions), {})
    work, first, last, more_keys = drawn
    lanes = lanes_of(conditions, pair, first, last)
    bay_inches = min(0.32 * pair.bays, 1 + 0.14 * pair.bays, 8)
    if is_lineup(pair.instance):  # there are many, so each is as low as its bays' names allow
        bay_inches = min(bay_inches, max(1, 0.1 + 0.135 * pair.bays))
    rules = len({ban.label for ban in conditions.bans(pair)})
    height = 1.05 + bay_inches + _LANE_INCHES * len(lanes) + _INCHES_A_KEY * rules
    axes = axes_of_size(share * PAGE_WIDTH, height)
    # Each block carries its crane's mark. Where some are too small for it, patterns stand in.
    digit = (
        (last - first + 1) / _MOST_DIGITS_ACROSS / share if pair.bays <= _MOST_ROWS else math.inf
    )
    narrowest = [digit * _digits_wide(pair, crane) for crane in range(pair.cranes)]
    cranes = []
    is_patterned = any(job.periods < narrowest[job.crane] for job in work)
    for crane, group in itertools.groupby(work, lambda job: job.crane):
        style = {
            "facecolor": COLOURS[crane % len(COLOURS)],
            "edgecolor": "white",
            "linewidth": 0 if is_patterned else 0.6,
            "hatch": PATTERNS[crane % len(PATTERNS)] if is_patterned else None,
        }
        _draw_crane(axes, list(group), style, narrowest[crane])
        cranes.append((crane_title(pair, crane), Patch(**style)))  # type: ignore[arg-type]
    keys = (
        draw_moves(axes, pair, work)
        | draw_starts(axes, pair, first)
        | draw_lots(axes, pair, call.stints)
    )
    if (due := pair.vessel.due) is not None and first - 1 <= due <= last:
        axes.axvline(due + 0.5, color="black", linestyle="--", linewidth=1.2)
        keys["Due"] = Line2D([], [], color="black", linestyle="--", linewidth=1.2)
    rows = zip(pair.vessel.bay_labels, pair.vessel.workload, strict=True)
    name_rows(axes, [f"{n} ({money(load)})" for n, load in rows], math.ceil(pair.bays / _MOST_ROWS))
    marks = ConditionMarks(axes, conditions, first, last, share)
    has_shifts = marks.shifts(pair)
    marks.closed_bays(pair)
    marks.reach(pair)
    marks.deadlines(pair, -0.5, pair.bays - 0.5)
    if lanes:
        lane_height = _LANE_INCHES * pair.bays / bay_inches
        middles = marks.lanes(pair, lanes, lane_height)
        titles = [*(text.get_text() for text in axes.get_yticklabels()), *(t for t, _ in lanes)]
        axes.set_yticks([*axes.get_yticks(), *middles], titles, parse_math=False)
        axes.set_ylim(top=middles[0] - lane_height / 2)
    axes.set_ylabel("Bay (containers)")
    axes.tick_params(axis="y", labelsize=8.5, pad=6)
    time_axis(axes, pair.instance, first, last, share)
    axes.grid(axis="x", visible=pair.instance.end_of(0) is not None and not has_shifts)
    keys |= dict(mark_past(axes, now, first, last)) | more_keys
    is_marked_enough = share < 1 and not is_patterned
    if legend := [*([] if is_marked_enough else cranes), *keys.items(), *marks.keys]:
        legend_above(axes, legend, share, fontsize=8.5)
    return axes


def _draw_crane(axes: Axes, work: Sequence[Job], style: dict[str, Any], narrowest: float) -> None:
    moves = [
        [(done.last + 0.5, done.bay), (after.first - 0.5, after.bay)]
        for done, after in itertools.pairwise(work)
    ]
    draw_lines(axes, moves, colors=style["facecolor"], linewidths=0.7, zorder=1)
    blocks = [box(s.first - 0.5, s.last + 0.5, s.bay - 0.43, s.bay + 0.43) for s in work]
    draw_shapes(axes, blocks, map(_details, work), zorder=2, **style)
    ink = "white" if style["facecolor"] in (COLOURS[0], COLOURS[2], COLOURS[5]) else "black"
    plain = {"facecolor": style["facecolor"], "linewidth": 0, "pad": 0.2}
    mark = _mark(work[0].pair, work[0].crane)
    for job in work:
        if job.periods >= narrowest:
            axes.text(
                (job.first + job.last) / 2,
                job.bay,
                f" {mark} " if style["hatch"] else mark,
                color=ink,
                bbox=plain if style["hatch"] else None,
                fontsize=8.5,
                ha="center",
                va="center_baseline",
                in_layout=False,
            )


def _mark(pair: Pair, crane: int) -> str:
    return label(crane_name(pair.contractor, crane) or str(crane + 1), 24)


def _digits_wide(pair: Pair, crane: int) -> int:
    """A name's capitals are wider than digits."""
    return len(_mark(pair, crane)) + 1 if pair.contractor.crane_names else len(str(pair.cranes))


def _details(job: Job) -> str:
    pair = job.pair
    place = f"{crane_title(pair, job.crane, 80)}, bay {pair.vessel.bay_labels[job.bay]}"
    time = span_of_time(pair.instance, job.first, job.last)
    place += f" ({', '.join(job.lots)})" if job.lots else ""
    return f"{place}: {money(job.containers)} containers, {time}"
