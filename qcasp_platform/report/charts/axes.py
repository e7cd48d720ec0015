"""What the charts of a plan share. On a time axis, period p reaches from p - 0.5 to p + 0.5."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from qcasp_platform.analysis.ticks import clock_ticks
from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.formats.plans.conditions import Conditions
from qcasp_platform.problem.data.arrays import IDLE
from qcasp_platform.problem.data.instance import Instance, clock_of, is_lineup
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.rules import least_gaps
from qcasp_platform.problem.data.vessel import crane_name
from qcasp_platform.report.drawing.lettering import fitted
from qcasp_platform.report.drawing.style import COLOURS, INK, PATTERNS, label

PAGE_WIDTH = 9.5
BESIDE_NAMES = 0.7
"""The share of it that is left for a line-up's time axis."""

_MOST_TIME_TICKS, _MOST_TICKS_DOWN = 13, 24
_NAME_POINTS, _NAME_SIZE = 130, 9.5
_LEGEND_LETTERS, _MARGIN_LETTERS, _LETTERS_A_KEY, _MOST_KEYS_ACROSS = 125, 25, 8, 7


def timeline(calls: Sequence[Call], conditions: Conditions) -> tuple[int, int]:
    """The first and last period to show: all the work, and due dates and deadlines near it."""
    first, last = min(call.pair.vessel.ready for call in calls), max(call.last for call in calls)
    near = last + max(3, (last - first) // 2)
    dues = [call.pair.vessel.due or 0 for call in calls]
    bans = [ban for call in calls for ban in conditions.bans(call.pair) if ban.kind == "deadline"]
    dues += [too_late - 1 for ban in bans for too_late, _ in ban.spans or ()]
    return first, max([last, *(due for due in dues if due <= near)])


def own_timeline(call: Call, conditions: Conditions) -> tuple[int, int]:
    """For one vessel's chart. In a line-up: its span, and the cranes' way from their starts."""
    if not is_lineup(call.pair.instance):
        return timeline([call], conditions)
    pair, has_starts = call.pair, (call.pair.rail.starts != IDLE).any()
    way = int(least_gaps(pair.instance.rules, 0, pair.bays - 1)) if has_starts else 0
    return max(pair.vessel.ready, call.first - way), call.last


def time_axis(axes: Axes, instance: Instance, first: int, last: int, share: float = 1) -> None:
    """`share` is that of the page's width."""
    axes.set_axisbelow(True)  # a caller's axes were made without our style
    axes.set_xlim(first - 0.5, last + 0.5 + (last - first + 1) / 200)
    if (clock := clock_of(instance)) is None:
        axes.xaxis.set_major_locator(_round_periods(round(16 * share)))
        axes.set_xlabel("Period")
        return
    ticks = clock_ticks(clock, first - 1, last, round(_MOST_TIME_TICKS * share))
    texts = ["\n".join(filter(None, (tick.time, tick.day))) for tick in ticks]
    axes.set_xticks([tick.at + 0.5 for tick in ticks], texts, fontsize=8.5)


def time_axis_down(axes: Axes, instance: Instance, first: int, last: int) -> None:
    axes.set_ylim(last + 0.5, first - 0.5)
    axes.set_axisbelow(True)
    axes.grid(axis="y")
    if (clock := clock_of(instance)) is None:
        axes.yaxis.set_major_locator(_round_periods(_MOST_TICKS_DOWN))
        axes.set_ylabel("Period")
        return
    ticks = clock_ticks(clock, first - 1, last, _MOST_TICKS_DOWN)
    texts = [f"{tick.day} {tick.time}".strip() for tick in ticks]
    axes.set_yticks([tick.at + 0.5 for tick in ticks], texts, fontsize=8.5)
    for tick, line in zip(ticks, axes.get_ygridlines(), strict=True):
        if tick.time == "00:00":
            line.set_color("#9aa3ad")


def _round_periods(most: int) -> MaxNLocator:
    return MaxNLocator(most, integer=True, steps=[1, 2, 5], min_n_ticks=1)


def short_name(name: str) -> str:
    """For a row or a key of a line-up's charts."""
    return fitted(name, _NAME_POINTS, _NAME_SIZE)


def contractor_style(index: int) -> dict[str, Any]:
    """The pattern tells contractors apart where colours do not: in grey, and beyond eight."""
    colour, pattern = COLOURS[index % len(COLOURS)], PATTERNS[index % len(PATTERNS)]
    return {"facecolor": colour, "edgecolor": INK, "hatch": pattern, "linewidth": 0}


def contractor_keys(pairs: Sequence[Pair]) -> list[tuple[str, Any]]:
    names = {pair.contractor_index: short_name(pair.contractor.name) for pair in pairs}
    return [(names[index], Patch(**contractor_style(index))) for index in sorted(names)]


def name_rows(axes: Axes, names: Sequence[str], every: int = 1) -> None:
    """Row 0 is at the top."""
    texts = [label(name, 28) for name in names[::every]]
    axes.set_yticks(range(0, len(names), every), texts, parse_math=False)
    axes.set_ylim(max(1, len(names)) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)


def crane_title(pair: Pair, crane: int, longest: int = 24) -> str:
    return label(crane_name(pair.contractor, crane) or f"Crane {crane + 1}", longest)


def legend_above(
    axes: Axes, keys: Sequence[tuple[str, Any]], share: float = 1, **style: Any
) -> None:
    """In as many columns as fit."""
    names = [name for name, _ in keys]

    def letters(columns: int) -> int:
        parts = np.array_split([len(name) for name in names], min(columns, len(names)))
        return sum(int(part.max()) + _LETTERS_A_KEY for part in parts)

    room = share * (_LEGEND_LETTERS + _MARGIN_LETTERS) - _MARGIN_LETTERS
    fitting = [n for n in range(1, _MOST_KEYS_ACROSS + 1) if letters(n) <= room]
    place: Any = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": max(fitting, default=1)}
    axes.legend([key for _, key in keys], names, **(place | style))
