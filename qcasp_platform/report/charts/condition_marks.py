"""What hard rules and shifts add to the charts of a plan."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from qcasp_platform.formats.plans.conditions import Conditions, shift_edges
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.pricing.bans import Ban, Span, runs_of
from qcasp_platform.report.charts.axes import crane_title
from qcasp_platform.report.drawing.shapes import box, draw_lines, draw_shapes
from qcasp_platform.report.drawing.style import label
from qcasp_platform.report.words.conditions import (
    ban_in_words,
    bays_in_words,
    cranes_in_words,
    gang_limit,
    span_in_words,
)
from qcasp_platform.text import counted, listed

# Paler than any crane, and never grey, which is a replan's past.
# A short break is too narrow for its pattern, and a grey print has no tints.
_TINTS = ("#e8dfa6", "#f6c9c0", "#d8ccf0", "#c6dcf2", "#bfe3dc")
_PATTERNS = ("", "///", "...", "\\\\\\", "xxx", "---")
_DEADLINE: Any = {"color": "#b3001b", "linewidth": 2.2}
_SHIFT: Any = {"color": "#566270", "linewidth": 0.9, "linestyle": ":"}
_GANGS: Any = {"facecolor": "#eef5fa", "edgecolor": "#9aa3ad", "linewidth": 0.5}
_REACH: Any = {"color": "#566270", "linewidth": 3}
_LETTERS_ACROSS, _MOST_SHIFTS, _MOST_NOTES_DOWN = 100, 90, 30

Lane = tuple[str, list[Ban]]


class ConditionMarks:
    """Draws on one chart from period `first` to `last`, and collects its legend's keys."""

    def __init__(
        self, axes: Axes, conditions: Conditions, first: int, last: int, share: float = 1
    ) -> None:
        self._letters_across = share * _LETTERS_ACROSS
        self._axes, self._conditions, self._first, self._last = axes, conditions, first, last
        self._keys: dict[tuple[str, str], Any] = {}

    @property
    def keys(self) -> list[tuple[str, Any]]:
        return [(label(name, 32), key) for (name, _), key in self._keys.items()]

    def shifts(self, pair: Pair) -> bool:
        """A line at each change of shift. Returns whether there are any."""
        edges = [edge + 0.5 for edge in shift_edges(pair) if self._first <= edge < self._last]
        if not 0 < len(edges) <= _MOST_SHIFTS:
            return False
        lines = [[(edge, 0), (edge, 1)] for edge in edges]
        draw_lines(
            self._axes, lines, transform=self._axes.get_xaxis_transform(), zorder=0.9, **_SHIFT
        )
        self._keys["New shift", "shift"] = Line2D([], [], **_SHIFT)
        return True

    def closed_bays(self, pair: Pair) -> None:
        """On a chart with a row for each bay, shade where no crane may work."""
        for ban in self._conditions.bans(pair):
            if ban.stops_all_cranes:
                closed = np.isin(np.arange(pair.bays), ban.bays or range(pair.bays))
                self._shade(pair, ban, [(a - 1.5, b - 0.5) for a, b in runs_of(closed)])

    def stops(self, pair: Pair, low: float, high: float, stay: Span) -> None:
        """Shade the times at which a vessel's work stops altogether."""
        for ban in self._stops_of(pair):
            self._shade(pair, ban, [(low, high)], stay, zorder=1.5)

    def common_stops(self, pairs: Sequence[Pair]) -> None:
        """Those that hold for every vessel, at the chart's whole height."""
        for ban in self._stops_of(pairs[0]):
            if all(ban in self._conditions.bans(pair) for pair in pairs):
                self._shade(pairs[0], ban, [(0, 1)], transform=self._axes.get_xaxis_transform())

    def deadlines(self, pair: Pair, low: float, high: float) -> None:
        for ban in self._conditions.bans(pair):
            if ban.kind == "deadline" and (spans := ban.within(self._first, self._last + 1)):
                at = spans[0][0] - 0.5
                details = [self._details(pair, ban, spans)]
                draw_lines(self._axes, [[(at, low), (at, high)]], details, **_DEADLINE)
                self._keys[self._name(ban), "deadline"] = Line2D([], [], **_DEADLINE)

    def reach(self, pair: Pair) -> None:
        """To the right of the bays, the cranes that may never work there."""
        bans = [ban for ban in self._conditions.bans(pair) if ban.is_reach]
        barred = [
            sorted({c for ban in bans if bay in (ban.bays or ()) for c in ban.cranes or ()})
            for bay in range(pair.bays)
        ]
        beside: Any = {"transform": self._axes.get_yaxis_transform(), "clip_on": False}
        for cranes, group in itertools.groupby(range(pair.bays), barred.__getitem__):
            if not cranes:
                continue
            bays, words = list(group), f"not {cranes_in_words(pair, cranes)}"
            line = [(1.008, bays[0] - 0.38), (1.008, bays[-1] + 0.38)]
            details = [f"On {bays_in_words(pair, bays)}: {words}"]
            draw_lines(self._axes, [line], details, **beside, **_REACH)
            if len(bays) * _MOST_NOTES_DOWN >= pair.bays:
                middle = (bays[0] + bays[-1]) / 2
                self._axes.text(1.016, middle, label(words, 26), va="center", size=8, **beside)
        key: Any = {"marker": "|", "markersize": 10, "markeredgewidth": 3, "linestyle": "none"}
        if labels := list(dict.fromkeys(map(self._name, bans))):
            self._keys[listed(labels), "reach"] = Line2D([], [], color=_REACH["color"], **key)

    def lanes(self, pair: Pair, lanes: Sequence[Lane], height: float) -> list[float]:
        """Above the bays, a row for each lane. Returns their middles."""
        middles = [-0.6 - height * (len(lanes) - n - 0.5) for n in range(len(lanes))]
        for (_, bans), middle in zip(lanes, middles, strict=True):
            band = (middle - 0.4 * height, middle + 0.4 * height)
            if not bans:
                self._gangs(pair, band)
            for ban in bans:
                self._shade(pair, ban, [band])
                words = label(self._name(ban), 32)
                words += f": not {bays_in_words(pair, ban.bays)}" if ban.bays else ""
                for span in ban.within(self._first, self._last):
                    self._write(words, span, middle, self._style(ban)["facecolor"])
        if lanes:
            self._axes.axhline(-0.55, color="#9aa3ad", linewidth=0.6)
        return middles

    def _gangs(self, pair: Pair, band: tuple[float, float]) -> None:
        cells, details = [], []
        for order in self._conditions.gang_orders:
            if order.pair.vessel_index == pair.vessel_index:
                span = (max(order.first, self._first), min(order.last, self._last))
                cells.append(box(span[0] - 0.5, span[1] + 0.5, *band))
                when = span_in_words(pair.instance, order.first, order.last)
                details.append(f"{counted(order.gangs, 'gang')}, {when}")
                self._write(str(order.gangs), span, sum(band) / 2, _GANGS["facecolor"])
        draw_shapes(self._axes, cells, details, **_GANGS)

    def _write(self, words: str, span: Span, height: float, ground: str) -> None:
        """Where there is room."""
        share = (span[1] - span[0] + 1) / (self._last - self._first + 1)
        if share >= len(words) / self._letters_across:
            plain = {"facecolor": ground, "linewidth": 0, "pad": 0.6}
            place: Any = {"ha": "center", "va": "center_baseline", "in_layout": False}
            self._axes.text(sum(span) / 2, height, words, size=8, bbox=plain, **place)

    def _name(self, ban: Ban) -> str:
        return self._conditions.captions[ban.label]

    def _details(self, pair: Pair, ban: Ban, spans: Sequence[Span]) -> str:
        return f"{self._name(ban)}. {ban_in_words(pair, ban, spans)}"

    def _stops_of(self, pair: Pair) -> list[Ban]:
        return [b for b in self._conditions.bans(pair) if b.stops_all_cranes and b.bays is None]

    def _shade(
        self,
        pair: Pair,
        ban: Ban,
        bands: Sequence[tuple[float, float]],
        during: Span | None = None,
        **placing: Any,
    ) -> None:
        shapes, details = [], []
        first, last = during or (self._first, self._last)
        for span in ban.touching(first, last):
            left, right = max(span[0], first) - 0.5, min(span[1], last) + 0.5
            shapes += [box(left, right, *band) for band in bands]
            details += [self._details(pair, ban, [span])] * len(bands)
        if shapes:
            style = self._style(ban)
            draw_shapes(self._axes, shapes, details, **{"zorder": 0.8, **placing}, **style)
            self._keys[self._name(ban), "shade"] = Patch(**style)

    def _style(self, ban: Ban) -> dict[str, Any]:
        """A rule looks the same on each chart."""
        index = self._conditions.timed_rules.index(ban.label)
        tint, pattern = _TINTS[index % len(_TINTS)], _PATTERNS[index % len(_PATTERNS)]
        return {"facecolor": tint, "edgecolor": "#9aa3ad", "hatch": pattern, "linewidth": 0}


def lanes_of(conditions: Conditions, pair: Pair, first: int, last: int) -> list[Lane]:
    """The rows for what is not about a bay, with their titles. That of the gangs has no bans."""
    lanes: dict[tuple[int, int, str], list[Ban]] = {}
    if conditions.gang_orders:
        lanes[0, 0, "Gangs"] = []
    for ban in conditions.bans(pair):
        if not ban.within(first, last) or ban.is_reach:
            continue
        if ban.kind == "gangs":
            lanes.setdefault((1, 0, gang_limit(pair, ban)), []).append(ban)
        elif ban.kind == "finish":
            lanes.setdefault((2, 0, "No finish"), []).append(ban)
        elif ban.kind == "work":
            for crane in ban.cranes or ():
                title = f"{crane_title(pair, crane, 16)} {'limited' if ban.bays else 'out'}"
                lanes.setdefault((3, crane, title), []).append(ban)
    return [(key[2], lanes[key]) for key in sorted(lanes)]
