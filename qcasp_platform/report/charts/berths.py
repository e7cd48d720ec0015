"""The berth plan: berths across, time down, and a block for each call."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.problem.data.times import duration
from qcasp_platform.report.charts.axes import (
    PAGE_WIDTH,
    contractor_keys,
    contractor_style,
    legend_above,
    time_axis_down,
)
from qcasp_platform.report.charts.past_marks import mark_past
from qcasp_platform.report.drawing.lettering import (
    fitted,
    keys_across,
    room_in,
    spaced,
    width_of,
    wrapped,
)
from qcasp_platform.report.drawing.shapes import box, draw_lines, draw_shapes
from qcasp_platform.report.drawing.style import INK, new_axes, styled, tint
from qcasp_platform.report.words.calls import call_in_words, delays_of

_RED, _DARK_RED = "#b3001b", "#8a0015"
_WAITING: Any = {"color": INK, "linewidth": 1.6}
_READY: Any = {"marker": "o", "markersize": 4.5, "markerfacecolor": "white"}
_LATE: Any = {"facecolor": _RED, "edgecolor": "white", "hatch": "xx", "linewidth": 0}
_CHANGEOVER: Any = {"facecolor": "#7d8791", "linewidth": 0}

_CALLS_A_COLUMN, _LINES_A_NAME, _SHEET_INCHES, _MOST_INCHES = 16, 3, 9.2, 100
# In points.
_SIZE, _LINE, _STRIPE, _LANE, _PAD, _SHORT_NAME = 8.5, 10.5, 8, 5.5, 3, 32


class Sheet(NamedTuple):
    """The berths and the periods that one picture shows."""

    berths: Sequence[int]
    first: int
    last: int


def whole_quay(calls: Sequence[Call]) -> Sheet:
    first = min(map(_arrival, calls))
    return Sheet(sorted({call.berth for call in calls}), first, max(call.last for call in calls))


def _arrival(call: Call) -> int:
    """An invalid plan may begin before the vessel is ready."""
    return min(call.pair.vessel.ready, call.first)


def sheets_of(calls: Sequence[Call]) -> Iterator[Sheet]:
    """The whole quay in parts that each fit a printed page."""
    berths, first, last = whole_quay(calls)
    across = math.ceil(len(berths) / math.ceil(len(berths) / _berths_a_sheet(calls)))
    periods = math.ceil((last - first + 1) / math.ceil(_longest_queue(calls) / _CALLS_A_COLUMN))
    for begin in range(first, last + 1, periods):
        for left in range(0, len(berths), across):
            sheet = Sheet(berths[left : left + across], begin, begin + periods - 1)
            if _shown(calls, sheet):
                yield sheet


def _berths_a_sheet(calls: Sequence[Call]) -> int:
    """Fewer where the names need wider columns."""
    widths = sorted(width_of(call.pair.vessel.name, _SIZE, is_bold=True) for call in calls)
    return 8 if widths[len(widths) // 2] <= _SHORT_NAME else 6


def _longest_queue(calls: Sequence[Call]) -> int:
    berths = [call.berth for call in calls]
    return max(map(berths.count, set(berths)))


def _shown(calls: Sequence[Call], sheet: Sheet) -> list[Call]:
    here = (call for call in calls if call.berth in sheet.berths)
    return [c for c in here if _arrival(c) <= sheet.last and c.last >= sheet.first]


@styled()
def draw_berths(
    calls: Sequence[Call],
    sheet: Sheet,
    axes: Axes | None = None,
    now: int | None = None,
    more_keys: Sequence[tuple[str, Any]] = (),
) -> Axes:
    """`now` is the period that it was replanned from."""
    instance, shown = calls[0].pair.instance, _shown(calls, sheet)
    if axes is None:
        queue = _longest_queue(shown)
        height = min(2.2 + queue, _SHEET_INCHES)
        if sheet == whole_quay(calls):
            height = min(height * max(1, queue / _CALLS_A_COLUMN), _MOST_INCHES)
        axes = new_axes(PAGE_WIDTH * max(1, len(sheet.berths) / _berths_a_sheet(calls)), height)
    columns = range(len(sheet.berths))
    axes.set_xlim(0, len(columns))
    axes.set_xticks([n + 0.5 for n in columns], [f"Berth {berth}" for berth in sheet.berths])
    axes.tick_params(axis="x", length=0, labeltop=True, labelbottom=False)
    axes.spines[["top", "right"]].set_visible(True)
    time_axis_down(axes, instance, sheet.first, sheet.last)
    borders = [[(n, sheet.first - 0.5), (n, sheet.last + 0.5)] for n in columns[1:]]
    draw_lines(axes, borders, colors="#9aa3ad", linewidths=0.8)
    keys = _keys(shown) + mark_past(axes, now, sheet.first, sheet.last, is_down=True)
    keys += more_keys
    across = keys_across([name for name, _ in keys], room_in(axes)[0] - 2 * _SIZE, _SIZE)
    legend_above(axes, keys, fontsize=_SIZE, borderaxespad=2.2, ncols=across)
    width, height = room_in(axes)
    for place, berth in enumerate(sheet.berths):
        if queue_here := [call for call in shown if call.berth == berth]:
            _Column(axes, sheet, place, queue_here, (width / len(columns), height)).draw()
    return axes


def _keys(calls: Sequence[Call]) -> list[tuple[str, Any]]:
    instance, keys = calls[0].pair.instance, contractor_keys([call.pair for call in calls])
    if any(call.waited for call in calls):
        keys.append(("Waiting", Line2D([], [], **_WAITING, **_READY)))
    if any(call.late for call in calls):
        keys.append(("Late", Patch(**_LATE)))
    if changeover := instance.rules.changeover:
        keys.append((f"Changeover, {duration(instance, changeover)}", Patch(**_CHANGEOVER)))
    return keys


def _lanes(calls: Sequence[Call]) -> dict[Call, int]:
    """Vessels that wait at the same time stand in different lanes, the next in turn innermost."""
    lanes: dict[Call, int] = {}
    for call in calls:
        if call.waited:
            taken = {lanes[other] for other in lanes if other.first >= call.pair.vessel.ready}
            lanes[call] = next(lane for lane in itertools.count() if lane not in taken)
    return lanes


class _Column:
    """One berth: the lanes of those that wait, and to their right the blocks."""

    def __init__(
        self, axes: Axes, sheet: Sheet, place: int, calls: Sequence[Call], room: tuple[float, float]
    ) -> None:
        self._axes, self._sheet, self._place, self._calls = axes, sheet, place, calls
        self._width, self._height = room
        self._points_a_period = self._height / (sheet.last - sheet.first + 1)
        self._lanes = _lanes(calls)
        lanes = max(2, max(self._lanes.values(), default=0) + 1)
        self._lane_width = min(_LANE, 0.25 * self._width / lanes)
        self._left, self._right = _PAD + lanes * self._lane_width, self._width - _PAD
        self._late_width = max(_STRIPE, 0.17 * (self._right - self._left) - _STRIPE / 2)

    def draw(self) -> None:
        self._waiting()
        self._blocks()
        self._labels()

    def _x(self, points: float) -> float:
        return self._place + points / self._width

    def _boxes(
        self, left: float, right: float, spans: Sequence[tuple[int, int]], **style: Any
    ) -> None:
        shapes = [box(self._x(left), self._x(right), a - 0.5, b + 0.5) for a, b in spans]
        if shapes:
            draw_shapes(self._axes, shapes, **style)

    def _waiting(self) -> None:
        lines, overdue = [], []
        for call, lane in self._lanes.items():
            x, vessel = self._x(self._left - (lane + 1) * self._lane_width), call.pair.vessel
            turn = [(x, call.first - 0.5), (self._x(self._left), call.first - 0.5)]
            lines.append([(x, vessel.ready - 0.5), *turn])
            if call.late > call.periods:
                overdue.append([(x, max(call.last - call.late + 1, vessel.ready) - 0.5), *turn])
        draw_lines(self._axes, lines, map(call_in_words, self._lanes), **_WAITING)
        draw_lines(self._axes, overdue, color=_RED, linewidth=2.6)
        if dots := [line[0] for line in lines if line[0][1] >= self._sheet.first - 0.5]:
            style: Any = {"color": INK, "linestyle": "none", "clip_on": False, **_READY}
            self._axes.plot(*zip(*dots, strict=True), zorder=3, in_layout=False, **style)

    def _blocks(self) -> None:
        left, right, calls = self._left, self._right, self._calls
        if changeover := calls[0].pair.instance.rules.changeover:
            spans = [(call.last + 1, call.last + changeover) for call in calls]
            self._boxes(left, right, spans, **_CHANGEOVER)
        for contractor in sorted({call.pair.contractor_index for call in calls}):
            own = [call for call in calls if call.pair.contractor_index == contractor]
            spans, style = [(call.first, call.last) for call in own], contractor_style(contractor)
            self._boxes(
                left,
                right,
                spans,
                facecolor=tint(style["facecolor"]),
                details=map(call_in_words, own),
            )
            self._boxes(left, left + _STRIPE, spans, **style)
        late = [call for call in calls if call.late]
        overdue = [(max(call.first, call.last - call.late + 1), call.last) for call in late]
        self._boxes(right - self._late_width, right, overdue, **_LATE)
        spans = [(call.first, call.last) for call in calls]
        self._boxes(left, right, spans, facecolor="none", edgecolor=INK, linewidth=0.6)

    def _extent(self, call: Call) -> tuple[float, float]:
        """The top and the height of as much of its block as the sheet shows."""
        first, last = max(call.first, self._sheet.first), min(call.last, self._sheet.last)
        scale = self._points_a_period
        return (first - self._sheet.first) * scale, (last - first + 1) * scale

    def _labels(self) -> None:
        left = self._left + _STRIPE + _PAD
        labels: dict[Call, list[tuple[str, Any]]] = {}
        free = self._height
        # If there are more names than lines, the shortest calls go without.
        for call in sorted(self._calls, key=lambda call: -self._extent(call)[1]):
            height = self._extent(call)[1]
            is_named_elsewhere = height < min(_LINE, (call.periods / 2) * self._points_a_period)
            if free >= _LINE and not is_named_elsewhere:
                room = self._right - left - _PAD / 2 - self._late_width * bool(call.late)
                labels[call] = _lines(call, room, max(1, int(min(height, free) / _LINE)))
                free -= _LINE * len(labels[call])
        calls = [call for call in self._calls if call in labels]
        wanted = [top + height / 2 for top, height in map(self._extent, calls)]
        heights = [_LINE * len(labels[call]) for call in calls]
        middles = spaced(wanted, heights, self._height)
        for call, own, middle in zip(calls, wanted, middles, strict=True):
            if abs(middle - own) > _LINE / 3:
                ends = [self._x(self._left + _STRIPE / 2), self._x(left)]
                self._axes.plot(ends, [self._y(own), self._y(middle)], color=INK, linewidth=0.6)
            for number, (text, style) in enumerate(labels[call]):
                y = self._y(middle + _LINE * (number - (len(labels[call]) - 1) / 2))
                place: Any = {"va": "center_baseline", "in_layout": False, "parse_math": False}
                self._axes.text(self._x(left), y, text, size=_SIZE, **place, **style)

    def _y(self, points: float) -> float:
        return self._sheet.first - 0.5 + points / self._points_a_period


def _lines(call: Call, room: float, most: int) -> list[tuple[str, Any]]:
    """The vessel's name, and as much else as there is room for. Each line has its style."""
    name = wrapped(call.pair.vessel.name, room, _SIZE, min(most, _LINES_A_NAME))
    lines: list[tuple[str, Any]] = [(line, {"color": INK, "fontweight": "bold"}) for line in name]
    facts, delays = [(fitted(call.pair.contractor.name, room, _SIZE), INK)], delays_of(call)
    for delay in delays:
        if width_of(delay, _SIZE) <= room:
            facts.append((delay, _DARK_RED if call.late and delay == delays[-1] else INK))
    # The contractor goes first, since the stripe tells it too.
    kept = facts[max(0, len(lines) + len(facts) - most) :]
    return lines + [(fact, {"color": colour}) for fact, colour in kept]
