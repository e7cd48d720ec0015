"""Give one more crane its share of whole lots and its times, in every way that is promising.

As a rule the crane keeps one direction. It either takes the first of a bay's lots that are left and
works as early as it can, or the last ones and works as late as it can. In open bays it may take
others, and then roam. Earlier cranes' times are fixed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.chance import RandomState, below
from qcasp_decompose.stints.sharing import frontier
from qcasp_decompose.stints.sharing.filling import fill, least_travel, slack
from qcasp_decompose.stints.sharing.frontier import BACKWARDS, FORWARDS, Frontier, Share
from qcasp_decompose.stints.sharing.routing import find_route
from qcasp_decompose.stints.ship import FAR, Ship, at, gap, place_of
from qcasp_platform import FloatArray, IntArray, compiled

_MOST_TRIES = 30
_STEPS_PER_ESTIMATE, _LOTS_PER_STEP = 3, 16
_ROUTES_WHEN_ROAMING = 3

STEP = np.dtype(
    [
        # Of the bay's lots that are left, those from `low` to `high`, or all but those.
        *((name, np.int64) for name in ("low", "high", "all_but")),
        # The rest sum up the bays before: the crane's shares, and the work that it has left over.
        *((name, np.int64) for name in ("shares", "load", "end", "waited", "most_load")),
        *((name, np.int64) for name in ("left_over", "overlap", "head", "roams", "exceptions")),
        # About what the later cranes could spare, less this one's load.
        ("unloaded", np.int64),
    ],
    align=True,
)


class Beam(NamedTuple):
    overlap: int
    """How many bays a crane may go on to after it has left work to the next."""
    open_bays: NDArray[np.bool_]
    """[bay]: whether a crane may take other lots there than the rule says, and turn for it."""
    exceptions: int
    """In how many of those one crane may."""
    detour: float
    """Taken off a score for each exception, for the way that it may cost the next crane."""
    noise: float
    """Up to this much is added to a score, for variety."""
    most_steps: int
    """For one parent."""
    directions: IntArray
    """[crane]: 1 for rightwards, -1 for leftwards, 0 for either."""
    heads: IntArray
    """[crane, bay]: when a later crane can first be there."""
    shares: NDArray[np.void]
    """[crane, entry, share], from left to right."""
    counts: IntArray
    parents: IntArray
    """[crane, entry]"""
    scores: FloatArray
    """[entry] of the crane in hand: what the later cranes can spare. -inf while it is empty."""
    heap: IntArray
    """The entries, with the lowest score first."""
    seen: IntArray
    steps: NDArray[np.void]
    """[bay]"""
    draft: NDArray[np.void]
    turns: NDArray[np.void]
    scratch: IntArray
    random: RandomState


class Manner(NamedTuple):
    """The crane in hand, the entry that it extends, and how it works."""

    crane: int
    parent: int
    first_bay: int
    leftwards: int
    late: int


class Draft(NamedTuple):
    """What the crane in hand has taken so far."""

    shares: int
    roams: bool
    exceptions: int


@compiled(inline=True)
def _load_parent(ship: Ship, beam: Beam, front: Frontier, crane: int, entry: int) -> int:
    frontier.clear(ship, front)
    for earlier in range(crane - 1, -1, -1):
        beam.scratch[earlier], entry = entry, beam.parents[earlier, entry]
    for earlier in range(crane):
        entry = beam.scratch[earlier]
        for number in range(beam.counts[earlier, entry]):
            frontier.add_share(ship, front, earlier, beam.shares[earlier, entry, number])
    return frontier.close(ship, front, crane)


@compiled(inline=True)
def _time_draft(
    ship: Ship, beam: Beam, front: Frontier, manner: Manner, draft: Draft, shuffled: bool
) -> bool:
    count, turns, way = draft.shares, beam.turns, BACKWARDS if manner.late else FORWARDS
    for turn in range(draft.shares):
        turns[turn]["wanted"] = turn if manner.leftwards == manner.late else count - 1 - turn
    if shuffled:  # one of the last few shares gets any turn
        origin = max(0, count - 1 - below(beam.random, 3))
        origin, goal = turns[origin]["wanted"], below(beam.random, count)
        side, moved = 1 if goal > origin else -1, turns[origin]["wanted"]
        for turn in range(origin, goal, side):
            turns[turn]["wanted"] = turns[turn + side]["wanted"]
        turns[goal]["wanted"] = moved
    most_tries = _MOST_TRIES if draft.roams else 0
    return find_route(ship, front, manner.crane, way, beam.draft, turns, count, most_tries)


@compiled(inline=True)
def _in_turn(ship: Ship, front: Frontier, crane: int, bay: int, left_over: int) -> int:
    """How much of the work `left_over` up to a bay must be done one piece after another."""
    within_reach = 0
    for other in range(max(0, bay - ship.reach + 1), bay + 1):
        within_reach += front.work[at(other)]
    return within_reach if crane + 2 < ship.cranes else left_over


@compiled(inline=True)
def _free_between(
    ship: Ship, beam: Beam, crane: int, draft: Draft, bay: int, begin: int, end: int
) -> int:
    """The periods in which the draft is not in the next crane's way at a bay, or a few more."""
    blocked, first, last = 0, FAR, -FAR
    for number in range(draft.shares):
        share = beam.draft[at(number)]
        wait = gap(ship, place_of(ship, crane, share["bay"]), place_of(ship, crane + 1, bay))
        if wait >= 0 and share["begin"] <= end:
            blocked += max(
                0, min(end, share["begin"] + share["periods"]) - max(begin, share["begin"])
            )
            first = min(first, share["begin"] - wait)
            last = max(last, share["begin"] + share["periods"] + wait)
    if draft.roams or first == FAR:
        return max(0, end - begin - blocked)
    return max(0, first - begin) + max(0, end - last)


@compiled(inline=True)
def _leaves_time(ship: Ship, beam: Beam, front: Frontier, manner: Manner, draft: Draft) -> bool:
    """Whether the work left beside the draft can be done while the crane is out of its way."""
    crane, left_over, head = manner.crane, 0, FAR
    for bay in range(
        manner.first_bay, min(ship.bays, beam.draft[draft.shares - 1]["bay"] + ship.reach)
    ):
        if not front.work[bay]:
            continue
        left_over, head = left_over + front.work[bay], min(head, beam.heads[crane, bay])
        free = _free_between(ship, beam, crane, draft, bay, head, front.stay)
        if free < _in_turn(ship, front, crane, bay, left_over):
            return False
        own_before = 0
        for number in range(draft.shares):
            share = beam.draft[number]
            if share["bay"] == bay:
                before = frontier.free_before(ship, front, share) - own_before
                early = _free_between(ship, beam, crane, draft, bay, head, share["begin"])
                if before > early or front.work[bay] - before > free - early:
                    return False
                own_before += share["periods"]
    return True


@compiled(inline=True)
def _replace_worst(beam: Beam, score: float) -> int:
    heap, entry, hole = beam.heap, beam.heap[0], 0
    beam.scores[entry] = score
    while 2 * hole + 1 < len(heap):
        child = 2 * hole + 1
        child += child + 1 < len(heap) and beam.scores[heap[child + 1]] < beam.scores[heap[child]]
        if beam.scores[heap[child]] >= score:
            break
        heap[hole], hole = heap[child], child
    heap[hole] = entry
    return int(entry)


@compiled(inline=True)
def _to_beat(beam: Beam) -> float:
    return float(beam.scores[beam.heap[0]])


@compiled()
def _offer(ship: Ship, beam: Beam, front: Frontier, manner: Manner, draft: Draft) -> int:
    """Keep the draft, if it is new, fits and scores well. Returns its effort, in steps."""
    count, steps = draft.shares, _STEPS_PER_ESTIMATE
    key = 2 * manner.late + manner.leftwards * (count > 1)
    for bay in range(ship.bays):
        beam.scratch[bay] = front.work[bay]
        key = key * 1_000_003 + front.work[bay]
    slot = key % len(beam.seen)
    spare = (
        -1 if beam.seen[slot] == key else slack(ship, beam.scratch, manner.crane + 1, front.stay)
    )
    for route in range(_ROUTES_WHEN_ROAMING if draft.roams and count > 1 else 1):
        score = (
            spare + beam.noise * below(beam.random, 1024) / 1024 - beam.detour * draft.exceptions
        )
        if spare < 0 or score < _to_beat(beam):
            break
        steps += count
        if not _time_draft(ship, beam, front, manner, draft, route > 0):
            break
        if not count or _leaves_time(ship, beam, front, manner, draft):
            beam.seen[slot], entry = key, _replace_worst(beam, score)
            beam.counts[manner.crane, entry] = count
            beam.parents[manner.crane, entry] = manner.parent
            for number in range(count):
                beam.shares[manner.crane, entry, number] = beam.draft[number]
    return steps


@compiled(inline=True)
def _next_choice(step: Share, lots: int, late: int, is_open: bool) -> bool:
    """From all lots to none by the rule, and then the exceptions. False after the last."""
    low, high = step["low"], step["high"]
    if low < 0:
        step["low"], step["high"], step["all_but"] = 0, lots, 0
        return True
    if not step["all_but"] and low < high and (high == lots if late else low == 0):
        step["low"], step["high"] = low + late, high - (1 - late)
        return True
    if not is_open:
        return False
    if not step["all_but"] and 0 < low < high < lots:
        step["all_but"] = 1
        return True
    # Each range that does not touch the end at which the rule takes lots.
    first, end = 1 - late, lots - late
    low, high = (
        (first, first + 1) if low == high else (low, high + 1) if high < end else (low + 1, low + 2)
    )
    step["low"], step["high"], step["all_but"] = low, high, 0
    return bool(high <= end)


@compiled(inline=True)
def _draft_lots(ship: Ship, beam: Beam, front: Frontier, bay: int) -> int:
    """Add the step's lots to the draft. Returns their periods."""
    step, then, periods, follower = beam.steps[bay], beam.steps[bay + 1], 0, -1
    for number in range(front.free_lots[bay]):
        if (step["low"] <= number < step["high"]) != (step["all_but"] > 0):
            lot = front.free[at(ship.first_cut[bay] + number)]
            if lot != follower:
                share = beam.draft[at(then["shares"])]
                share["bay"], share["lot"], share["periods"] = bay, lot, 0
                then["shares"] += 1
            length, follower = ship.cuts[at(lot + 1)] - ship.cuts[at(lot)], lot + 1
            beam.draft[at(then["shares"] - 1)]["periods"] += length
            periods += length
    return periods


@compiled(inline=True)
def _take(ship: Ship, beam: Beam, front: Frontier, manner: Manner, bay: int) -> bool:
    """Draft the step's lots of a bay, and sum up for the next. False if they do not fit."""
    beam.steps[bay + 1] = beam.steps[bay]
    now, then, crane = beam.steps[bay], beam.steps[bay + 1], manner.crane
    periods, lots = _draft_lots(ship, beam, front, bay), front.free_lots[bay]
    front.work[bay] = front.free_periods[bay] - periods
    then["load"] += periods
    then["left_over"] += front.work[bay]
    then["overlap"] += then["left_over"] > 0 and lots > 0
    then["exceptions"] += now["high"] < lots if manner.late else now["low"] > 0
    then["roams"] |= beam.open_bays[bay] and 0 < periods < ship.need[bay]
    if front.work[bay]:
        # Whatever the crane does from within reach of here on keeps the others off this work.
        out_of_the_way = beam.steps[max(manner.first_bay, bay - ship.reach + 1)]["load"]
        then["head"] = min(now["head"], beam.heads[crane, bay])
        free = front.stay - then["head"] - _in_turn(ship, front, crane, bay, then["left_over"])
        then["most_load"] = min(now["most_load"], out_of_the_way + max(0, free))
    if then["load"] > then["most_load"]:
        return False
    if not periods:
        return True
    if then["roams"]:
        return bool(then["load"] + least_travel(ship, crane, manner.first_bay, bay) <= front.stay)
    # Time runs in the way in which the crane goes from left to right.
    way = BACKWARDS if manner.leftwards else FORWARDS
    ready = ship.earliest[place_of(ship, crane, bay)] * (not manner.leftwards)
    if now["shares"]:
        ready = now["end"] + gap(ship, beam.draft[now["shares"] - 1]["bay"], bay)
    begin = frontier.first_opening(ship, front, way, crane, beam.draft[now["shares"]], ready)
    then["end"], then["waited"] = begin + periods, now["waited"] + begin - ready
    return begin >= 0


@compiled(inline=True)
def _look_ahead(ship: Ship, beam: Beam, front: Frontier, manner: Manner, bay: int) -> int:
    """What the later cranes could spare if this one went on from `bay` with any part of it all."""
    step, crane = beam.steps[bay], manner.crane
    for other in range(ship.bays):
        beam.scratch[other] = front.work[other]
    travel = least_travel(ship, crane, manner.first_bay, ship.bays - 1)
    periods = min(front.stay - step["waited"], step["most_load"] + travel) - step["load"]
    fill(ship, beam.scratch, crane, manner.first_bay, bay, periods)
    load = step["load"]
    for other in range(bay, ship.bays):
        load += front.work[at(other)] - beam.scratch[at(other)]
    spare = slack(ship, beam.scratch, crane + 1, front.stay)
    step["unloaded"] = spare - load
    return spare


@compiled(inline=True)
def _is_promising(beam: Beam, step: Share, spare: int) -> bool:
    return bool(
        spare >= 0 and spare + beam.noise - beam.detour * step["exceptions"] > _to_beat(beam)
    )


@compiled()
def _try_shares(ship: Ship, beam: Beam, front: Frontier, manner: Manner) -> int:
    """Bay by bay, and from most lots to none. Returns the steps taken."""
    _offer(ship, beam, front, manner, Draft(0, False, 0))
    bay, steps, root = manner.first_bay, 0, beam.steps[manner.first_bay]
    root["exceptions"], root["unloaded"] = 0, FAR
    root["shares"] = root["load"] = root["waited"] = root["left_over"] = root["overlap"] = 0
    root["most_load"], root["head"], root["roams"], root["low"] = FAR, FAR, 0, -1
    while manner.first_bay <= bay < ship.bays:
        now, then = beam.steps[bay], beam.steps[bay + 1]
        is_open = beam.open_bays[bay] and now["exceptions"] < beam.exceptions
        if steps > beam.most_steps or not _next_choice(
            now, front.free_lots[bay], manner.late, is_open
        ):
            front.work[bay] = front.free_periods[bay]
            bay -= 1
            continue
        steps += 1 + front.free_lots[bay] // _LOTS_PER_STEP
        if not _take(ship, beam, front, manner, bay):
            continue
        goes_on = bay + 1 < ship.bays and then["overlap"] <= beam.overlap
        if goes_on and then["overlap"] > now["overlap"]:
            steps += _STEPS_PER_ESTIMATE
            if not _is_promising(beam, then, _look_ahead(ship, beam, front, manner, bay + 1)):
                continue
        if then["shares"] > now["shares"] and _is_promising(
            beam, then, then["unloaded"] + then["load"]
        ):
            steps += _offer(
                ship,
                beam,
                front,
                manner,
                Draft(then["shares"], then["roams"] > 0, then["exceptions"]),
            )
        if goes_on:
            then["low"], bay = -1, bay + 1
    return steps


@compiled()
def extend(
    ship: Ship, beam: Beam, front: Frontier, crane: int, parents: IntArray, effort: int
) -> tuple[int, int]:
    """Extend the first few parents. Returns how many, and the steps that it took."""
    direction, onward = beam.directions[crane], beam.directions[min(crane + 1, ship.cranes - 1)]
    done = steps = 0
    while done < len(parents) and steps < effort:
        first_bay = _load_parent(ship, beam, front, crane, parents[done])
        for leftwards in range(2):
            for late in range(2):
                # Of two cranes that sweep the same way, the one behind comes to shared bays last.
                in_order = direction * onward <= 0 or late != leftwards
                if in_order and direction != 2 * leftwards - 1:
                    manner = Manner(crane, parents[done], first_bay, leftwards, late)
                    steps += 10 + _try_shares(ship, beam, front, manner)
        done += 1
    return done, steps
