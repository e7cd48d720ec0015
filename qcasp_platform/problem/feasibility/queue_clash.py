"""Why the hard rules leave a vessel of a line-up no schedule, by itself or behind its queue."""

import itertools
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.quay import queues_of
from qcasp_platform.problem.feasibility.clash import deadlines_last, fewest
from qcasp_platform.problem.feasibility.obstacles import (
    deadline_in_words,
    ending_in_words,
    horizon_in_words,
    rules_in_words,
)
from qcasp_platform.problem.feasibility.proofs import Proofs
from qcasp_platform.problem.feasibility.queues import starts_in_turn
from qcasp_platform.problem.feasibility.reason import remedy, why_stuck
from qcasp_platform.text import listed


def why_rules_stop(proofs: Proofs, pairs: Iterable[Pair]) -> str | None:
    """`pairs` are those of some vessels that would fit by themselves. None without a proof."""
    choices = {v: list(own) for v, own in itertools.groupby(pairs, lambda pair: pair.vessel_index)}
    if reason := why_stuck(proofs, list(choices.values())):
        return reason
    queues = _Queues(proofs, choices)
    for queue in queues_of(queues.instance):
        if stopped := queues.up_to_a_stop([v for v in queue if v in choices], proofs.labels):
            return queues.explain(stopped)
    return None


class _Queues:
    """It remembers each answer, since a prover that runs out of time would not repeat it."""

    def __init__(self, proofs: Proofs, choices: dict[int, list[Pair]]) -> None:
        self.instance = next(iter(choices.values()))[0].instance
        self._proofs, self._choices = proofs, choices
        self._ends: dict[tuple[Pair, int, frozenset[str]], float] = {}

    def up_to_a_stop(self, queue: Sequence[int], labels: Collection[str]) -> Sequence[int]:
        """The queue as far as the first vessel that cannot end; empty if all can."""
        starts = self._starts(queue, labels)
        return queue[: starts.index(np.inf)] if np.inf in starts else []

    def explain(self, queue: Sequence[int]) -> str:
        proofs = self._proofs
        tails = (queue[first:] for first in reversed(range(len(queue))))
        queue = next(each for tail in tails if (each := self.up_to_a_stop(tail, proofs.labels)))
        pairs = [pair for vessel in queue for pair in self._choices[vessel]]
        labels = fewest(deadlines_last(proofs, pairs), lambda s: bool(self.up_to_a_stop(queue, s)))
        sentence = self._sentence(self.up_to_a_stop(queue, labels), labels)
        return f"{sentence} {remedy(self.instance, labels, [sentence])}"

    def _starts(self, queue: Sequence[int], labels: Collection[str]) -> list[float]:
        def end_of(vessel: int, start: int) -> float:
            return min(self._end(pair, start, labels) for pair in self._choices[vessel])

        return starts_in_turn(self.instance, queue, end_of)

    def _end(self, pair: Pair, start: int, labels: Collection[str]) -> float:
        key = pair, start, frozenset(self._proofs.rules_on(pair).keys() & labels)
        if key not in self._ends:
            tariff = self._proofs.tariff(pair, labels)
            self._ends[key] = self._proofs.prover.earliest_end(pair.narrowed(start), tariff)
        return self._ends[key]

    def _sentence(self, queue: Sequence[int], labels: list[str]) -> str:
        proofs, instance, start = self._proofs, self.instance, int(self._starts(queue, labels)[-2])
        *ahead, vessel = (instance.vessels[each] for each in queue)
        waits = f"it waits for {listed([each.name for each in ahead])}" if ahead else "it lies"
        waits += f" at berth {vessel.berth}"
        ends = {
            pair: proofs.prover.earliest_end(
                pair.narrowed(start), proofs.tariff_without_deadlines(pair, labels)
            )
            for pair in self._choices[queue[-1]]
        }
        able = [pair for pair in ends if ends[pair] < np.inf] or list(ends)
        due, *other_dues = {proofs.last_end(pair, labels) for pair in able}
        if other_dues or not 0 < due < instance.periods:
            under = f" under {rules_in_words(labels)}" if labels else ""
            return f"{vessel.name} cannot end within {horizon_in_words(instance)}{under}: {waits}."
        deadlines = [k for k in labels if any(proofs.rules_on(p).get(k) == due for p in able)]
        others = [label for label in labels if label not in deadlines]
        cause = f"with {rules_in_words(others)} " if others else ""
        ending = ending_in_words(instance, max(min(ends.values()), due + 1), due)
        return (
            f"{vessel.name} cannot meet {deadline_in_words(instance, due, deadlines)}: {waits}, "
            f"and {cause}{ending}."
        )
