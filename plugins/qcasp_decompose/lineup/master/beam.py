"""Search the orders and contractors call by call. Wide enough, the beam is an exact search."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.lineup.master import beam_kernel as kernel
from qcasp_decompose.lineup.master.beam_kernel import Drafts
from qcasp_decompose.lineup.master.menu import MOST_ENDS, NONE, Calls, Menu
from qcasp_decompose.lineup.master.relaxation import Outlook, Tolls


class Beamed(NamedTuple):
    calls: Calls | None
    cost: float
    bound: float
    """On all line-ups that cost less than the limit and than `cost`: inf if there are none."""


def bytes_per_draft(menu: Menu) -> int:
    vessels, contractors = map(int, menu.pair.shape)
    return 5 * (4 * len(menu.first) * (contractors + 1) + 100) + 20 * vessels


def beam_search(
    menu: Menu, tolls: Tolls, outlook: Outlook, width: int, limit: float, stop: NDArray[np.bool_]
) -> Beamed:
    drafts, history, bound = _no_calls(menu, tolls, outlook), [], math.inf
    most_at_once = drafts.free[0].size * (MOST_ENDS + 2)
    pool = _empty(menu, 3 * width + most_at_once)
    for done in range(len(menu.berth)):
        at, cut = np.array([0, 0, most_at_once, done]), math.inf
        while at[0] < len(drafts.cost):
            if stop[0]:
                return Beamed(None, math.inf, -math.inf)
            kernel.extend(menu, tolls, outlook, drafts, pool, at, min(limit, cut))
            order = np.argsort(pool.bound[: at[1]], kind="stable")
            at[1], next_best = kernel.sift(pool, order, width, np.full((len(order) + 1, 3), NONE))
            cut = min(cut, next_best)
            for table in pool:
                table[: at[1]] = table[order[: at[1]]]
        drafts, bound = Drafts._make(table[: at[1]].copy() for table in pool), min(bound, cut)
        if not at[1]:
            return Beamed(None, math.inf, bound)
        history.append(drafts.last_call)
    best = draft = int(drafts.cost.argmin())
    calls = []
    for layer in reversed(history):
        draft, *call = layer[draft].tolist()
        calls.append(call)
    vessel, contractor, start, end = np.array(calls[::-1], np.int64).T.copy()
    pair = menu.pair[vessel, contractor]
    stretch = end - menu.first_end[pair, start] - menu.lag[pair]
    return Beamed(Calls(vessel, contractor, start, end, stretch), float(drafts.cost[best]), bound)


def _empty(menu: Menu, size: int) -> Drafts:
    return Drafts(
        waiting=np.empty((size, len(menu.first)), np.int32),
        free=np.empty((size, len(menu.first), menu.pair.shape[1]), np.int32),
        last_call=np.empty((size, 5), np.int32),
        cost=np.zeros(size),
        refund=np.empty(size),
        bound=np.empty(size),
    )


def _no_calls(menu: Menu, tolls: Tolls, outlook: Outlook) -> Drafts:
    root = _empty(menu, 1)
    root.waiting[0], root.free[0] = menu.first, menu.release[menu.first, None]
    root.refund[0] = tolls.refunds[0]
    root.bound[0] = outlook.least[menu.first, 0].sum() - tolls.refunds[0]
    return root
