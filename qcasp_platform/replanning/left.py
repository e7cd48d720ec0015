"""Correct an instance by a count of what is really left at the moment of replanning."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from qcasp_platform.errors import InputError, Key, located, require_known, require_type
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.vessel import Lot, Vessel, lots_by_bay, periods_of_work
from qcasp_platform.replanning.past import begun_vessels
from qcasp_platform.schema import Amount, reader
from qcasp_platform.text import show

Left = Mapping[str, Mapping[int, float]]
"""By vessel and bay: containers."""

_DUST = 1e-9
_FIX = 'write it like {"Heron": {3: 40}}'


def checked_count(vessel: Vessel, bay: Any, containers: object) -> tuple[int, float]:
    if isinstance(bay, bool) or bay not in vessel.bay_labels:
        own = vessel.bay_numbers and f"one of its own numbers, {show(vessel.bay_numbers)}"
        fix = own or f"a place from 1 to {len(vessel.workload)}"
        raise InputError(f"{vessel.name} has no bay {show(bay)}; write {fix}")
    if isinstance(containers, int | float) and containers < 0:
        raise InputError(
            f"{show(containers)} containers cannot be left in bay {bay} of {vessel.name}; write "
            "how many are still to be moved, or 0"
        )
    return int(bay), reader(Amount)(containers)


def corrected(instance: Instance, plan: Plan, now: int, left: Left) -> Instance:
    """Each bay that is counted holds what was moved before period `now`, from 0, and the rest."""
    begun = begun_vessels(instance, plan, now)
    places = {each.name: index for index, each in enumerate(instance.vessels)}
    vessels = list(instance.vessels)
    with located("left"):
        require_type(left, Mapping, _FIX)
        for name, bays in left.items():
            require_known("vessel", name, places)
            vessel, past = vessels[places[name]], begun.get(places[name])
            with located(Key(name)):
                require_type(bays, Mapping, _FIX)
                counts = dict(checked_count(vessel, *each) for each in bays.items())
            served = past.served if past else np.zeros(len(vessel.workload), int)
            rate = past.pair.contractor.rate if past else 1
            vessels[places[name]] = _recounted(
                vessel, counts, served.tolist(), rate, whole_lots=instance.rules.whole_lots
            )
        return attrs.evolve(instance, vessels=vessels)


def _recounted(
    vessel: Vessel,
    counts: Mapping[int, float],
    served: Sequence[int],
    rate: float,
    *,
    whole_lots: bool,
) -> Vessel:
    workload, lots = list(vessel.workload), list(vessel.lots)
    for place, (bay, old) in enumerate(zip(vessel.bay_labels, lots_by_bay(vessel), strict=True)):
        if bay not in counts:
            continue
        workload[place] = _tidy(rate * served[place] + counts[bay])
        new = _lots(old or [Lot(bay, rate)], served[place], rate, counts[bay], whole_lots)
        listed = [at for at, lot in enumerate(lots) if lot.bay == bay]
        if listed or len(new) > 1:
            lots, at = [lot for lot in lots if lot.bay != bay], min(listed, default=len(lots))
            lots[at:at] = new
    if not any(workload):
        raise InputError(
            f"{vessel.name} is not begun and would have no work at all; if its call is cancelled, "
            "take it out of the instance"
        )
    return attrs.evolve(vessel, workload=workload, lots=lots)


def _lots(lots: Sequence[Lot], served: int, rate: float, left: float, is_whole: bool) -> list[Lot]:
    """A bay's lots, of which the open one takes the difference first, and then later ones.

    A finished whole lot counts for all of its periods, so that just `left` remains to be planned.
    """
    sizes = [lot.containers for lot in lots]
    rooms = (rate * periods_of_work(sizes, rate)).tolist() if is_whole else sizes
    begins = [0, *itertools.accumulate(rooms[:-1])]
    done = [max(0.0, rate * served - begin) for begin in begins]
    done[:-1] = map(min, done, rooms[:-1])
    rest = [size - d if size - d > _DUST else 0 for size, d in zip(sizes, done, strict=True)]
    if is_whole and not any(rest):  # its crane was free to leave, so the rest is a lot of its own
        lots, done, rest = [*lots, lots[-1]], [*done, 0], [*rest, 0]
    difference = left - math.fsum(rest)
    for at in range(next((n for n, each in enumerate(rest) if each), len(rest) - 1), len(rest)):
        taken = max(difference, -rest[at])
        rest[at], difference = rest[at] + taken, difference - taken
    return [
        attrs.evolve(lot, containers=_tidy(moved + to_move))
        for lot, moved, to_move in zip(lots, done, rest, strict=True)
        if moved + to_move > _DUST
    ]


def _tidy(containers: float) -> float:
    """Without what arithmetic leaves behind. Rounding any more could add a period of work."""
    rounded = round(containers, 6)
    return rounded if math.isclose(rounded, containers, rel_tol=1e-14) else containers
