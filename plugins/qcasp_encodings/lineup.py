"""Read a line-up's keys as the vessels' turns and contractors."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_platform import FORBIDDEN, IntArray, Problem


class Lineup(NamedTuple):
    """Berths are those in use, counted from 0 on the left. Periods count from 0."""

    berth: IntArray
    """[vessel]"""
    ready: IntArray
    """[vessel]"""
    is_begun: NDArray[np.bool_]
    """[vessel]: in a replan, whether it holds its berth already."""
    first_in_line: IntArray
    """[berth]"""
    next_in_line: IntArray
    """[vessel]: the one after it at its berth, or -1."""
    stay: IntArray
    """[vessel, contractor]: the shortest, or 0 if the pair is in no valid plan."""
    latest_end: IntArray
    """[vessel, contractor]: the period after the last in which it may be completed."""
    usual_stay: float
    changeover: int


def lineup_of(problem: Problem) -> Lineup:
    instance = problem.instance
    berths, berth = np.unique([each.berth or 0 for each in instance.vessels], return_inverse=True)
    first_in_line, next_in_line = np.full(len(berths), -1), np.empty(len(berth), np.int64)
    for vessel in reversed(range(len(berth))):
        next_in_line[vessel], first_in_line[berth[vessel]] = first_in_line[berth[vessel]], vessel
    stay, latest_end = np.zeros((2, len(berth), len(instance.contractors)), np.int64)
    for pair in problem.candidates:
        at = pair.vessel_index, pair.contractor_index
        allowed = problem.tariff(pair).completion < FORBIDDEN
        stay[at], latest_end[at] = pair.shortest_stay, pair.periods - allowed[::-1].argmax()
    any_pairs = [problem.pair(vessel, 0) for vessel in range(len(berth))]
    return Lineup(
        berth=berth.astype(np.int64),
        ready=np.array([pair.first_period for pair in any_pairs], np.int64),
        is_begun=np.array([pair.is_begun for pair in any_pairs]),
        first_in_line=first_in_line,
        next_in_line=next_in_line,
        stay=stay,
        latest_end=latest_end,
        usual_stay=float(stay.max(axis=1).mean()) + instance.rules.changeover,
        changeover=instance.rules.changeover,
    )
