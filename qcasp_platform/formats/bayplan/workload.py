"""A vessel's workload from its bayplans."""

import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import attrs

from qcasp_platform.errors import InputError, InputWarning
from qcasp_platform.formats.bayplan.baplie import read_bayplan
from qcasp_platform.formats.bayplan.hatches import hatch_of_each, with_empty_hatches
from qcasp_platform.formats.disk.files import PathLike
from qcasp_platform.text import show


@attrs.frozen(kw_only=True)
class Workload:
    """Moves per hatch, from the bow."""

    hatches: Sequence[int]
    """The ship's own bay numbers."""
    moves: Sequence[int]


def load_workload(
    port: str,
    *,
    arrival: PathLike | None = None,
    departure: PathLike | None = None,
    message: int | None = None,
) -> Workload:
    """Count what the arrival BAPLIE discharges at a port, and what the departure BAPLIE loads.

    `port` may list several codes of one port, with commas. `message` picks one bayplan, counted
    from 1, in a file that has several.
    """
    files = {"discharge": arrival, "load": departure}
    plans = {role: read_bayplan(Path(file), message) for role, file in files.items() if file}
    if not plans:
        raise InputError("there is no bayplan; give an arrival or a departure file, or both")
    ships = [plan.ship for plan in plans.values() if plan.ship]
    if ships[1:] and set(map(str.upper, ships[0])).isdisjoint(map(str.upper, ships[1])):
        warnings.warn(
            f"{arrival} is of the ship {show(ships[0][0])}, but {departure} is of "
            f"{show(ships[1][0])}; check that they belong together",
            InputWarning,
            stacklevel=2,
        )
    hatch = hatch_of_each({bay for plan in plans.values() for bay in plan.bays})
    moves: Counter[int] = Counter()
    for role, plan in plans.items():
        for bay, count in plan.moves(role, port.split(",")).items():
            moves[hatch[bay]] += count
    hatches = with_empty_hatches(hatch.values())
    return Workload(hatches=hatches, moves=[moves[each] for each in hatches])
