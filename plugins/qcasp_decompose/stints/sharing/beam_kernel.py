"""Give one more crane its share of whole lots and its times, in every way that is promising.

The crane keeps one direction. It either takes the first of a bay's lots that are left and works as
early as it can, or the last ones and works as late as it can. Earlier cranes' times are fixed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.chance import RandomState, below
from qcasp_decompose.stints.sharing.filling import fill, least_travel, slack
from qcasp_decompose.stints.ship import Ship, at, gap, place_of
from qcasp_platform import FloatArray, IntArray, compiled

SHARE = np.dtype([(name, np.int32) for name in ("bay", "done", "periods", "begin")], align=True)
OBSTACLE = np.dtype([(name, np.int64) for name in ("place", "begin", "end")], align=True)
BAY = np.dtype(
    [
        # The cuts between which lots are left, and when they may be worked.
        *((name, np.int64) for name in ("low", "high", "opens", "closes")),
        # For the crane in hand: its lots here, and its load and the bays left over before here.
        *((name, np.int64) for name in ("taken", "load", "left_over")),
    ],
    align=True,
)


class Beam(NamedTuple):
    stay: int
    overlap: int
    """How many bays a crane may go on to after it has left work to the next."""
    most_steps: int
    """For one parent."""
    directions: IntArray
    """[crane]: 1 for rightwards, -1 for leftwards, 0 for either."""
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
    bays: NDArray[np.void]
    obstacles: NDArray[np.void]
    draft: NDArray[np.void]
    work: IntArray
    scratch: IntArray
    random: RandomState


@compiled(inline=True)
def _load_parent(ship: Ship, beam: Beam, crane: int, entry: int, late: bool) -> int:
    """Returns the number of obstacles. For late work, time is turned round."""
    for bay in range(ship.bays):
        state = beam.bays[bay]
        state["low"], state["high"] = ship.first_cut[bay], ship.first_cut[bay + 1] - 1
        state["opens"], state["closes"] = ship.earliest[place_of(ship, crane, bay)], beam.stay
        beam.work[bay] = ship.need[bay]
    found = 0
    for earlier in range(crane - 1, -1, -1):
        for number in range(beam.counts[earlier, entry]):
            share, obstacle = beam.shares[earlier, entry, number], beam.obstacles[found]
            obstacle["place"] = place_of(ship, earlier, share["bay"])
            obstacle["begin"], obstacle["end"] = share["begin"], share["begin"] + share["periods"]
            beam.work[share["bay"]] -= share["periods"]
            beam.scratch[found] = share["bay"]
            beam.scratch[len(beam.obstacles) + found] = share["done"]
            found += 1
        entry = beam.parents[earlier, entry]
    first_bay = 0
    while first_bay < ship.bays - 1 and not beam.work[first_bay]:
        first_bay += 1
    for number in range(found - 1, -1, -1):
        obstacle, state = beam.obstacles[number], beam.bays[beam.scratch[number]]
        done = beam.scratch[len(beam.obstacles) + number]
        if done == ship.cuts[state["low"]]:
            while ship.cuts[state["low"]] < done + obstacle["end"] - obstacle["begin"]:
                state["low"] += 1
            state["opens"] = max(state["opens"], obstacle["end"])
        else:
            while ship.cuts[state["high"]] > done:
                state["high"] -= 1
            state["closes"] = min(state["closes"], obstacle["begin"])
    kept = 0
    for number in range(found):
        obstacle = beam.obstacles[number]
        if late:
            obstacle["begin"], obstacle["end"] = (
                beam.stay - obstacle["end"],
                beam.stay - obstacle["begin"],
            )
        if gap(ship, obstacle["place"], place_of(ship, crane, first_bay)) >= 0:
            beam.obstacles[kept] = beam.obstacles[number]
            kept += 1
    for bay in range(ship.bays if late else 0):
        state = beam.bays[bay]
        state["opens"], state["closes"] = beam.stay - state["closes"], beam.stay - state["opens"]
    return kept


@compiled(inline=True)
def _time_draft(
    ship: Ship, beam: Beam, crane: int, count: int, obstacles: int, rightwards: int
) -> bool:
    end, last = 0, 0
    for turn in range(count):
        share = beam.draft[at(turn if rightwards else count - 1 - turn)]
        place, state = place_of(ship, crane, share["bay"]), beam.bays[at(share["bay"])]
        begin = max(state["opens"], end + gap(ship, last, place) if turn else 0)
        number = 0
        while number < obstacles:
            obstacle = beam.obstacles[at(number)]
            wait, number = gap(ship, obstacle["place"], place), number + 1
            if obstacle["begin"] - wait - share["periods"] < begin < obstacle["end"] + wait:
                begin, number = obstacle["end"] + wait, 0
        share["begin"], end, last = begin, begin + share["periods"], place
        if end > state["closes"]:
            return False
    return True


@compiled(inline=True)
def _leaves_time(ship: Ship, beam: Beam, crane: int, count: int, late: bool) -> bool:
    """Whether the work left beside the draft can be done while the crane is out of its way."""
    for bay in range(
        beam.draft[0]["bay"], min(ship.bays, beam.draft[count - 1]["bay"] + ship.reach)
    ):
        if not beam.work[bay]:
            continue
        place = place_of(ship, crane + 1, bay)
        in_turn, head = 0, ship.earliest[place]
        for other in range(max(0, bay - ship.reach + 1), bay + 1):
            in_turn += beam.work[other]
            head = min(head, ship.earliest[place + other - bay])
        first, last, blocked = beam.stay, 0, 0
        for number in range(count):
            share = beam.draft[number]
            wait = gap(ship, place_of(ship, crane, share["bay"]), place)
            if wait >= 0:
                blocked += share["periods"]
                first, last = (
                    min(first, share["begin"] - wait),
                    max(last, share["begin"] + share["periods"] + wait),
                )
                if (
                    share["bay"] == bay
                    and share["begin"] + share["periods"] + wait + beam.work[bay]
                    > beam.stay - head * late
                ):
                    return False
        before, after = first - head * (not late), beam.stay - last - head * late
        if blocked and max(0, before) + max(0, after) < in_turn:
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


@compiled()
def _offer(
    ship: Ship, beam: Beam, crane: int, parent: int, late: bool, obstacles: int, end_bay: int
) -> None:
    """Keep the lots taken before `end_bay` as the crane's share, if they fit and score well."""
    for bay in range(ship.bays):
        beam.scratch[bay] = beam.work[bay]
    score = slack(ship, beam.scratch, crane + 1, beam.stay) + below(beam.random, 1024) / 1024
    if score < max(0.0, beam.scores[beam.heap[0]]):
        return
    count, key = 0, int(late)
    for bay in range(ship.bays):
        state = beam.bays[bay]
        taken = state["taken"] if bay < end_bay else 0
        first = state["high"] - taken if late else state["low"]
        if taken:
            share = beam.draft[count]
            share["bay"], share["done"] = bay, ship.cuts[first]
            share["periods"] = ship.cuts[first + taken] - ship.cuts[first]
            count += 1
        if beam.work[bay]:
            key = key * 1_000_003 + beam.work[bay] * 8191 + first
    for rightwards in range(2 if count > 1 else 1):
        own_key = 2 * key + rightwards
        slot = own_key % len(beam.seen)
        if beam.seen[slot] == own_key or score < beam.scores[beam.heap[0]]:
            continue
        if beam.directions[crane] == (1 if rightwards == late else -1) and count > 1:
            continue
        if _time_draft(ship, beam, crane, count, obstacles, rightwards) and (
            not count or _leaves_time(ship, beam, crane, count, late)
        ):
            beam.seen[slot], entry = own_key, _replace_worst(beam, score)
            beam.counts[crane, entry], beam.parents[crane, entry] = count, parent
            for number in range(count):
                beam.shares[crane, entry, number] = beam.draft[number]
                share = beam.shares[crane, entry, number]
                if late:
                    share["begin"] = beam.stay - share["begin"] - share["periods"]


@compiled(inline=True)
def _extend(ship: Ship, beam: Beam, crane: int, parent: int, late: bool) -> int:
    """Try the crane's shares, bay by bay and from most lots to none. Returns the steps taken."""
    obstacles, first = _load_parent(ship, beam, crane, parent, late), 0
    while first < ship.bays and not beam.work[first]:
        first += 1
    for bay in range(ship.bays):
        beam.bays[bay]["taken"] = 0
    _offer(ship, beam, crane, parent, late, obstacles, 0)
    bay, steps, is_new = first, 1, True
    while first <= bay < ship.bays and steps < beam.most_steps:
        state = beam.bays[bay]
        if bay == first:
            state["load"] = state["left_over"] = 0
        lots = state["high"] - state["low"]
        state["taken"] = taken = lots if is_new else state["taken"] - 1
        whole, is_new = ship.cuts[state["high"]] - ship.cuts[state["low"]], False
        if taken < 0:
            beam.work[bay], state["taken"], bay = whole, 0, bay - 1
            continue
        cut = state["high"] - taken if late else state["low"]
        periods = ship.cuts[cut + taken] - ship.cuts[cut]
        beam.work[bay], load = whole - periods, state["load"] + periods
        room = beam.stay - load - least_travel(ship, crane, first, bay)
        if room < 0:
            continue
        left_over = state["left_over"] + (taken < lots or (lots > 0 and state["left_over"] > 0))
        if left_over and lots:
            steps += 1
            for other in range(ship.bays):
                beam.scratch[other] = beam.work[other]
            fill(ship, beam.scratch, crane, first, bay + 1, beam.stay - load)
            at_best = slack(ship, beam.scratch, crane + 1, beam.stay) + 1
            if at_best <= max(0.0, beam.scores[beam.heap[0]]):
                continue
        if taken:
            _offer(ship, beam, crane, parent, late, obstacles, bay + 1)
        if bay + 1 < ship.bays and left_over <= beam.overlap:
            bay, is_new = bay + 1, True
            beam.bays[bay]["load"], beam.bays[bay]["left_over"] = load, left_over
    return steps


@compiled()
def extend(ship: Ship, beam: Beam, crane: int, parents: IntArray, effort: int) -> tuple[int, int]:
    """Extend the first few parents. Returns how many, and the steps that it took."""
    direction, onward = beam.directions[crane], beam.directions[min(crane + 1, ship.cranes - 1)]
    done = steps = 0
    while done < len(parents) and steps < effort:
        for late in range(2):
            # Of two cranes that sweep the same way, the one behind comes to shared bays last.
            if direction * onward <= 0 or late == (direction > 0):
                steps += 20 + _extend(ship, beam, crane, parents[done], late > 0)
        done += 1
    return done, steps
