"""A Workload sheet's bays as the ship's stowage bays, several of which make one hatch."""

from collections.abc import Collection, Mapping, Sequence

from qcasp_platform.formats.bayplan.hatches import hatch_of_each, with_empty_hatches
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.sheet import key_of
from qcasp_platform.text import listed, show

SETTING = '"Stowage bays" under Settings'


def grouped_hatches(
    vessel: str, bays: Mapping[int, Cell], worked: Collection[int], stated: Sequence[int] | None
) -> dict[int, int] | None:
    """By bay: its hatch. None, with a warning, if the numbers cannot be stowage bays.

    `bays` has the cell that names each, and `stated` the vessel's Bay numbers.
    """
    if stated is not None:
        beside = {hatch + side: hatch for side in (-1, 1) for hatch in stated if hatch % 2 == 0}
        return {bay: bay if bay in stated else beside.get(bay, bay) for bay in bays}
    if overlap := _overlap(worked):
        cell = bays[overlap + 2]
        cell.conventions.warn(
            f"{cell.place}: 40-foot bays {overlap} and {overlap + 2} would overlap, so each bay of "
            f"{show(vessel)} is read as a hatch of its own; if that is meant, set {SETTING} to no"
        )
        return None
    return hatch_of_each(bays)


def doubt_stowage_bays(
    vessel: str, bays: Mapping[int, Cell], worked: Collection[int], numbers: Sequence[int]
) -> None:
    """Where the setting is not given. `numbers` are the hatches as they were read."""
    is_padded = any(key_of(cell.content).split("_")[-1].startswith("0") for cell in bays.values())
    are_places = sorted(bays) == list(range(1, len(bays) + 1)) and not is_padded
    if are_places or _overlap(worked):
        return
    hatch = hatch_of_each(bays)
    halves = [bay for bay in sorted(bays) if hatch[bay] != bay]
    between = [each for each in with_empty_hatches(bays) if each not in numbers]
    if halves:
        same = [bay for bay in sorted(bays) if hatch[bay] == hatch[halves[0]]]
        cell = bays[halves[0]]
        fault = (
            f"bays {listed(list(map(str, same)))} of {show(vessel)} are read as hatches of their "
            f"own, though on a ship they make hatch {hatch[same[0]]}"
        )
    elif between:
        fore, aft = max(b for b in bays if b < between[0]), min(b for b in bays if b > between[0])
        cell = bays[aft]
        fault = f"bays {fore} and {aft} of {show(vessel)} are read as neighbours"
    else:
        return
    cell.conventions.warn(
        f"{cell.place}: {fault}; set {SETTING} to yes to group bays into hatches as in a bayplan, "
        "or to no to keep this reading"
    )


def are_hatches(numbers: Sequence[int]) -> bool:
    """Whether they stay as they are, if they are read as stowage bays."""
    return not _overlap(numbers) and all(b == h for b, h in hatch_of_each(numbers).items())


def _overlap(bays: Collection[int]) -> int | None:
    return next((bay for bay in sorted(bays) if bay and bay % 2 == 0 and bay + 2 in bays), None)
