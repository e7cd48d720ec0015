"""Draft one crane's share bay by bay, and see early what cannot lead anywhere."""

from qcasp_decompose.stints.sharing import frontier
from qcasp_decompose.stints.sharing.entries import Beam, Branch, to_beat
from qcasp_decompose.stints.sharing.filling import fill, least_travel, slack
from qcasp_decompose.stints.sharing.frontier import BACKWARDS, FORWARDS, Frontier, Share
from qcasp_decompose.stints.ship import Ship, at, gap, place_of
from qcasp_platform import compiled


@compiled(inline=True)
def in_turn(ship: Ship, front: Frontier, crane: int, bay: int, left_over: int) -> int:
    """How much of the work `left_over` up to a bay must be done one piece after another."""
    within_reach = 0
    for other in range(max(0, bay - ship.reach + 1), bay + 1):
        within_reach += front.work[at(other)]
    return within_reach if crane + 2 < ship.cranes else left_over


@compiled(inline=True)
def next_choice(step: Share, lots: int, late: int, is_open: bool) -> bool:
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
def take(ship: Ship, beam: Beam, front: Frontier, branch: Branch, bay: int) -> bool:
    """Draft the step's lots of a bay, and sum up for the next. False if they do not fit."""
    beam.steps[bay + 1] = beam.steps[bay]
    now, then, crane = beam.steps[bay], beam.steps[bay + 1], branch.crane
    periods, lots = _draft_lots(ship, beam, front, bay), front.free_lots[bay]
    front.work[bay] = front.free_periods[bay] - periods
    then["load"] += periods
    then["left_over"] += front.work[bay]
    then["overlap"] += then["left_over"] > 0 and lots > 0
    then["exceptions"] += now["high"] < lots if branch.late else now["low"] > 0
    then["roams"] |= beam.open_bays[bay] and 0 < periods < ship.need[bay]
    if front.work[bay]:
        # Whatever the crane does from within reach of here on keeps the others off this work.
        out_of_the_way = beam.steps[max(branch.first_bay, bay - ship.reach + 1)]["load"]
        then["head"] = min(now["head"], beam.heads[crane, bay])
        free = front.stay - then["head"] - in_turn(ship, front, crane, bay, then["left_over"])
        then["most_load"] = min(now["most_load"], out_of_the_way + max(0, free))
    if then["load"] > then["most_load"]:
        return False
    if not periods:
        return True
    if then["roams"]:
        return bool(then["load"] + least_travel(ship, crane, branch.first_bay, bay) <= front.stay)
    # Time runs in the way in which the crane goes from left to right.
    way = BACKWARDS if branch.leftwards else FORWARDS
    ready = 0 if branch.leftwards else ship.earliest[place_of(ship, crane, bay)]
    if now["shares"]:
        ready = now["end"] + gap(ship, beam.draft[now["shares"] - 1]["bay"], bay)
    begin = frontier.first_opening(ship, front, way, crane, beam.draft[now["shares"]], ready)
    then["end"], then["waited"] = begin + periods, now["waited"] + begin - ready
    return begin >= 0


@compiled(inline=True)
def look_ahead(ship: Ship, beam: Beam, front: Frontier, branch: Branch, bay: int) -> int:
    """What the later cranes could spare if this one went on from `bay` with any part of it all."""
    step, crane = beam.steps[bay], branch.crane
    for other in range(ship.bays):
        beam.scratch[other] = front.work[other]
    travel = least_travel(ship, crane, branch.first_bay, ship.bays - 1)
    periods = min(front.stay - step["waited"], step["most_load"] + travel) - step["load"]
    fill(ship, beam.scratch, crane, branch.first_bay, bay, periods)
    load = step["load"]
    for other in range(bay, ship.bays):
        load += front.work[at(other)] - beam.scratch[at(other)]
    spare = slack(ship, beam.scratch, crane + 1, front.stay)
    step["unloaded"] = spare - load
    return spare


@compiled(inline=True)
def is_promising(beam: Beam, step: Share, spare: int) -> bool:
    return bool(
        spare >= 0 and spare + beam.noise - beam.detour * step["exceptions"] > to_beat(beam)
    )
