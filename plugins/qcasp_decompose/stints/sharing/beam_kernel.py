"""Give one more crane its share of whole lots and its times, in every way that is promising.

As a rule the crane keeps one direction. It either takes the first of a bay's lots that are left and
works as early as it can, or the last ones and works as late as it can. In open bays it may take
others, and then roam. Earlier cranes' times are fixed.
"""

from qcasp_decompose.stints.sharing import frontier
from qcasp_decompose.stints.sharing.drafting import is_promising, look_ahead, next_choice, take
from qcasp_decompose.stints.sharing.entries import STEPS_PER_ESTIMATE, Beam, Branch, Draft
from qcasp_decompose.stints.sharing.frontier import Frontier
from qcasp_decompose.stints.sharing.judging import offer
from qcasp_decompose.stints.ship import FAR, Ship
from qcasp_platform import IntArray, compiled

_LOTS_PER_STEP = 16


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


@compiled()
def _try_shares(ship: Ship, beam: Beam, front: Frontier, branch: Branch) -> int:
    """Bay by bay, and from most lots to none. Returns the steps taken."""
    offer(ship, beam, front, branch, Draft(0, False, 0))
    bay, steps, root = branch.first_bay, 0, beam.steps[branch.first_bay]
    root["exceptions"], root["unloaded"] = 0, FAR
    root["shares"] = root["load"] = root["waited"] = root["left_over"] = root["overlap"] = 0
    root["most_load"], root["head"], root["roams"], root["low"] = FAR, FAR, 0, -1
    while branch.first_bay <= bay < ship.bays:
        now, then = beam.steps[bay], beam.steps[bay + 1]
        is_open = beam.open_bays[bay] and now["exceptions"] < beam.exceptions
        if steps > beam.most_steps or not next_choice(
            now, front.free_lots[bay], branch.late, is_open
        ):
            front.work[bay] = front.free_periods[bay]
            bay -= 1
            continue
        steps += 1 + front.free_lots[bay] // _LOTS_PER_STEP
        if not take(ship, beam, front, branch, bay):
            continue
        goes_on = bay + 1 < ship.bays and then["overlap"] <= beam.overlap
        if goes_on and then["overlap"] > now["overlap"]:
            steps += STEPS_PER_ESTIMATE
            if not is_promising(beam, then, look_ahead(ship, beam, front, branch, bay + 1)):
                continue
        if then["shares"] > now["shares"] and is_promising(
            beam, then, then["unloaded"] + then["load"]
        ):
            steps += offer(
                ship,
                beam,
                front,
                branch,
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
                    branch = Branch(crane, parents[done], first_bay, leftwards, late)
                    steps += 10 + _try_shares(ship, beam, front, branch)
        done += 1
    return done, steps
