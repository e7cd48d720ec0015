"""Boxes that stay on board, but change their cell."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from qcasp_platform.formats.bayplan.bayplan import RESTOW_SECTIONS, Bayplan
from qcasp_platform.formats.bayplan.cargo import LOAD, Unit


class Restow(NamedTuple):
    off: Unit
    on: Unit


def instructed_restows(movins: Bayplan, ports: Collection[str]) -> list[Restow]:
    """A box's new cell is its second entry, or one among the loads. With none it goes back."""
    entries = [unit for unit in movins.units if unit.section in RESTOW_SECTIONS]
    loads = movins.listed_to(LOAD)
    from_elsewhere = [u for u in loads if u.ports(LOAD) and u.ports(LOAD).isdisjoint(ports)]
    numbered_loads, restows = _by_number(loads), []
    unplaced = [unit for unit in entries if not unit.number]
    for number, own in _by_number(entries).items():
        cells = [*own, *numbered_loads[number]]
        if len(cells) == 2:
            restows.append(Restow(*cells))
        else:  # one entry, or a number that stands in for any
            unplaced += own
    taken = {each.on for each in restows}
    spare = (unit for unit in from_elsewhere if unit not in taken)
    return restows + [Restow(unit, next(spare, unit)) for unit in unplaced]


def observed_restows(
    staying: Iterable[Unit], departure: Bayplan, loaded: Collection[Unit]
) -> list[Restow]:
    """By container number. `staying` is what arrives and is not discharged."""
    leaving, restows = _by_number(departure.units), list[Restow]()
    for number, before in _by_number(staying).items():
        after = leaving[number]
        # A restowed box may be marked as loaded here. One of many with its number is just a load.
        if len(before) + len(after) > 2:
            after = [unit for unit in after if unit not in loaded]
        kept = {unit.cell for unit in before} & {unit.cell for unit in after}
        off, on = ([unit for unit in side if unit.cell not in kept] for side in (before, after))
        restows += map(Restow, off, on)
    return restows


def _by_number(units: Iterable[Unit]) -> defaultdict[str, list[Unit]]:
    found = defaultdict(list)
    for unit in units:
        if unit.number:
            found[unit.number].append(unit)
    return found
