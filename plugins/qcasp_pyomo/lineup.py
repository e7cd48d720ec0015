"""The tight formulation of a line-up: each vessel takes one span, and keeps its work within it."""

import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from qcasp_platform import Instance, Pair, Problem
from qcasp_platform.kernels import side_by_side
from qcasp_pyomo.block import Block
from qcasp_pyomo.model import Model, total
from qcasp_pyomo.spans import Spans
from qcasp_pyomo.tight import add_completion, add_work
from qcasp_pyomo.whole import add_plan_terms


class _Stay(NamedTuple):
    """A pair's steps by period, which stay 1 once they are."""

    block: Block
    begun: dict[int, Any]

    def begun_by(self, period: int) -> Any:
        return self.begun.get(min(period, self.block.periods[-1]), 0)

    def ended_before(self, period: int) -> Any:
        if period <= self.block.completions.start:
            return 0
        return self.block.chosen - self.block.in_port.get(period, 0)


def add_lineup(model: Model, problem: Problem, spans: Mapping[Pair, Spans]) -> None:
    instance = problem.instance
    stays: list[list[_Stay]] = [[] for _ in instance.vessels]
    for pair, own in spans.items():
        stays[pair.vessel_index].append(_add_stay(model, problem, pair, own))
    last_at_berth: dict[int | None, list[_Stay]] = {}
    for index, (vessel, choices) in enumerate(zip(instance.vessels, stays, strict=True)):
        model.row("one_contractor", (index,), total(each.block.chosen for each in choices) == 1)
        if ahead := last_at_berth.get(vessel.berth):
            for period in sorted({period for each in choices for period in each.begun}):
                begun = total(each.begun_by(period) for each in choices)
                left = total(
                    each.ended_before(period - instance.rules.changeover) for each in ahead
                )
                model.row("berth_in_order", (index, period), begun <= left)
        last_at_berth[vessel.berth] = choices
    _add_cliques(model, instance, list(itertools.chain(*stays)))
    add_plan_terms(model, problem)


def _add_stay(model: Model, problem: Problem, pair: Pair, spans: Spans) -> _Stay:
    pair = pair.narrowed(spans.first.min())
    block = Block(model, pair, problem.tariff(pair), spans.completions, model.choice(pair))
    taken = [block.variable("span", at) for at in zip(spans.first, spans.last, strict=True)]
    stay = _Stay(block, {})
    with model.subtotal() as costs:
        add_completion(block)
        for period in block.periods:
            begun = stay.begun[period] = block.variable("begun", (period,), integer=True)
            begins = total(itertools.compress(taken, spans.first == period))
            block.row("span_begins", (period,), begun == stay.begun_by(period - 1) + begins)
            if not pair.is_begun:
                block.row("begins_with_work", (period,), begins <= block.gang(period))
        for period in block.completions:
            ends = total(itertools.compress(taken, spans.last == period))
            block.row("span_ends", (period,), block.ends(period) == ends)
        in_span = {period: stay.begun[period] - stay.ended_before(period) for period in stay.begun}
        add_work(block, in_span)
    # Not needed, but without it a mix of spans could do the work more cheaply than any one of them.
    scale = max(1.0, float(np.abs(spans.bound).max()))
    least = total(bound * span for bound, span in zip(spans.bound.tolist(), taken, strict=True))
    block.row("span_bound", (), (total(costs) - least) / scale >= 0)
    return stay


def _add_cliques(model: Model, instance: Instance, stays: list[_Stay]) -> None:
    """Of vessels that are all in each other's way, at most one holds the quay in a period.

    With places sorted by berth and then from the right contractor, being in the way is transitive.
    So the cliques are the chains, and one variable a place bounds the heaviest that ends there.
    """
    changeover = instance.rules.changeover
    holding: dict[int, dict[tuple[int, int], list[Any]]] = {}
    for stay in stays:
        pair, periods = stay.block.pair, stay.block.periods
        for period in range(periods.start, min(periods.stop + changeover, instance.periods)):
            holds = stay.begun_by(period) - stay.ended_before(period - changeover)
            place = ((pair.vessel.berth or 0) - 1, pair.contractor_index)
            holding.setdefault(period, {}).setdefault(place, []).append(holds)
    for period, by_place in sorted(holding.items()):
        places = sorted(by_place, key=lambda place: (place[0], -place[1]))
        berths, contractors = np.array(places).T
        follows = ~side_by_side(berths[:, None], contractors[:, None], berths, contractors)
        follows = np.tril(follows, -1)
        chains = [model.variable("chain", (*place, period)) for place in places]
        for place, chain, directly in zip(
            places, chains, follows & ~(follows @ follows), strict=True
        ):
            for number, before in enumerate(list(itertools.compress(chains, directly)) or [0]):
                in_turn = before + total(by_place[place]) <= chain
                model.row("quay_in_turn", (*place, period, number), in_turn)
