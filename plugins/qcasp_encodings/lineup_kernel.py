"""Call a line-up's vessels one at a time, in all plans of a batch at once."""

import numpy as np

from qcasp_encodings.lineup import Lineup
from qcasp_platform import FloatArray, IntArray, compiled
from qcasp_platform.kernels import side_by_side

_TURN_RANGE = 2.0  # in usual stays
_NEAR_THE_END = 1e-3  # keeps a bias finite at keys of 0 and 1


@compiled(inline=True)
def _bias(key: float) -> float:
    """Mostly small, but without a limit, so that any contractor is worth any wait at some key."""
    centred = 2 * key - 1
    return centred**3 / (1 + _NEAR_THE_END - abs(centred)) / 4


@compiled(inline=True)
def _choose_contractor(lineup: Lineup, vessel: int, keys: FloatArray, free: IntArray) -> int:
    """Whoever would end first, as the keys see it. One that cannot be in time comes last."""
    chosen, least = 0, (np.inf, np.inf)
    for contractor, stay in enumerate(lineup.stay[vessel]):
        if stay:
            end = max(lineup.ready[vessel], free[contractor]) + stay
            overrun = float(max(0, end - lineup.latest_end[vessel, contractor]))
            rank = (overrun, end - lineup.usual_stay * _bias(keys[contractor]))
            if rank < least:
                chosen, least = contractor, rank
    return chosen


@compiled()
def call_next(
    lineup: Lineup, keys: FloatArray, free: IntArray, in_line: IntArray, calls: IntArray
) -> None:
    """Of the vessels first in line at their berths, take the one that can begin first.

    keys[plan, vessel] has its turn, and then one for each contractor. free[plan, berth, contractor]
    is when nothing is in the way any more. calls[:, plan] gets vessel, contractor and first period.
    """
    for plan in range(len(keys)):
        least = (np.inf, 0)
        for berth, vessel in enumerate(in_line[plan]):
            if vessel < 0:
                continue
            own = keys[plan, vessel]
            contractor = _choose_contractor(lineup, vessel, own[1:], free[plan, berth])
            first = max(lineup.ready[vessel], free[plan, berth, contractor])
            turn = first + _TURN_RANGE * lineup.usual_stay * (2 * own[0] - 1) ** 3
            rank = (-np.inf if lineup.is_begun[vessel] else turn, lineup.ready[vessel])
            if rank < least:
                least = rank
                calls[0, plan], calls[1, plan], calls[2, plan] = vessel, contractor, first
        in_line[plan, lineup.berth[calls[0, plan]]] = lineup.next_in_line[calls[0, plan]]


@compiled()
def hold_quay(lineup: Lineup, calls: IntArray, ends: IntArray, free: IntArray) -> None:
    """Make all that the called vessels are in the way of wait until they have ended."""
    for plan in range(len(free)):
        here, serving = lineup.berth[calls[0, plan]], calls[1, plan]
        for berth in range(free.shape[1]):
            for contractor in range(free.shape[2]):
                if not side_by_side(here, serving, berth, contractor):
                    at = (plan, berth, contractor)
                    free[at] = max(free[at], ends[plan] + lineup.changeover)
