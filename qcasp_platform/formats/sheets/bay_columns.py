"""The Workload sheet in its short form: a row for each vessel, and a column for each bay."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from qcasp_platform.errors import InputError
from qcasp_platform.formats.sheets.bay_rows import UNNAMED, enter_by_number, refuse_bayplans
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.sheet import key_of
from qcasp_platform.formats.sheets.stowage import SETTING, doubt_stowage_bays
from qcasp_platform.formats.sheets.table import Row
from qcasp_platform.text import show

_HEADING = re.compile(r"(bay|hatch|place|)_?(\d{1,4})")


class BayColumns:
    """A heading such as "Place 3" counts from the left. "Bay 3" may be the ship's own number."""

    def __init__(self, are_stowage_bays: bool | None) -> None:
        self._are_stowage_bays = are_stowage_bays
        self._headings: dict[int, Cell] = {}
        self._are_places = False

    def key_for(self, heading: Cell) -> str:
        if not (found := _HEADING.fullmatch(key_of(heading.value))):
            raise heading.error(f'unknown heading {show(heading.value)}; write a bay like "Bay 1"')
        self._headings[int(found[2])] = heading
        self._are_places |= found[1] == "place"
        return str(int(found[2]))

    def enter(self, vessel: dict[str, Any], row: Row) -> None:
        refuse_bayplans(vessel, row)
        numbers = list(self._headings)
        if numbers not in (sorted(numbers), sorted(numbers, reverse=True)):
            raise InputError("its bays are out of order; sort them", source=row.name.sheet.source)
        loads = {int(key): 0 if c.is_dash else c.number() for key, c in row.cells.items()}
        worked = [bay for bay, load in loads.items() if load]
        if self._are_stowage_bays and not self._are_places and loads:
            self._enter_stowage_bays(vessel, row, loads)
            return
        last = max((numbers.index(bay) + 1 for bay in list(loads)[-1:]), default=0)
        headed = numbers[: max(last, len(vessel.get("bay_numbers", ())))]
        vessel["workload"] = [loads.get(bay, 0) for bay in headed]
        if numbers == list(range(1, len(numbers) + 1)):
            if "bay_numbers" in vessel:
                self._doubt_places(vessel["name"], worked, vessel["bay_numbers"])
        elif self._are_places:
            raise row.name.error("its places do not count 1, 2, 3; give each a column, in order")
        elif vessel.setdefault("bay_numbers", headed) != headed:
            raise row.name.error(
                f"its bays are headed {show(headed)}, but its Bay numbers are "
                f"{show(vessel['bay_numbers'])}; clear those, or head the bays 1, 2, 3"
            )
        if self._is_in_doubt and vessel.get("bay_numbers", headed) == headed:
            bays = {bay: self._headings[bay] for bay in headed}
            doubt_stowage_bays(vessel["name"], bays, worked, headed)

    @property
    def _is_in_doubt(self) -> bool:
        return self._are_stowage_bays is None and not self._are_places

    def _enter_stowage_bays(
        self, vessel: dict[str, Any], row: Row, loads: Mapping[int, float]
    ) -> None:
        for bay in (bay for bay, load in loads.items() if not 0 <= load < 1e15):
            raise row.cells[str(bay)].error(f"{show(loads[bay])} is no number of containers")
        bays = {bay: self._headings[bay] for bay in loads}
        counts = {bay: {UNNAMED: load} if load else {} for bay, load in loads.items()}
        bow = "left" if list(self._headings) == sorted(self._headings) else "right"
        enter_by_number(vessel, bays, counts, True, bow)

    def _doubt_places(self, vessel: str, worked: Sequence[int], numbers: Sequence[int]) -> None:
        """If the work stands mostly under the ship's own numbers, those may have been meant."""
        own = [bay for bay in worked if bay in numbers and bay <= len(numbers)]
        astray = [bay for bay in own if numbers[bay - 1] != bay]
        if self._is_in_doubt and astray and 2 * len(own) > len(worked):
            heading = self._headings[astray[-1]]
            heading.conventions.warn(
                f"{heading.place}: the column {show(heading.content)} counts from the left, so for "
                f"{show(vessel)} it is the ship's bay {numbers[astray[-1] - 1]}; if that is meant, "
                f'head the columns "Place 1" and so on, and else set {SETTING} to yes'
            )
