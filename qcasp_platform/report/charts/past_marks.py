"""A replan's past on a chart: greyed, up to a line at the moment of replanning."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

_VEIL, _LINE = to_rgba("#c4c7cc", 0.58), "#5b2a86"
_UNDER_LETTERING, _OVER_LETTERING = 2.9, 3.5


class _LineAroundLabels(Line2D):
    """Has a gap for each label in its way. Where those lie is known only when it is drawn."""

    def draw(self, renderer: Any) -> None:
        whole, transform = np.array(self.get_xydata()), self.get_transform()
        along = int(whole[0, 0] == whole[1, 0])
        ends = transform.transform(whole)
        assert self.axes is not None
        boxes = (
            text.get_window_extent(renderer).padded(1).get_points() for text in self.axes.texts
        )
        across, (begin, end) = ends[0, 1 - along], ends[:, along]
        gaps = [box[:, along] for box in boxes if box[0, 1 - along] < across < box[1, 1 - along]]
        stops = []
        for low, high in [*sorted(map(tuple, gaps)), (end, end)]:
            stops += [begin, min(low, end), np.nan] if begin < min(low, end) else []
            begin = max(begin, high)
        points = np.full((len(stops), 2), across)
        points[:, along] = stops
        self.set_data(*transform.inverted().transform(points).T)
        super().draw(renderer)
        self.set_data(*whole.T)


def mark_past(
    axes: Axes, now: int | None, first: int, last: int, *, is_down: bool = False
) -> list[tuple[str, Any]]:
    """On a chart of those periods; `now` is the first that was replanned. Returns legend keys."""
    if now is None or now < first:
        return []
    span = axes.axhspan if is_down else axes.axvspan
    # The berth plan's lettering is all that tells a call, and a crane's mark has its colour.
    height = _UNDER_LETTERING if is_down else _OVER_LETTERING
    span(first - 0.5, min(now, last + 1) - 0.5, fc=_VEIL, linewidth=0, zorder=height, gid="past")
    if now <= last + 1:
        style: Any = {"color": _LINE, "linewidth": 1.4, "zorder": _UNDER_LETTERING + (not is_down)}
        at, whole = [now - 0.5] * 2, [0, 1]
        style["transform"] = axes.get_yaxis_transform() if is_down else axes.get_xaxis_transform()
        data = (whole, at) if is_down else (at, whole)
        axes.add_artist(_LineAroundLabels(*data, clip_on=False, gid="replanned", **style))
    # With an edge, so that it differs from a hard rule's tint in a grey print too.
    return [("Before the replan", Patch(facecolor=_VEIL, edgecolor=_LINE, linewidth=1.4))]
