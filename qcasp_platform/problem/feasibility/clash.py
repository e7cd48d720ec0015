"""Find few vessels, and few hard rules, that already leave no plan."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.feasibility.proofs import Proofs

_Part = TypeVar("_Part")

Choices = Sequence[Sequence[Pair]]
"""For each of some neighbouring vessels, the pairs that it has without hard rules."""


class Link(NamedTuple):
    """One vessel of a clash."""

    barred: dict[Pair, list[str]]
    """The contractors that it would have to take, each with the rules that rule it out."""
    leftmost: Pair | None
    """The first that remains, right of its left neighbour's. The last vessel has none."""


def stuck_vessels(proofs: Proofs, choices: Choices) -> Iterable[Sequence[Pair]]:
    """The choices of each vessel that can have none of them."""
    return (pairs for pairs in choices if _dead_end(proofs, [pairs], proofs.labels))


def crowded_vessels(proofs: Proofs, choices: Choices) -> Choices:
    """A shortest row of vessels that cannot all have a contractor; none if that is not proved."""
    end = len(_dead_end(proofs, choices, proofs.labels))
    rows = (choices[first:end] for first in reversed(range(end)))
    return next((row for row in rows if _dead_end(proofs, row, proofs.labels)), [])


def clash_among(proofs: Proofs, choices: Choices) -> list[Link]:
    """For vessels that are stuck or crowded. The proof needs each rule that this names."""
    pairs = [pair for barred, _ in _dead_end(proofs, choices, proofs.labels) for pair in barred]
    labels = fewest(
        deadlines_last(proofs, pairs), lambda some: bool(_dead_end(proofs, choices, some))
    )
    return [
        Link({pair: _rules_against(proofs, pair, labels) for pair in barred}, leftmost)
        for barred, leftmost in _dead_end(proofs, choices, labels)
    ]


def _dead_end(
    proofs: Proofs, choices: Choices, labels: Sequence[str]
) -> list[tuple[list[Pair], Pair | None]]:
    """Give each vessel the leftmost contractor left, until one finds none. Empty if all do."""
    steps: list[tuple[list[Pair], Pair | None]] = []
    taken = -1
    for pairs in choices:
        free = [pair for pair in pairs if pair.contractor_index > taken]
        leftmost = next((pair for pair in free if not proofs.rules_out(pair, labels)), None)
        if leftmost is None:
            return [*steps, (free, None)]
        steps.append((free[: free.index(leftmost)], leftmost))
        taken = leftmost.contractor_index
    return []


def _rules_against(proofs: Proofs, pair: Pair, labels: list[str]) -> list[str]:
    own = [label for label in labels if label in proofs.rules_on(pair)]
    return fewest(own, lambda some: proofs.rules_out(pair, some))


def deadlines_last(proofs: Proofs, pairs: list[Pair]) -> list[str]:
    """So that they are dropped last: a missed deadline says more than a full horizon."""
    is_deadline: dict[str, bool] = {}
    for pair in pairs:
        for label, last in proofs.rules_on(pair).items():
            is_deadline[label] = is_deadline.get(label, False) or last < pair.periods
    return sorted(filter(is_deadline.__contains__, proofs.labels), key=is_deadline.__getitem__)


def fewest(parts: list[_Part], clash: Callable[[list[_Part]], bool]) -> list[_Part]:
    """Drop parts while the rest still clash: many at a time at first, and in the end each alone."""
    step = len(parts)
    while parts:
        step, kept = max(1, step // 2), 0
        while kept < len(parts):
            if clash(rest := parts[:kept] + parts[kept + step :]):
                parts = rest
            else:
                kept += step
        if step == 1:
            break
    return parts
