"""The cargo in a BAPLIE bayplan of version 1.5, 2.x or 3.1."""

import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import attrs

from qcasp_platform.errors import InputError, InputWarning, located
from qcasp_platform.formats.bayplan import edifact
from qcasp_platform.formats.bayplan.edifact import Message, field
from qcasp_platform.formats.disk.files import read_bytes
from qcasp_platform.formats.text.decoding import decode_codes
from qcasp_platform.text import counted, shortened, show

_CELL = re.compile(r"[0-9]{6,7}")  # bay, row, tier
# LOC qualifiers: those of version 1.5, and those since.
_ROLES = {"6": "load", "12": "discharge", "9": "load", "11": "discharge"}


@attrs.define
class _Slot:
    position: str
    calls: set[tuple[str, str]] = attrs.field(factory=set)
    """("load" or "discharge", port). A bundle in one cell may have several."""
    has_equipment: bool = False


@attrs.frozen
class Bayplan:
    source: str
    cells: dict[int, set[tuple[str, str]]]
    """The calls of each occupied cell, by its number BBBRRTT."""
    ship: tuple[str, ...] = ()
    """Its name, and its call sign or number, as far as they are given."""

    @property
    def bays(self) -> set[int]:
        return {cell // 10_000 for cell in self.cells}

    def moves(self, role: str, ports: Collection[str]) -> Counter[int]:
        """By stowage bay. One occupied cell is one move."""
        known = {call for calls in self.cells.values() for call in calls}
        wanted = {(role, _port(each)) for each in ports}
        if missing := sorted(wanted - known):
            message = f"no container to {role} at {show(missing[0][1])}. {self.ports_found()}"
            raise InputError(message, source=self.source)
        return Counter(cell // 10_000 for cell, calls in self.cells.items() if calls & wanted)

    def ports_found(self) -> str:
        counts = Counter(call for calls in self.cells.values() for call in calls)
        sentences = []
        for role in ("discharge", "load"):
            ports = [
                f"{shortened(port)} ({n:,})"
                for (kind, port), n in counts.most_common()
                if kind == role
            ]
            listed = ", ".join(ports[:40]) + (", ..." if ports[40:] else "")
            sentences.append(f"{role.capitalize()} ports found: {listed or 'none'}.")
        return " ".join(sentences)


def read_bayplan(path: Path, message: int | None = None) -> Bayplan:
    """`message` picks one, counted from 1, in a file that has several."""
    source = str(path)
    with located(source=source):
        interchange = edifact.parse(decode_codes(read_bytes(path)))
        plans = [each for each in interchange.messages if each.kind.upper() == "BAPLIE"]
        if interchange.messages and not plans:
            kinds = ", ".join(sorted({show(each.kind) for each in interchange.messages})[:5])
            raise InputError(f"is a {kinds} message, not a BAPLIE bayplan; ask for the BAPLIE")
        if interchange.truncated:
            part = _bayplan([slot for each in plans for slot in _cargo(each)], source)
            raise InputError(
                "is truncated: it ends before its closing UNT or UNZ segment; fetch it again. "
                + part.ports_found()
            )
        return _checked(_chosen(plans, message), source)


def _chosen(plans: Sequence[Message], number: int | None) -> Sequence[Message]:
    """Several messages make one bayplan if they cover different cells of the same voyage."""
    if number is not None and 1 <= number <= len(plans):
        return [plans[number - 1]]
    if number is None and len(plans) == 1:
        return plans
    voyages = list(map(_voyage, plans))
    positions = [at for each in plans for at in {slot.position for slot in _cargo(each)}]
    if number is None and len(set(voyages)) == 1 and len(set(positions)) == len(positions):
        return plans
    listed = "; ".join(
        f"{n}: {show(_ship(voyage)[0])}, voyage {show(field(voyage, 2))}"
        for n, voyage in enumerate(voyages[:10], 1)
    )
    raise InputError(
        f"holds {counted(len(plans), 'bayplan')} ({listed}); "
        "save the one you mean in a file of its own, or pick it with `qcasp workload --message N`"
    )


def _voyage(plan: Message) -> str:
    return next((segment for segment in plan.segments if segment.startswith("TDT")), "")


def _ship(voyage: str) -> tuple[str, str]:
    """Its name and its call sign or number. Version 1.5 has them in another element."""
    name, sign = (field(voyage, 8, part) or field(voyage, 4, part) for part in (3, 0))
    return name, sign


def _checked(plans: Sequence[Message], source: str) -> Bayplan:
    slots = [slot for each in plans for slot in _cargo(each)]
    bayplan = _bayplan(slots, source)
    if not slots:
        raise InputError("holds no container: no cell (LOC+147) has cargo")
    if unreadable := [slot.position for slot in slots if _cell(slot) is None]:
        message = (
            f"{counted(len(unreadable), 'cell')} of {len(slots):,} cannot be read as BBBRRTT or "
            f"BBRRTT, such as {show(unreadable[0])}"
        )
        if not bayplan.cells:
            raise InputError(f"{message}; export the bayplan again")
        warnings.warn(f"{source}: {message}; those are not counted", InputWarning, stacklevel=2)
    for each in plans:
        each.check_count(source)
    return attrs.evolve(bayplan, ship=tuple(filter(None, _ship(_voyage(plans[0])))))


def _bayplan(slots: Sequence[_Slot], source: str) -> Bayplan:
    cells: dict[int, set[tuple[str, str]]] = {}
    for slot in slots:
        if cell := _cell(slot):
            cells.setdefault(cell, set()).update(slot.calls)
    return Bayplan(source, cells)


def _cell(slot: _Slot) -> int | None:
    readable = _CELL.fullmatch(slot.position) and int(slot.position) >= 10_000
    return int(slot.position) if readable else None


def _cargo(message: Message) -> Iterator[_Slot]:
    """Version 3 also lists blocked cells, which have no equipment."""
    lists_blocked_cells = field(message.segments[0], 2, 2)[:1] in ("0", "1", "2")
    slots: list[_Slot] = []
    for segment in message.segments:
        if segment.startswith("LOC"):
            qualifier, place = field(segment, 1), field(segment, 2)
            if qualifier == "147":
                slots.append(_Slot(place))
            elif slots and place and qualifier in _ROLES:
                slots[-1].calls.add((_ROLES[qualifier], _port(place)))
        elif slots and segment.startswith("EQD"):
            slots[-1].has_equipment = True
    return (s for s in slots if s.has_equipment or (s.calls and not lists_blocked_cells))


def _port(code: str) -> str:
    return code.replace(" ", "").upper()
