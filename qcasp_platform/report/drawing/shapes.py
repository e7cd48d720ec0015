"""Many shapes or lines at once, each with the details that a page shows when it is pointed at."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from qcasp_platform.report.drawing.style import hover_text


def box(left: float, right: float, low: float, high: float) -> list[tuple[float, float]]:
    return [(left, low), (right, low), (right, high), (left, high)]


def draw_shapes(axes: Axes, shapes: Any, details: Iterable[str] = (), **style: Any) -> None:
    axes.add_collection(PolyCollection(shapes, urls=_urls(details), **style), autolim=False)


def draw_lines(axes: Axes, lines: Any, details: Iterable[str] = (), **style: Any) -> None:
    axes.add_collection(LineCollection(lines, urls=_urls(details), **style), autolim=False)


def _urls(details: Iterable[str]) -> Any:
    return list(map(hover_text, details)) or None
