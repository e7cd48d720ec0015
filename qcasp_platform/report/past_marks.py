"""A replan's past on a chart: greyed, up to a line at the moment of replanning."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch

_VEIL, _LINE = to_rgba("#c4c7cc", 0.58), "#5b2a86"
_UNDER_LETTERING, _OVER_LETTERING = 2.9, 3.5


def mark_past(
    axes: Axes, now: int | None, first: int, last: int, *, is_down: bool = False
) -> list[tuple[str, Any]]:
    """On a chart of those periods; `now` is the first that was replanned. Returns legend keys."""
    if now is None or now < first:
        return []
    span, line = (axes.axhspan, axes.axhline) if is_down else (axes.axvspan, axes.axvline)
    # The berth plan's lettering is all that tells a call, and a crane's mark has its colour.
    height = _UNDER_LETTERING if is_down else _OVER_LETTERING
    span(first - 0.5, min(now, last + 1) - 0.5, fc=_VEIL, linewidth=0, zorder=height, gid="past")
    if now <= last + 1:
        style: Any = {"color": _LINE, "linewidth": 1.4, "zorder": _UNDER_LETTERING + (not is_down)}
        line(now - 0.5, clip_on=False, gid="replanned", **style)
    # With an edge, so that it differs from a hard rule's grey.
    return [("Before the replan", Patch(facecolor=_VEIL, edgecolor=_LINE, linewidth=1.4))]
