"""A vessel's workload from its bayplans."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from pathlib import Path

import attrs

from qcasp_platform.display import brief_repr
from qcasp_platform.errors import InputError, InputWarning
from qcasp_platform.formats.bayplan.bayplan import Bayplan, read_bayplan
from qcasp_platform.formats.bayplan.cargo import DISCHARGE, LOAD, Cell, Unit, port_code
from qcasp_platform.formats.bayplan.hatches import hatch_of_each, with_empty_hatches
from qcasp_platform.formats.bayplan.restows import Restow, instructed_restows, observed_restows
from qcasp_platform.formats.disk.files import PathLike
from qcasp_platform.problem.data.vessel import Lot
from qcasp_platform.text import counted, show

WORKING_ORDER = ("discharge deck", "discharge hold", "load hold", "load deck")

_Moved = Mapping[str, Sequence[Unit]]


@attrs.frozen(kw_only=True)
class Workload:
    """Moves per hatch, from the bow."""

    hatches: Sequence[int]
    """The ship's own bay numbers."""
    moves: Sequence[int]
    lots: Sequence[Lot] = attrs.field(default=(), eq=False)
    """The same moves in working order, as a vessel's `lots`."""

    __repr__ = brief_repr


def load_workload(
    port: str,
    *,
    arrival: PathLike | None = None,
    departure: PathLike | None = None,
    message: int | None = None,
    twin: bool = False,
    restows: bool = False,
) -> Workload:
    """Count what the arrival bayplan discharges at a port, and what the departure bayplan loads.

    Each is a BAPLIE or a MOVINS. `port` may list several codes of one port, with commas. `message`
    picks one bayplan, counted from 1, in a file that has several. With `twin`, two 20-foot boxes
    end to end are one move. With `restows`, a box that changes its cell is one off and one on.
    """
    paths = {role: Path(f) for role, f in ((DISCHARGE, arrival), (LOAD, departure)) if f}
    if not paths:
        raise InputError("there is no bayplan; give an arrival or a departure file, or both")
    files = {path: read_bayplan(path, message) for path in dict.fromkeys(paths.values())}
    plans = {role: files[path] for role, path in paths.items()}
    _doubt_the_ships(list(files.values()))
    ports = set(map(port_code, port.split(",")))
    moved = {role: plan.moved(role, ports) for role, plan in plans.items()}
    for role in {DISCHARGE, LOAD} - set(plans):
        _doubt_the_other_section(next(iter(plans.values())), role)
    restowed = _restows(plans, moved, ports, are_wanted=restows)
    # A MOVINS lists a restow's new cell among its loads. A BAPLIE's loads always count.
    if restows or (LOAD in plans and plans[LOAD].is_movins):
        again = {each.on for each in restowed}
        moved = {role: [u for u in units if u not in again] for role, units in moved.items()}
    hatch = hatch_of_each({cell.bay for plan in plans.values() for cell in _cells(plan.units)})
    lifts = [
        (role, cell)
        for role, units in moved.items()
        for cell in (_twin_lifts(units, hatch) if twin else _cells(units))
    ]
    for each in restowed if restows else ():
        lifts += zip((DISCHARGE, LOAD), _cells(each), strict=True)
    return _by_hatch(lifts, hatch)


def _cells(units: Iterable[Unit]) -> Iterator[Cell]:
    return (unit.cell for unit in units if unit.cell)


def _twin_lifts(units: Sequence[Unit], hatch: Mapping[int, int]) -> Iterator[Cell]:
    """A pair is lifted from the cell of its forward box."""
    short = set(_cells(unit for unit in units if unit.may_be_twenty_foot))
    for cell in _cells(units):
        ahead = attrs.evolve(cell, bay=cell.bay - 2)
        if not ({cell, ahead} <= short and hatch[cell.bay] == hatch[ahead.bay] == cell.bay - 1):
            yield cell


def _restows(
    plans: Mapping[str, Bayplan], moved: _Moved, ports: Set[str], *, are_wanted: bool
) -> list[Restow]:
    last = list(plans.values())[-1]
    if movins := next((plan for plan in reversed(list(plans.values())) if plan.is_movins), None):
        found = instructed_restows(movins, ports)
    elif len(plans) == 2:
        discharged = set(moved[DISCHARGE])
        staying = [unit for unit in plans[DISCHARGE].units if unit not in discharged]
        found = observed_restows(staying, last, set(moved[LOAD]))
        if are_wanted and (blank := sum(not unit.number for unit in staying)):
            plans[DISCHARGE].warn(
                f"no restow can be seen of {counted(blank, 'container')} without a number"
            )
    else:
        if are_wanted:
            last.warn("restows are not counted, since they take both bayplans or a MOVINS")
        return []
    if found and not are_wanted:
        (movins or last).warn(
            f"{counted(len(found), 'restow')} not counted; turn restows on to count each as one "
            "move off and one on"
        )
    return found


def _by_hatch(lifts: Iterable[tuple[str, Cell]], hatch: Mapping[int, int]) -> Workload:
    counts = Counter(
        (hatch[cell.bay], f"{role} {'deck' if cell.is_on_deck else 'hold'}") for role, cell in lifts
    )
    hatches = with_empty_hatches(hatch.values())
    return Workload(
        hatches=hatches,
        moves=[sum(counts[bay, name] for name in WORKING_ORDER) for bay in hatches],
        lots=[
            Lot(bay, counts[bay, name], name)
            for bay in hatches
            for name in WORKING_ORDER
            if counts[bay, name]
        ],
    )


def _doubt_the_ships(plans: Sequence[Bayplan]) -> None:
    ships = [plan.ship for plan in plans if plan.ship]
    if ships[1:] and set(map(str.upper, ships[0])).isdisjoint(map(str.upper, ships[1])):
        warnings.warn(
            f"{plans[0].source} is of the ship {show(ships[0][0])}, but {plans[1].source} is of "
            f"{show(ships[1][0])}; check that they belong together",
            InputWarning,
            stacklevel=3,
        )


def _doubt_the_other_section(plan: Bayplan, role: str) -> None:
    if plan.is_movins and (units := plan.listed_to(role)):
        key = "arrival" if role == DISCHARGE else "departure"
        plan.warn(
            f"{counted(len(units), 'container')} to {role} not counted; for those, name it as the "
            f"{key} bayplan too, or add --{role}"
        )
