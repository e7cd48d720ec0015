"""What can be proved about one pair under some of the hard rules."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from qcasp_platform.problem.data.arrays import FORBIDDEN, PairTariff
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.pricing.objective import AppliedTerm, may_bring_additions
from qcasp_platform.problem.pricing.tariff import bytes_of, sum_tariffs
from qcasp_platform.problem.toolkit.room import possible_completions

_MOST_KEPT_BYTES = 128 * 2**20


class Prover:
    """The quick test. It reads only what a tariff forbids, and a subclass may prove more."""

    def rules_out(self, pair: Pair, tariff: PairTariff) -> bool:
        """False means only that there is no proof."""
        return not possible_completions(pair, tariff).any()

    def earliest_end(self, pair: Pair, tariff: PairTariff) -> float:
        """No valid schedule ends before this period, from 1; inf if there is none."""
        possible = possible_completions(pair, tariff)
        return float(possible.argmax() + 1) if possible.any() else np.inf


class Proofs:
    """Asks a prover about sets of rules, given by their labels, and remembers the answers."""

    def __init__(self, terms: Sequence[AppliedTerm], prover: Prover) -> None:
        self.prover = prover
        self._terms = {term.label: term for term in terms if may_bring_additions(term)}
        self.labels = tuple(self._terms)
        self._deadlines: dict[Pair, dict[str, int]] = {}
        self._kept: dict[Pair, dict[str, PairTariff]] = {}
        self._kept_bytes = 0
        self._proved: dict[Pair, list[frozenset[str]]] = defaultdict(list)
        self._unproved: dict[Pair, list[frozenset[str]]] = defaultdict(list)

    def rules_on(self, pair: Pair) -> dict[str, int]:
        """Each rule that forbids the pair something, with the last period in which it may end."""
        if pair not in self._deadlines:
            tariffs = {label: term.tariff(pair) for label, term in self._terms.items()}
            tariffs = {label: tariff for label, tariff in tariffs.items() if tariff.forbids}
            self._deadlines[pair] = {label: _last_end(pair, tariffs[label]) for label in tariffs}
            self._kept_bytes += sum(map(bytes_of, tariffs.values()))
            if self._kept_bytes <= _MOST_KEPT_BYTES:
                self._kept[pair] = tariffs
        return self._deadlines[pair]

    def last_end(self, pair: Pair, labels: Collection[str]) -> int:
        """The last period in which these rules let the pair end."""
        ends = (last for label, last in self.rules_on(pair).items() if label in labels)
        return min(ends, default=pair.periods)

    def rules_out(self, pair: Pair, labels: Collection[str]) -> bool:
        rules = frozenset(self.rules_on(pair).keys() & labels)
        if any(each <= rules for each in self._proved[pair]):
            return True
        if any(each >= rules for each in self._unproved[pair]):
            return False
        is_proved = self.prover.rules_out(pair, self.tariff(pair, rules))
        (self._proved if is_proved else self._unproved)[pair].append(rules)
        return is_proved

    def tariff(self, pair: Pair, labels: Collection[str]) -> PairTariff:
        return sum_tariffs(self._tariffs(pair, labels))

    def tariff_without_deadlines(self, pair: Pair, labels: Collection[str]) -> PairTariff:
        return sum_tariffs(_without_deadline(pair, each) for each in self._tariffs(pair, labels))

    def _tariffs(self, pair: Pair, labels: Collection[str]) -> Iterable[PairTariff]:
        own = [label for label in self.rules_on(pair) if label in labels]
        kept = self._kept.get(pair, {})
        return (kept.get(label) or self._terms[label].tariff(pair) for label in own)


def _last_end(pair: Pair, tariff: PairTariff) -> int:
    if tariff.completion[-1] < FORBIDDEN:
        return pair.periods
    allowed = np.flatnonzero(np.broadcast_to(tariff.completion, pair.periods) < FORBIDDEN)
    return int(allowed[-1]) + 1 if len(allowed) else 0


def _without_deadline(pair: Pair, tariff: PairTariff) -> PairTariff:
    if (last := _last_end(pair, tariff)) == pair.periods:
        return tariff
    in_time = pair.period_numbers <= last
    return tariff.with_tables(completion=np.where(in_time, tariff.completion, 0.0))
