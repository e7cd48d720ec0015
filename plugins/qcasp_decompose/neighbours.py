"""Keep one vessel clear of the others of a plan, while it is searched again."""

from collections.abc import Sequence

from qcasp_platform import Pair


def between_neighbours(pair: Pair, pairs: Sequence[Pair], spans: Sequence[range]) -> Pair:
    """Narrowed to the gap that the calls in its way leave. Both lists are by vessel."""
    own, changeover = spans[pair.vessel_index], pair.instance.rules.changeover
    others = [span for other, span in zip(pairs, spans, strict=True) if pair.conflicts_with(other)]
    begin = max((each.stop + changeover for each in others if each.start < own.start), default=0)
    ends = (each.start - changeover for each in others if each.start > own.start)
    return pair.narrowed(begin, min(ends, default=None))
