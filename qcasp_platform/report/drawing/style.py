"""What all charts share: the look, and keeping users' text as text."""

import contextlib
import html
import io
import re
import urllib.parse
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, cast

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from qcasp_platform.text import printable

# Okabe and Ito's colours, which people with colour blindness can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#999999")
PATTERNS = ("", "////", "....", "\\\\\\\\", "xxxx", "----", "||||")
INK = "#1d2530"
DASHES = ("-", "--", "-.", ":")
MARKERS = "osD^vPX*"

_HOVER = "data:,"
_SCREEN_DPI = 96
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",  # the viewer sets the text, so every script shows properly
    "svg.hashsalt": "qcasp",
    "pdf.fonttype": 42,
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class _ShownFigure(Figure):
    """One that a notebook shows as a cell's value. pyplot does not know it, so it shows once."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        buffer = io.BytesIO()
        with styled():
            self.savefig(buffer, format="png", dpi=2 * _SCREEN_DPI)  # sharp on dense screens
        return buffer.getvalue(), {"width": round(_SCREEN_DPI * self.get_figwidth())}


class _ShownAxes(Axes):
    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return cast(_ShownFigure, figure_of(self))._repr_png_()


def new_axes(width: float, height: float) -> Axes:
    return _ShownFigure((width, height), layout="constrained").add_subplot(axes_class=_ShownAxes)


class ReusedAxes:
    """Stands in for `new_axes` in a series of like charts, since ticks are slow to make."""

    def __init__(self) -> None:
        self._axes = new_axes(1, 1)

    def __call__(self, width: float, height: float) -> Axes:
        axes = self._axes
        legend = filter(None, [axes.get_legend()])
        for each in (*axes.collections, *axes.lines, *axes.patches, *axes.texts, *legend):
            each.remove()
        figure_of(axes).set_size_inches(width, height)
        return axes


def label(text: str, longest: int = 40) -> str:
    """A name for a chart. Both dollar signs are safe, since maths is switched off."""
    text = printable(text)
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def tint(colour: str) -> str:
    """Pale enough for dark text."""
    red, green, blue = (0.58 + 0.42 * part for part in to_rgb(colour))
    return to_hex((red, green, blue))


def line_style(index: int) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": DASHES[(index + index // 8) % len(DASHES)],
    }


def legend_beside(axes: Axes, keys: Sequence[tuple[str, Any]]) -> None:
    if keys:
        names, handles = zip(*keys, strict=True)
        axes.legend(handles, names, loc="upper left", bbox_to_anchor=(1, 1))


def rendered(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with styled():
        figure.savefig(
            buffer, format=kind, metadata={"Date" if kind == "svg" else "CreationDate": None}
        )
    return buffer.getvalue()


def hover_text(text: str) -> str:
    """As the link of a shape, the one place for it that matplotlib keeps. A page shows it."""
    return _HOVER + urllib.parse.quote(printable(text))


def inline_svg(svg: bytes, prefix: str) -> str:
    """For a page, on which ids must differ between charts and nothing may apply beyond its own."""
    text = re.sub(r"<metadata>.*?</metadata>|<style.*?</style>", "", svg.decode(), flags=re.DOTALL)

    def titled(link: re.Match[str]) -> str:
        return f"<g><title>{html.escape(urllib.parse.unquote(link[1]))}</title>{link[2]}</g>"

    text = re.sub(rf'<a xlink:href="{_HOVER}([^"]*)"[^>]*>(.*?)</a>', titled, text, flags=re.DOTALL)

    def rename(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}-", tag[0])

    return re.sub(r"<[^<>]+>", rename, text[text.index("<svg") :])


def svg_of(axes: Axes, prefix: str) -> str:
    return inline_svg(rendered(figure_of(axes), "svg"), prefix)


def figure_of(chart: Axes | Figure) -> Figure:
    figure = chart if isinstance(chart, Figure) else chart.get_figure(root=True)
    assert figure is not None
    return figure
