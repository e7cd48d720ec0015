"""Simulated annealing towards tidiness, among drafts that cost no more."""

import math

from qcasp_decompose.chance import RandomState, below
from qcasp_decompose.ties.edits import advance, hand_over, step_at, stint_end, turn_round
from qcasp_decompose.ties.frame import (
    BREAKS,
    CHANGES,
    COMPLETION,
    FINISHES,
    KEPT,
    LATENESS,
    Draft,
    Frame,
)
from qcasp_decompose.ties.timing import SERVED, copy_into, fit, is_tidier, price
from qcasp_platform import FloatArray, IntArray, compiled


@compiled(inline=True)
def _one_in(random: RandomState, cases: int) -> bool:
    return below(random, cases) == 0


@compiled(inline=True)
def _any_cut(draft: Draft, crane: int, random: RandomState) -> int:
    """A step, or the crane's count. Mostly one that begins a stint."""
    step = below(random, draft.counts[crane] + 1)
    if step == draft.counts[crane] or _one_in(random, 8):
        return 0
    return step if _one_in(random, 6) else stint_end(draft, crane, step)


@compiled(inline=True)
def _any_moment(draft: Draft, crane: int, random: RandomState) -> int:
    step = _any_cut(draft, crane, random)
    if step == draft.counts[crane]:
        return int(draft.marks[COMPLETION])
    return int(draft.times[crane, step]) if step else 0


@compiled(inline=True)
def _move_piece(draft: Draft, crane: int, random: RandomState) -> None:
    """Part of a stint goes elsewhere, or changes places with other work."""
    other = min(max(crane + below(random, 3) - 1, 0), len(draft.counts) - 1)
    first, count = _any_cut(draft, crane, random), draft.counts[other]
    if first == draft.counts[crane]:
        return
    end, place = stint_end(draft, crane, first), _any_cut(draft, other, random)
    if _one_in(random, 3):
        size = 1 + below(random, 1 + below(random, end - first))
        first = first if _one_in(random, 2) else end - size
        end = first + size
    size, period = end - first, draft.times[crane, first]
    if _one_in(random, 3):
        place = step_at(draft, other, period)
    elif _one_in(random, 2):
        for _ in range(count):  # next to work on the same bay
            place = place + 1 if place + 1 < count else 0
            if draft.bays[other, place] == draft.bays[crane, first]:
                place = stint_end(draft, other, place)
                break
    if _one_in(random, 3):
        place = place if _one_in(random, 2) else max(0, place - size)
        for step in range(min(size, count - place)):
            mine, theirs = draft.bays[crane, first + step], draft.bays[other, place + step]
            draft.bays[crane, first + step], draft.bays[other, place + step] = theirs, mine
        return
    if other == crane and place > first:
        place = max(first, place - size)
    if _one_in(random, 2):
        advance(draft, crane, end, draft.counts[crane], size)
    hand_over(draft, crane, first, end, other, place, period if _one_in(random, 3) else 0)


@compiled(inline=True)
def _sweep(frame: Frame, draft: Draft, low: int, high: int, begin: int, end: int) -> None:
    """Deal out these cranes' work in these periods again, in the order of the bays."""
    stock = frame.counters[SERVED]
    for bay in range(len(stock)):
        stock[bay] = 0
    for crane in range(low, high):
        for step in range(step_at(draft, crane, begin), step_at(draft, crane, end)):
            stock[draft.bays[crane, step]] += 1
    bay = 0
    for crane in range(low, high):
        for step in range(step_at(draft, crane, begin), step_at(draft, crane, end)):
            while not stock[bay]:
                bay += 1
            draft.bays[crane, step] = bay
            stock[bay] -= 1


@compiled(inline=True)
def _move_block(frame: Frame, draft: Draft, crane: int, random: RandomState) -> None:
    """Some neighbouring cranes' work in some periods is put in another order, or retimed."""
    low, high = crane, crane + 1
    if _one_in(random, 2):
        low, high = below(random, high), len(draft.counts) - below(random, len(draft.counts) - low)
    elif _one_in(random, 3):
        low, high = 0, len(draft.counts)
    one, two = _any_moment(draft, crane, random), _any_moment(draft, crane, random)
    three = _any_moment(draft, crane, random)
    begin, end = min(one, two, three), max(one, two, three)
    middle, kind = one + two + three - begin - end, below(random, 6)
    with_waits = kind > 1 and _one_in(random, 2)
    periods = (1 + below(random, 1 + below(random, len(frame.gangs)))) * (1 - 2 * below(random, 2))
    if kind < 2:
        _sweep(frame, draft, low, high, begin, end)
    for each in range(low, high):
        if kind == 3:  # with the turn below, the two parts change places
            turn_round(draft, each, begin, middle, with_waits)
            turn_round(draft, each, middle, end, with_waits)
        if kind >= 4:
            last = draft.counts[each] if kind == 4 else step_at(draft, each, end)
            advance(draft, each, step_at(draft, each, middle), last, periods)
        elif kind:
            turn_round(draft, each, begin, end, with_waits)


@compiled(inline=True)
def _energy(draft: Draft, weights: FloatArray) -> float:
    total = 0.0
    for mark in (CHANGES, BREAKS, LATENESS, FINISHES):
        total += weights[mark] * draft.marks[mark]
    return total


@compiled()
def shuffle(
    frame: Frame,
    draft: Draft,
    trial: Draft,
    best: Draft,
    ordered_gangs: IntArray,
    weights: FloatArray,
    limits: tuple[float, float, int],
    moves: int,
    random: RandomState,
) -> float:
    """`weights` are by mark, in temperatures. Returns the cost of the best draft.

    `limits` are that cost so far, the noise in a cost, and the least `KEPT`.
    """
    cost, noise, least_kept = limits
    cranes = len(draft.counts)
    for _ in range(moves):
        copy_into(trial, draft)
        crane = below(random, cranes)
        for _ in range(1 + below(random, 3) // 2):
            if _one_in(random, 2):
                _move_piece(trial, crane, random)
            else:
                _move_block(frame, trial, crane, random)
            crane = min(max(crane + below(random, 3) - 1, 0), cranes - 1)
        if _one_in(random, 4):  # nobody waits by choice
            for each in range(cranes):
                advance(trial, each, 0, trial.counts[each], len(frame.gangs))
        most_gangs = ordered_gangs if _one_in(random, 2) else frame.most_gangs
        if not fit(frame, trial, most_gangs) or trial.marks[KEPT] < least_kept:
            continue
        later = trial.marks[COMPLETION] - draft.marks[COMPLETION]
        rise = _energy(trial, weights) - _energy(draft, weights)
        if later > 0 or (not later and rise > -math.log((1 + below(random, 2**20)) / 2**20)):
            continue
        paid = price(frame, trial)
        if paid > cost + noise:
            continue
        copy_into(draft, trial)
        if paid < cost - noise:
            cost = paid
        elif not is_tidier(draft, best):
            continue
        copy_into(best, draft)
    return cost
