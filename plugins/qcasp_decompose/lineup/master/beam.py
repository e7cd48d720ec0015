"""Search the orders and contractors call by call. Wide enough, the beam is an exact search."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcasp_decompose.lineup.master import beam_kernel as kernel
from qcasp_decompose.lineup.master.beam_kernel import Nodes
from qcasp_decompose.lineup.master.relaxation import CostToGo, Multipliers
from qcasp_decompose.lineup.master.table import MOST_ENDS, NONE, Calls, CallTable, soonest_end


class Beamed(NamedTuple):
    calls: Calls | None
    cost: float
    bound: float
    """On all line-ups that cost less than the limit and than `cost`: inf if there are none."""


def bytes_per_node(table: CallTable) -> int:
    vessels, contractors = map(int, table.pair.shape)
    return 5 * (4 * len(table.first) * (contractors + 1) + 100) + 20 * vessels


def beam_search(
    table: CallTable,
    multipliers: Multipliers,
    to_go: CostToGo,
    width: int,
    limit: float,
    stop: NDArray[np.bool_],
) -> Beamed:
    nodes, history, bound = _no_calls(table, multipliers, to_go), [], math.inf
    most_at_once = nodes.free[0].size * (MOST_ENDS + 2)
    children = _empty(table, 3 * width + most_at_once)
    for done in range(len(table.berth)):
        at, cut = np.array([0, 0, most_at_once, done]), math.inf
        while at[0] < len(nodes.cost):
            if stop[0]:
                return Beamed(None, math.inf, -math.inf)
            kernel.extend(table, multipliers, to_go, nodes, children, at, min(limit, cut))
            order = np.argsort(children.bound[: at[1]], kind="stable")
            at[1], next_best = kernel.sift(
                children, order, width, np.full((len(order) + 1, 3), NONE)
            )
            cut = min(cut, next_best)
            for array in children:
                array[: at[1]] = array[order[: at[1]]]
        nodes, bound = Nodes._make(array[: at[1]].copy() for array in children), min(bound, cut)
        if not at[1]:
            return Beamed(None, math.inf, bound)
        history.append(nodes.last_call)
    best = node = int(nodes.cost.argmin())
    calls = []
    for layer in reversed(history):
        node, *call = layer[node].tolist()
        calls.append(call)
    vessel, contractor, start, end = np.array(calls[::-1], np.int64).T.copy()
    pairs = zip(table.pair[vessel, contractor], start, strict=True)
    stretch = end - np.array([soonest_end(table, *each) for each in pairs])
    return Beamed(Calls(vessel, contractor, start, end, stretch), float(nodes.cost[best]), bound)


def _empty(table: CallTable, size: int) -> Nodes:
    return Nodes(
        waiting=np.empty((size, len(table.first)), np.int32),
        free=np.empty((size, len(table.first), table.pair.shape[1]), np.int32),
        last_call=np.empty((size, 5), np.int32),
        cost=np.zeros(size),
        refund=np.empty(size),
        bound=np.empty(size),
    )


def _no_calls(table: CallTable, multipliers: Multipliers, to_go: CostToGo) -> Nodes:
    root = _empty(table, 1)
    root.waiting[0], root.free[0] = table.first, table.release[table.first, None]
    root.refund[0] = multipliers.refunds[0]
    root.bound[0] = to_go.least[table.first, 0].sum() - multipliers.refunds[0]
    return root
