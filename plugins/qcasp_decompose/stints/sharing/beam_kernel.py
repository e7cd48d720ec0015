"""Give one more crane its share of whole lots and its times, in every way that is promising.

The crane keeps one direction. It either takes the first of a bay's lots that are left and works as
early as it can, or the last ones and works as late as it can. Earlier cranes' times are fixed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.chance import RandomState, below
from qcasp_decompose.stints.sharing import frontier
from qcasp_decompose.stints.sharing.filling import fill, least_travel, slack
from qcasp_decompose.stints.sharing.frontier import BACKWARDS, FORWARDS, Frontier
from qcasp_decompose.stints.ship import FAR, Ship, at, gap, place_of
from qcasp_platform import FloatArray, IntArray, compiled

STEP = np.dtype(
    [
        ("taken", np.int64),  # lots, of this bay
        # The rest sum up the bays before: the crane's shares, and the work that it has left over.
        *((name, np.int64) for name in ("shares", "load", "end", "waited", "most_load")),
        *((name, np.int64) for name in ("left_over", "overlap", "head")),
    ],
    align=True,
)


class Beam(NamedTuple):
    overlap: int
    """How many bays a crane may go on to after it has left work to the next."""
    relief: int
    """How much of that work the cranes beyond the next may be counted on to take."""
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
    """[entry] of the crane in hand: what the later cranes can spare. -1 while it is empty."""
    heap: IntArray
    """The entries, with the lowest score first."""
    seen: IntArray
    steps: NDArray[np.void]
    """[bay]"""
    draft: NDArray[np.void]
    scratch: IntArray
    random: RandomState


class Manner(NamedTuple):
    """The crane in hand, the entry that it extends, and how it works."""

    crane: int
    parent: int
    first_bay: int
    leftwards: int
    late: int


@compiled(inline=True)
def _load_parent(ship: Ship, beam: Beam, front: Frontier, crane: int, entry: int) -> int:
    frontier.clear(ship, front, crane)
    for earlier in range(crane - 1, -1, -1):
        beam.scratch[earlier], entry = entry, beam.parents[earlier, entry]
    for earlier in range(crane):
        entry = beam.scratch[earlier]
        for number in range(beam.counts[earlier, entry]):
            frontier.add_share(ship, front, earlier, beam.shares[earlier, entry, number])
    return frontier.close(ship, front, crane)


@compiled(inline=True)
def _time_draft(ship: Ship, beam: Beam, front: Frontier, manner: Manner, count: int) -> bool:
    way, end, last = BACKWARDS if manner.late else FORWARDS, 0, 0
    for turn in range(count):
        share = beam.draft[at(turn if manner.leftwards == manner.late else count - 1 - turn)]
        place = place_of(ship, manner.crane, share["bay"])
        begin = end + gap(ship, last, place) if turn else 0
        begin = frontier.first_opening(
            ship, front, way, manner.crane, share["bay"], share["periods"], begin
        )
        if begin < 0:
            return False
        end, last = begin + share["periods"], place
        share["begin"] = front.stay - end if manner.late else begin
    return True


@compiled(inline=True)
def _in_turn(ship: Ship, beam: Beam, front: Frontier, crane: int, bay: int, left_over: int) -> int:
    """How much of the work `left_over` up to a bay must be done one piece after another."""
    within_reach = 0
    for other in range(max(0, bay - ship.reach + 1), bay + 1):
        within_reach += front.work[at(other)]
    return max(within_reach, left_over - beam.relief * (crane + 2 < ship.cranes))


@compiled(inline=True)
def _leaves_time(ship: Ship, beam: Beam, front: Frontier, manner: Manner, count: int) -> bool:
    """Whether the work left beside the draft can be done while the crane is out of its way."""
    crane, left_over, head = manner.crane, 0, FAR
    for bay in range(manner.first_bay, min(ship.bays, beam.draft[count - 1]["bay"] + ship.reach)):
        if not front.work[bay]:
            continue
        left_over, head = left_over + front.work[bay], min(head, beam.heads[crane, bay])
        first, last, is_shared = FAR, 0, False
        for number in range(count):
            share = beam.draft[number]
            wait = gap(ship, place_of(ship, crane, share["bay"]), place_of(ship, crane + 1, bay))
            if wait >= 0:
                first = min(first, share["begin"] - wait)
                last = max(last, share["begin"] + share["periods"] + wait)
                is_shared |= share["bay"] == bay
        before, after = max(0, first - head), max(0, front.stay - last)
        if before + after < _in_turn(ship, beam, front, crane, bay, left_over):
            return False
        if is_shared and (before if manner.late else after) < front.work[bay]:
            return False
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
    return float(max(0.0, beam.scores[beam.heap[0]]))


@compiled()
def _offer(ship: Ship, beam: Beam, front: Frontier, manner: Manner, count: int) -> None:
    """Keep the first `count` shares of the draft, if they are new, fit and score well."""
    key = 2 * manner.late + manner.leftwards * (count > 1)
    for bay in range(ship.bays):
        beam.scratch[bay] = front.work[bay]
        key = key * 1_000_003 + front.work[bay]
    slot = key % len(beam.seen)
    if beam.seen[slot] == key:
        return
    score = (
        slack(ship, beam.scratch, manner.crane + 1, front.stay) + below(beam.random, 1024) / 1024
    )
    if score < _to_beat(beam) or not _time_draft(ship, beam, front, manner, count):
        return
    if not count or _leaves_time(ship, beam, front, manner, count):
        beam.seen[slot], entry = key, _replace_worst(beam, score)
        beam.counts[manner.crane, entry], beam.parents[manner.crane, entry] = count, manner.parent
        for number in range(count):
            beam.shares[manner.crane, entry, number] = beam.draft[number]


@compiled(inline=True)
def _take(ship: Ship, beam: Beam, front: Frontier, manner: Manner, bay: int) -> bool:
    """Draft the step's lots of a bay, and sum up for the next. False if they do not fit.

    Time runs in the way in which the crane goes from left to right.
    """
    beam.steps[bay + 1] = beam.steps[bay]
    now, then, crane = beam.steps[bay], beam.steps[bay + 1], manner.crane
    cut = front.high[bay] - now["taken"] if manner.late else front.low[bay]
    periods = ship.cuts[cut + now["taken"]] - ship.cuts[cut]
    front.work[bay] = ship.cuts[front.high[bay]] - ship.cuts[front.low[bay]] - periods
    then["load"] += periods
    then["left_over"] += front.work[bay]
    then["overlap"] += then["left_over"] > 0 and front.high[bay] > front.low[bay]
    if front.work[bay]:
        # Whatever the crane does from within reach of here on keeps the others off this work.
        out_of_the_way = beam.steps[max(manner.first_bay, bay - ship.reach + 1)]["load"]
        free = front.stay - _in_turn(ship, beam, front, crane, bay, then["left_over"])
        then["head"] = min(now["head"], beam.heads[crane, bay])
        free -= then["head"]
        then["most_load"] = min(now["most_load"], out_of_the_way + max(0, free))
    if not periods:
        return True
    way, share = BACKWARDS if manner.leftwards else FORWARDS, beam.draft[now["shares"]]
    ready = ship.earliest[place_of(ship, crane, bay)] * (not manner.leftwards)
    if now["shares"]:
        ready = now["end"] + gap(ship, beam.draft[now["shares"] - 1]["bay"], bay)
    begin = frontier.first_opening(ship, front, way, crane, bay, periods, ready)
    share["bay"], share["done"], share["periods"] = bay, ship.cuts[cut], periods
    then["shares"], then["end"] = now["shares"] + 1, begin + periods
    then["waited"] += begin - ready
    return bool(begin >= 0 and then["load"] <= then["most_load"])


@compiled(inline=True)
def _spare_at_best(ship: Ship, beam: Beam, front: Frontier, manner: Manner, bay: int) -> int:
    """What the later cranes could spare if this one went on from `bay` with any part of the work."""
    step, crane = beam.steps[bay], manner.crane
    for other in range(ship.bays):
        beam.scratch[other] = front.work[other]
    travel = least_travel(ship, crane, manner.first_bay, ship.bays - 1)
    periods = min(front.stay - step["waited"], step["most_load"] + travel) - step["load"]
    fill(ship, beam.scratch, crane, manner.first_bay, bay, periods)
    return slack(ship, beam.scratch, crane + 1, front.stay)


@compiled()
def _try_shares(ship: Ship, beam: Beam, front: Frontier, manner: Manner) -> int:
    """Bay by bay, and from most lots to none. Returns the steps taken."""
    _offer(ship, beam, front, manner, 0)
    bay, steps, root = manner.first_bay, 0, beam.steps[manner.first_bay]
    root["shares"] = root["load"] = root["waited"] = root["left_over"] = root["overlap"] = 0
    root["most_load"] = root["head"] = root["taken"] = FAR
    while manner.first_bay <= bay < ship.bays:
        now, then = beam.steps[bay], beam.steps[bay + 1]
        now["taken"] = min(now["taken"] - 1, front.high[bay] - front.low[bay])
        if now["taken"] < 0 or steps > beam.most_steps:
            front.work[bay] = ship.cuts[front.high[bay]] - ship.cuts[front.low[bay]]
            bay -= 1
            continue
        if not _take(ship, beam, front, manner, bay):
            continue
        if then["overlap"] > now["overlap"]:
            steps += 1
            if _spare_at_best(ship, beam, front, manner, bay + 1) + 1 <= _to_beat(beam):
                continue
        if now["taken"]:
            _offer(ship, beam, front, manner, then["shares"])
        if bay + 1 < ship.bays and then["overlap"] <= beam.overlap:
            then["taken"], bay = FAR, bay + 1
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
