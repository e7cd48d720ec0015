"""What keeps contractors from a vessel, in a planner's words."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from qcasp_platform.problem.data.arrays import FORBIDDEN, PairTariff
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.times import clock_time, share_of_horizon
from qcasp_platform.problem.feasibility.proofs import Proofs, Prover
from qcasp_platform.problem.validity.violation import bay_in_words
from qcasp_platform.text import listed, show

_MOST_OBSTACLES = 4
_MOST_RULES = 12


class _Obstacle(NamedTuple):
    """Contractors with the same obstacle share a sentence."""

    kind: Literal["contractor", "closed", "deadline", "horizon", "various"]
    closed: str = ""
    deadlines: tuple[str, ...] = ()
    last_end: int = 0


def obstacles_in_words(
    proofs: Proofs, barred: Mapping[Pair, Sequence[str]], *, is_every_contractor: bool
) -> list[str]:
    """Sentences about one vessel, given the rules that rule out each of some contractors."""
    groups: dict[_Obstacle, list[Pair]] = defaultdict(list)
    for pair, labels in barred.items():
        obstacle = _obstacle(proofs, pair, labels)
        has_room = obstacle in groups or len(groups) < _MOST_OBSTACLES
        groups[obstacle if has_room else _Obstacle("various")].append(pair)
    sentences = []
    for obstacle, pairs in groups.items():
        used = {label for pair in pairs for label in barred[pair]}
        who = pairs[0].vessel.name
        if len(groups) > 1 or not is_every_contractor:
            who = f"With {any_of(pairs)}, {who}"
        rules = [label for label in proofs.labels if label in used]
        sentences.append(_sentence(proofs, obstacle, pairs, rules, who))
    if is_every_contractor and (len(groups) > 1 or _Obstacle("contractor") in groups):
        sentences.insert(0, f"No contractor can take {next(iter(barred)).vessel.name}.")
    return sentences


def rules_in_words(labels: Iterable[str]) -> str:
    return listed([show(label) for label in labels], _MOST_RULES)


def any_of(pairs: Sequence[Pair]) -> str:
    *first, last = (pair.contractor.name for pair in pairs)
    if len(first) > 4:
        first, last = first[:4], f"{len(pairs) - 4} others"
    return f"{', '.join(first)} or {last}" if first else last


def horizon_in_words(instance: Instance) -> str:
    end = clock_time(instance, instance.periods)
    return f"the horizon ({f'to {end}' if end else share_of_horizon(instance, instance.periods)})"


def _obstacle(proofs: Proofs, pair: Pair, labels: Sequence[str]) -> _Obstacle:
    tariff, last_ends = proofs.tariff(pair, labels), proofs.rules_on(pair)
    if tariff.fixed == FORBIDDEN:
        return _Obstacle("contractor")
    if closed := _what_is_closed(pair, tariff):
        return _Obstacle("closed", closed)
    if (last := proofs.last_end(pair, labels)) < pair.periods:
        deadlines = tuple(label for label in labels if last_ends[label] == last)
        return _Obstacle("deadline", deadlines=deadlines, last_end=last)
    return _Obstacle("horizon")


def _what_is_closed(pair: Pair, tariff: PairTariff) -> str | None:
    if tariff.completion.min() == FORBIDDEN:
        return "it may not end at any time"
    if (openings := pair.openings(tariff)) is None:
        return None
    is_open = openings.work.any(axis=0) & (openings.most_gangs > 0)
    periods = np.broadcast_to(is_open[:, pair.first_period :].sum(axis=1), pair.bays)
    if not periods[pair.need > 0].any():
        return "no crane may work on it"
    closed = np.flatnonzero((pair.need > 0) & (periods == 0)).tolist()
    return (
        f"no crane may work {listed([bay_in_words(pair, b) for b in closed])}" if closed else None
    )


def _sentence(
    proofs: Proofs, obstacle: _Obstacle, pairs: list[Pair], rules: list[str], who: str
) -> str:
    under = f"under {rules_in_words(rules)}" if rules else "even without hard rules"
    match obstacle.kind:
        case "contractor":
            verb = "forbids" if len(rules) == 1 else "forbid"
            return (
                f"{rules_in_words(rules)} {verb} giving {pairs[0].vessel.name} to {any_of(pairs)}."
            )
        case "closed":
            return f"{who} cannot be finished: {under} {obstacle.closed}."
        case "deadline":
            return f"{who} cannot meet {_missed_deadline(proofs, obstacle, pairs, rules)}."
        case "horizon":
            return f"{who} cannot end within {horizon_in_words(pairs[0].instance)} {under}."
        case "various":
            return f"{who} has no valid schedule {under}."


def _missed_deadline(
    proofs: Proofs, obstacle: _Obstacle, pairs: list[Pair], rules: list[str]
) -> str:
    def earliest(prover: Prover, labels: Sequence[str]) -> float:
        ends = (prover.earliest_end(p, proofs.tariff_without_deadlines(p, labels)) for p in pairs)
        return max(min(ends), obstacle.last_end + 1)

    instance, end = pairs[0].instance, earliest(proofs.prover, rules)
    others = [label for label in rules if label not in obstacle.deadlines]
    cause = f"with {rules_in_words(others)} " if others else ""
    words = f"{deadline_in_words(instance, obstacle.last_end, obstacle.deadlines)}: {cause}"
    words += ending_in_words(instance, end, obstacle.last_end)
    # Easing the deadline by less than this would only lead to the next clash.
    if (in_all := earliest(Prover(), proofs.labels)) > end:
        words += (
            f". Under all its hard rules {ending_in_words(instance, in_all, obstacle.last_end)}"
        )
    return words


def deadline_in_words(instance: Instance, last_end: int, labels: Iterable[str]) -> str:
    due = clock_time(instance, last_end) or f"period {last_end}"
    return f"its deadline of {due} ({rules_in_words(labels)})"


def ending_in_words(instance: Instance, end: float, due: int) -> str:
    if end > instance.periods:
        return f"it does not even end within {horizon_in_words(instance)}"
    time = clock_time(instance, int(end))
    when = f"on {time}" if time else f"in period {int(end)}"
    return f"it ends {when} at the earliest, {share_of_horizon(instance, int(end) - due)} too late"
