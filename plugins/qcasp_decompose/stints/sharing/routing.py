"""Put one crane's shares in an order that fits around the cranes before it."""

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.stints.sharing.frontier import BACKWARDS, Frontier, first_opening
from qcasp_decompose.stints.ship import Ship, at, gap
from qcasp_platform import compiled

TURN = np.dtype([(name, np.int64) for name in ("wanted", "rank", "end", "used")], align=True)
"""By turn: the share that is `wanted` then, and the `rank` in that order of the one that is tried.
By share: whether it is `used`."""


@compiled(inline=True)
def _after_own_lots(
    ship: Ship, draft: NDArray[np.void], turns: NDArray[np.void], count: int, number: int, way: int
) -> int:
    """When the crane's share before it in the bay lets a share begin; -1 if that is to come."""
    other = number + 1 if way == BACKWARDS else number - 1
    if not 0 <= other < count or draft[at(other)]["bay"] != draft[at(number)]["bay"]:
        return 0
    lower, upper = draft[min(number, other)], draft[max(number, other)]
    between = ship.cuts[upper["lot"]] - ship.cuts[lower["lot"]] - lower["periods"]
    return int(
        draft[other]["begin"] + draft[other]["periods"] + between if turns[other]["used"] else -1
    )


@compiled()
def find_route(
    ship: Ship,
    front: Frontier,
    crane: int,
    way: int,
    draft: NDArray[np.void],
    turns: NDArray[np.void],
    count: int,
    most_tries: int,
) -> bool:
    """Time the shares as early as can be in that way of time, as near the wanted order as fits."""
    load = turn = 0
    for number in range(count):
        turns[number]["used"], load = 0, load + draft[number]["periods"]
    turns[0]["rank"] = -1
    while 0 <= turn < count and most_tries >= 0:
        now = turns[at(turn)]
        now["rank"] += 1
        if now["rank"] == count:
            turn -= 1
            undone = turns[turns[max(0, turn)]["rank"] % count]["wanted"]
            turns[undone]["used"], load = 0, load + draft[undone]["periods"]
            continue
        number = turns[at(now["rank"])]["wanted"]
        if turns[at(number)]["used"]:
            continue
        share, begin = draft[at(number)], _after_own_lots(ship, draft, turns, count, number, way)
        if turn and begin >= 0:
            before = turns[turn - 1]
            last = draft[turns[before["rank"]]["wanted"]]
            begin = max(begin, before["end"] + gap(ship, last["bay"], share["bay"]))
        begin = first_opening(ship, front, way, crane, share, begin) if begin >= 0 else -1
        if begin < 0 or begin + load > front.stay:
            most_tries -= 1
            continue
        share["begin"], now["end"] = begin, begin + share["periods"]
        turns[at(number)]["used"], load, turn = 1, load - share["periods"], turn + 1
        turns[turn]["rank"] = -1
    for number in range(count if way == BACKWARDS else 0):
        draft[number]["begin"] = front.stay - draft[number]["begin"] - draft[number]["periods"]
    return turn == count
