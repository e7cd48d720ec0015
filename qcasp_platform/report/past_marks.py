"""A replan's past on a chart: greyed, up to a line at the moment of replanning."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

_VEIL: Any = {"facecolor": "#b9bec4", "alpha": 0.68, "linewidth": 0}
_LINE: Any = {"color": "#5b2a86", "linewidth": 2}
_OVER_WORK = 2.9  # and under the lettering


def mark_past(
    axes: Axes, now: int | None, first: int, last: int, *, is_down: bool = False
) -> list[tuple[str, Any]]:
    """On a chart of those periods; `now` is the first that was replanned. Returns legend keys."""
    keys: list[tuple[str, Any]] = []
    span, line = (axes.axhspan, axes.axhline) if is_down else (axes.axvspan, axes.axvline)
    if now is not None and first < now:
        span(first - 0.5, min(now, last + 1) - 0.5, zorder=_OVER_WORK, gid="past", **_VEIL)
        keys.append(("Past", Patch(**_VEIL)))
    if now is not None and first <= now <= last + 1:
        line(now - 0.5, zorder=_OVER_WORK, clip_on=False, gid="replanned", **_LINE)
        keys.append(("Replanned", Line2D([], [], **_LINE)))
    return keys
