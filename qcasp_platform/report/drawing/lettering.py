"""Fit labels into a chart's room, and its room to the labels. Lengths are in points."""

import functools
import itertools
import unicodedata
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ft2font import LoadFlags

from qcasp_platform.report.drawing.style import figure_of
from qcasp_platform.text import printable

# In ems: a letter that the viewer sets in a font of its own, and a legend's key with its gaps.
_UNKNOWN_LETTER, _KEY = 1.25, 4.8
_LEGEND_ROW = 16


def room_in(axes: Axes) -> tuple[float, float]:
    """Width and height, once the ticks and the legend have taken their share."""
    figure = figure_of(axes)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    return 72 * axes.bbox.width / figure.dpi, 72 * axes.bbox.height / figure.dpi


@functools.lru_cache(4096)
def _ems(letter: str, is_bold: bool) -> float:
    font = get_font(
        findfont(FontProperties(family=["DejaVu Sans"], weight=700 if is_bold else 400))
    )
    if not font.get_char_index(ord(letter)):
        return 0 if unicodedata.combining(letter) else _UNKNOWN_LETTER
    return font.load_char(ord(letter), LoadFlags.NO_SCALE).horiAdvance / font.units_per_EM


def width_of(text: str, size: float, *, is_bold: bool = False) -> float:
    return size * sum(_ems(letter, is_bold) for letter in text)


def fitted(text: str, room: float, size: float, *, is_bold: bool = False) -> str:
    """Cut in the middle, since the names of sister ships and of voyages differ at the end."""
    text = printable(text)
    cuts = (f"{text[: n - n // 2]}…{text[len(text) - n // 2 :]}" for n in range(len(text), 0, -1))
    choices = itertools.chain([text], cuts)
    return next((each for each in choices if width_of(each, size, is_bold=is_bold) <= room), "")


def wrapped(text: str, room: float, size: float, most: int) -> list[str]:
    """In bold, on at most so many lines. It breaks between words, and cuts what is left."""
    lines, words = list[str](), printable(text).split(" ")
    while len(lines) < most - 1:
        starts = (" ".join(words[:n]) for n in range(1, len(words) + 1))
        count = sum(width_of(start, size, is_bold=True) <= room for start in starts)
        if count in (0, len(words)):
            break
        lines.append(" ".join(words[:count]))
        words = words[count:]
    return [*lines, fitted(" ".join(words), room, size, is_bold=True)]


def set_margins(axes: Axes) -> None:
    """From the widths of the rows' names. matplotlib's own layout would draw it all twice."""
    figure, legend = figure_of(axes), axes.get_legend()
    figure.set_layout_engine(None)
    axes.tick_params(axis="y", left=False)
    names = axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))
    notes = [text.get_text() for text in axes.texts if text.get_in_layout()]
    left, right = (max([0, *(width_of(t, 8.5) for t in texts)]) for texts in (names, notes))
    top = 72 * legend.get_window_extent().height / figure.dpi if legend else 0
    width, height = 72 * figure.get_size_inches()
    height += max(0, top - _LEGEND_ROW)
    figure.set_figheight(height / 72)
    figure.subplots_adjust(
        (left + 28) / width, 34 / height, 1 - (right + 26) / width, 1 - (top + 8) / height
    )


def keys_across(names: Sequence[str], room: float, size: float) -> int:
    """The most columns of a legend that fit."""
    widths = [width_of(name, size) + _KEY * size for name in names]
    counts = range(1, len(names) + 1)
    return max((n for n in counts if sum(map(max, np.array_split(widths, n))) <= room), default=1)


def spaced(wanted: Sequence[float], heights: Sequence[float], room: float) -> list[float]:
    """The middles of labels, in order, moved just enough to lie apart between 0 and `room`."""
    middles, edge = [], 0.0
    for middle, height in zip(wanted, heights, strict=True):
        middles.append(max(middle, edge + height / 2))
        edge = middles[-1] + height / 2
    edge = room
    for place, height in reversed(list(enumerate(heights))):
        middles[place] = min(middles[place], edge - height / 2)
        edge = middles[place] - height / 2
    return middles
