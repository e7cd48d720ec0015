"""The cargo that a message lists, as the units that a crane lifts."""

import re
from collections.abc import Iterable, Iterator

import attrs

from qcasp_platform.formats.bayplan.edifact import Message, field
from qcasp_platform.formats.bayplan.messages import BAPLIE, MOVINS

DISCHARGE, LOAD, OPTION = "discharge", "load", "option"

_CELL = re.compile(r"([0-9]{2,3})([0-9]{2})([0-9]{2})")
_OTHER_CELL_FORMATS = ("87", "ZZZ")  # Ro/Ro, and private
_LAST_BAY, _NO_ROW = 199, 99  # nines stand in for a cell that is not known yet
_FIRST_DECK_TIER = 70
# LOC qualifiers: those of version 1.5, those since, and the optional ports.
_ROLES = {"6": LOAD, "12": DISCHARGE, "9": LOAD, "11": DISCHARGE} | dict.fromkeys(
    ("64", "68", "70"), OPTION
)


@attrs.frozen(order=True)
class Cell:
    bay: int
    row: int
    tier: int

    @property
    def is_on_deck(self) -> bool:
        return self.tier >= _FIRST_DECK_TIER


@attrs.define(eq=False)
class Unit:
    """A container, a bundle of them in one cell, or a piece of breakbulk."""

    position: str
    cell: Cell | None
    """None where the position is no place on a container ship."""
    section: str
    """In a MOVINS, what is to be done with it: LOA, DIS and so on."""
    calls: set[tuple[str, str]] = attrs.field(factory=set)
    """(role, port). A bundle may have several in one role."""
    equipment: list[tuple[str, str, str]] = attrs.field(factory=list)
    """Kind, number, and size and type code."""

    @property
    def number(self) -> str:
        return min((number for _, number, _ in self.equipment if number), default="")

    @property
    def is_breakbulk(self) -> bool:
        return bool(self.equipment) and all(kind == "BB" for kind, _, _ in self.equipment)

    @property
    def may_be_twenty_foot(self) -> bool:
        return not self.is_breakbulk and all(size[:1] in "2" for _, _, size in self.equipment)

    def ports(self, role: str) -> set[str]:
        return {port for each, port in self.calls if each == role}


def units_of(messages: Iterable[Message]) -> list[Unit]:
    """What shares a cell is one lift, and so is a piece of breakbulk over several cells."""
    units: dict[object, Unit] = {}
    for entry in (entry for message in messages for entry in _entries(message)):
        is_piece = entry.is_breakbulk and entry.number
        place = (entry.number, frozenset(entry.calls)) if is_piece else entry.cell or id(entry)
        if (unit := units.setdefault((entry.section, place), entry)) is not entry:
            unit.cell = min(filter(None, (unit.cell, entry.cell)), default=None)
            unit.calls |= entry.calls
            unit.equipment += entry.equipment
    return list(units.values())


def port_code(text: str) -> str:
    return text.replace(" ", "").upper()


def _entries(message: Message) -> Iterator[Unit]:
    entries: list[Unit] = []
    section = ""
    for segment in message.segments:
        if segment.startswith("LOC"):
            qualifier, place = field(segment, 1), field(segment, 2)
            if qualifier == "147":
                entries.append(Unit(place, _cell(place, field(segment, 2, 2)), section))
            elif entries and place and qualifier in _ROLES:
                entries[-1].calls.add((_ROLES[qualifier], port_code(place)))
        elif entries and segment.startswith("EQD"):
            kind, number, size = (port_code(field(segment, n)) for n in (1, 2, 3))
            entries[-1].equipment.append((kind, number, size))
        elif message.kind == MOVINS and segment.startswith("HAN"):
            section = field(segment, 1).upper()
    # BAPLIE 3 also lists blocked cells, which have no equipment. A MOVINS may name only the cell.
    lists_blocked_cells = field(message.segments[0], 2, 2)[:1] in ("0", "1", "2")
    for entry in entries:
        if message.kind != BAPLIE or entry.equipment or (entry.calls and not lists_blocked_cells):
            yield entry


def _cell(position: str, cell_format: str) -> Cell | None:
    found = _CELL.fullmatch(position)
    if not found or cell_format.upper() in _OTHER_CELL_FORMATS:
        return None
    cell = Cell(*map(int, found.groups()))
    return cell if 1 <= cell.bay <= _LAST_BAY and cell.row != _NO_ROW else None
