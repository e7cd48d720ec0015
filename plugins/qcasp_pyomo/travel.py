"""Crane moves in the tight formulation."""

import itertools
from typing import Any

import numpy as np

from qcasp_platform import IDLE
from qcasp_pyomo.block import Block
from qcasp_pyomo.model import total


def add_direct_moves(block: Block) -> None:
    """A crane that works in two periods running flows from its one bay to its other."""
    pair, bays = block.pair, block.bays
    prices = np.broadcast_to(block.tariff.move, (pair.cranes, pair.bays, pair.bays))
    # With one positive price, all changes of bay can share a variable.
    uniform = prices.min() == prices.max() > 0
    arcs = [(bay, bay) for bay in bays] if uniform else list(itertools.product(bays, bays))
    stays: dict[int, list[Any]] = {bay: [] for bay in bays}
    for crane, period in itertools.product(block.cranes, block.periods[1:]):
        flows = {arc: block.variable("step", (crane, *arc, period)) for arc in arcs}
        for bay in bays:
            at = (crane, bay, period)
            leaving = total(flows.get((bay, other), 0) for other in bays)
            arriving = total(flows.get((other, bay), 0) for other in bays)
            block.row("step_from", at, leaving <= block.work[crane, bay, period - 1])
            block.row("step_to", at, arriving <= block.work[at])
            stays[bay].append(flows[bay, bay])
        for (origin, goal), flow in flows.items():
            if origin != goal:
                block.model.charge(prices[crane, origin, goal], flow)
        changes = 0
        if uniform:
            changes = block.variable("changes_bay", (crane, period))
            block.model.charge(prices[0, 0, 0], changes)
        both = block.busy(crane, period - 1) + block.busy(crane, period) - block.chosen
        block.row("must_step", (crane, period), total(flows.values()) + changes >= both)
    for bay in bays:
        most = int(pair.need[bay] - 1) * block.chosen
        block.row("first_visit", (bay,), total(stays[bay]) <= most)


def add_moves_across_idle(block: Block) -> None:
    """A crane stays at its last bay, and can move only to a bay that it then works."""
    pair, bays = block.pair, block.bays
    prices = np.broadcast_to(block.tariff.move_across_idle, (pair.cranes, pair.bays, pair.bays))
    last_bays = pair.rail.last_bays.tolist()
    arrivals: dict[int, list[Any]] = {bay: [] for bay in bays}
    for crane, start in enumerate(last_bays):
        places: dict[int, Any] = {start: block.chosen}
        for period in block.periods:
            arcs = [(origin, goal) for origin in places for goal in bays if origin != goal]
            flows = {arc: block.variable("leap", (crane, *arc, period)) for arc in arcs}
            for (origin, goal), flow in flows.items():
                if origin != IDLE:
                    block.model.charge(prices[crane, origin, goal], flow)
            before, places = places, {}
            for bay in dict.fromkeys((start, *bays)):
                at = (crane, bay, period)
                leaving = total(flows.get((bay, other), 0) for other in bays)
                arriving = total(flows.get((other, bay), 0) for other in before)
                places[bay] = block.variable("place", at)
                block.row("leap_from", at, leaving <= before.get(bay, 0))
                block.row("place_after", at, places[bay] == before.get(bay, 0) - leaving + arriving)
                if bay in arrivals:
                    block.row("leap_to", at, arriving <= block.work[at])
                    block.row("works_in_place", at, block.work[at] <= places[bay])
                    arrivals[bay].append(arriving)
    for bay in bays:
        if bay not in last_bays:
            block.row("some_arrival", (bay,), total(arrivals[bay]) >= block.chosen)
