"""Time a finished draft, and give it a place in the beam if it earns one."""

from qcasp_decompose.chance import below
from qcasp_decompose.stints.sharing import frontier
from qcasp_decompose.stints.sharing.drafting import in_turn
from qcasp_decompose.stints.sharing.entries import (
    STEPS_PER_ESTIMATE,
    Beam,
    Branch,
    Draft,
    replace_worst,
    to_beat,
)
from qcasp_decompose.stints.sharing.filling import slack
from qcasp_decompose.stints.sharing.frontier import BACKWARDS, FORWARDS, Frontier
from qcasp_decompose.stints.sharing.routing import find_route
from qcasp_decompose.stints.ship import FAR, Ship, at, gap, place_of
from qcasp_platform import compiled

_MOST_TRIES = 30
_ROUTES_WHEN_ROAMING = 3


@compiled(inline=True)
def _time_draft(
    ship: Ship, beam: Beam, front: Frontier, branch: Branch, draft: Draft, shuffled: bool
) -> bool:
    count, turns, way = draft.shares, beam.turns, BACKWARDS if branch.late else FORWARDS
    for turn in range(draft.shares):
        turns[turn]["wanted"] = turn if branch.leftwards == branch.late else count - 1 - turn
    if shuffled:  # one of the last few shares gets any turn
        origin = max(0, count - 1 - below(beam.random, 3))
        origin, goal = turns[origin]["wanted"], below(beam.random, count)
        side, moved = 1 if goal > origin else -1, turns[origin]["wanted"]
        for turn in range(origin, goal, side):
            turns[turn]["wanted"] = turns[turn + side]["wanted"]
        turns[goal]["wanted"] = moved
    most_tries = _MOST_TRIES if draft.roams else 0
    return find_route(ship, front, branch.crane, way, beam.draft, turns, count, most_tries)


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
def _leaves_time(ship: Ship, beam: Beam, front: Frontier, branch: Branch, draft: Draft) -> bool:
    """Whether the work left beside the draft can be done while the crane is out of its way."""
    crane, left_over, head = branch.crane, 0, FAR
    for bay in range(
        branch.first_bay, min(ship.bays, beam.draft[draft.shares - 1]["bay"] + ship.reach)
    ):
        if not front.work[bay]:
            continue
        left_over, head = left_over + front.work[bay], min(head, beam.heads[crane, bay])
        free = _free_between(ship, beam, crane, draft, bay, head, front.stay)
        if free < in_turn(ship, front, crane, bay, left_over):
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


@compiled()
def offer(ship: Ship, beam: Beam, front: Frontier, branch: Branch, draft: Draft) -> int:
    """Keep the draft, if it is new, fits and scores well. Returns its effort, in steps."""
    count, steps = draft.shares, STEPS_PER_ESTIMATE
    key = 2 * branch.late + branch.leftwards * (count > 1)
    for bay in range(ship.bays):
        beam.scratch[bay] = front.work[bay]
        key = key * 1_000_003 + front.work[bay]
    slot = key % len(beam.seen)
    spare = (
        -1 if beam.seen[slot] == key else slack(ship, beam.scratch, branch.crane + 1, front.stay)
    )
    for route in range(_ROUTES_WHEN_ROAMING if draft.roams and count > 1 else 1):
        score = (
            spare + beam.noise * below(beam.random, 1024) / 1024 - beam.detour * draft.exceptions
        )
        if spare < 0 or score < to_beat(beam):
            break
        steps += count
        if not _time_draft(ship, beam, front, branch, draft, route > 0):
            break
        if not count or _leaves_time(ship, beam, front, branch, draft):
            beam.seen[slot], entry = key, replace_worst(beam, score)
            beam.counts[branch.crane, entry] = count
            beam.parents[branch.crane, entry] = branch.parent
            for number in range(count):
                beam.shares[branch.crane, entry, number] = beam.draft[number]
    return steps
