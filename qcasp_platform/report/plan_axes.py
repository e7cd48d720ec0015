"""What the charts of a plan share. On a time axis, period p reaches from p - 0.5 to p + 0.5."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from qcasp_platform.analysis.ticks import clock_ticks
from qcasp_platform.errors import InputError
from qcasp_platform.formats.plans.conditions import Conditions
from qcasp_platform.problem.data.arrays import BayArray
from qcasp_platform.problem.data.instance import Instance, clock_of
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import completion_of
from qcasp_platform.problem.data.stints import parts_of
from qcasp_platform.problem.data.vessel import crane_name
from qcasp_platform.report.drawing import label
from qcasp_platform.running.result import Result

PAGE_WIDTH = 9.5

_MOST_TIME_TICKS = 13
_LEGEND_LETTERS, _LETTERS_A_KEY, _MOST_KEYS_ACROSS = 125, 8, 7


def planned(result: Result) -> list[tuple[Pair, BayArray]]:
    if result.plan is None:
        raise InputError(f"there is no plan to draw. {result.reason}")
    return parts_of(result.instance, result.plan)


def timeline(parts: Sequence[tuple[Pair, BayArray]], conditions: Conditions) -> tuple[int, int]:
    """The first and last period to show: all the work, and due dates and deadlines near it."""
    first = min(pair.vessel.ready for pair, _ in parts)
    last = max(completion_of(schedule) for _, schedule in parts)
    near = last + max(3, (last - first) // 2)
    dues = [pair.vessel.due or 0 for pair, _ in parts]
    bans = [ban for pair, _ in parts for ban in conditions.bans(pair) if ban.kind == "deadline"]
    dues += [too_late - 1 for ban in bans for too_late, _ in ban.spans or ()]
    return first, max([last, *(due for due in dues if due <= near)])


def time_axis(axes: Axes, instance: Instance, first: int, last: int) -> None:
    axes.set_xlim(first - 0.5, last + 0.5 + (last - first + 1) / 200)
    if (clock := clock_of(instance)) is None:
        axes.xaxis.set_major_locator(MaxNLocator(16, integer=True, steps=[1, 2, 5], min_n_ticks=1))
        axes.set_xlabel("Period")
        return
    ticks = clock_ticks(clock, first - 1, last, _MOST_TIME_TICKS)
    texts = ["\n".join(filter(None, (tick.time, tick.day))) for tick in ticks]
    axes.set_xticks([tick.at + 0.5 for tick in ticks], texts, fontsize=8.5)


def name_rows(axes: Axes, names: Sequence[str], every: int = 1) -> None:
    """Row 0 is at the top."""
    texts = [label(name, 28) for name in names[::every]]
    axes.set_yticks(range(0, len(names), every), texts, parse_math=False)
    axes.set_ylim(max(1, len(names)) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)


def crane_title(pair: Pair, crane: int, longest: int = 24) -> str:
    return label(crane_name(pair.contractor, crane) or f"Crane {crane + 1}", longest)


def legend_above(axes: Axes, keys: Sequence[tuple[str, Any]], **style: Any) -> None:
    """In as many columns as fit."""
    names = [name for name, _ in keys]

    def letters(columns: int) -> int:
        parts = np.array_split([len(name) for name in names], min(columns, len(names)))
        return sum(int(part.max()) + _LETTERS_A_KEY for part in parts)

    fitting = [n for n in range(1, _MOST_KEYS_ACROSS + 1) if letters(n) <= _LEGEND_LETTERS]
    place: Any = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": max(fitting, default=1)}
    axes.legend([key for _, key in keys], names, **place, **style)


def box(left: float, right: float, low: float, high: float) -> list[tuple[float, float]]:
    return [(left, low), (right, low), (right, high), (left, high)]
