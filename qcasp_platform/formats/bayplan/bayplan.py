"""A BAPLIE of version 1.5, 2.x or 3.1, or a MOVINS, and what it moves at a port."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence, Set
from pathlib import Path

import attrs

from qcasp_platform.errors import InputError, InputWarning, located
from qcasp_platform.formats.bayplan import edifact
from qcasp_platform.formats.bayplan.cargo import DISCHARGE, LOAD, OPTION, Unit, units_of
from qcasp_platform.formats.bayplan.messages import MOVINS, bayplans_among, in_force, ship_of
from qcasp_platform.formats.disk.files import read_bytes
from qcasp_platform.formats.text.decoding import decode_codes
from qcasp_platform.text import counted, shortened, show

MAX_CELLS = 250_000
"""Of all its messages. The largest ships have a tenth of that."""

SECTIONS = {DISCHARGE: "DIS", LOAD: "LOA"}
RESTOW_SECTIONS = ("RES", "SHI")
_SECTIONS_WITHOUT_MOVES = ("COD", "VOI", "BAL")
_NO_PORT = re.compile(r"(..)?OPT(..|ION|IONAL)?|\W*|X+|Z+|UNK(NOWN)?|TB[AN]")


@attrs.frozen
class Bayplan:
    source: str
    units: Sequence[Unit]
    """Those whose cell is known."""
    is_movins: bool = False
    ship: tuple[str, ...] = ()
    """Its name, and its call sign or number, as far as they are given."""

    def moved(self, role: str, ports: Set[str]) -> list[Unit]:
        """What is discharged, or loaded, at the port that has these codes."""
        units = self.listed_to(role)
        known = {port for unit in units for port in unit.ports(role)}
        if not self.is_movins:
            missing = ports - known
        else:  # a section needs no ports, and a restow keeps its own
            missing = ports if known and ports.isdisjoint(self._all_ports) else set()
        if missing:
            message = f"no container to {role} at {show(min(missing))}. {self.ports_found()}"
            raise InputError(message, source=self.source)
        if self.is_movins:
            return units
        self._doubt_open_ports(role, ports)
        return [unit for unit in units if unit.ports(role) & ports]

    def listed_to(self, role: str) -> list[Unit]:
        return [u for u in self.units if not self.is_movins or u.section == SECTIONS[role]]

    def ports_found(self) -> str:
        sentences = []
        for role in (DISCHARGE, LOAD):
            counts = Counter(port for unit in self.listed_to(role) for port in unit.ports(role))
            ports = [f"{shortened(port)} ({n:,})" for port, n in counts.most_common()]
            listed = ", ".join(ports[:40]) + (", ..." if ports[40:] else "")
            sentences.append(f"{role.capitalize()} ports found: {listed or 'none'}.")
        return " ".join(sentences)

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.source}: {message}", InputWarning, stacklevel=3)

    @property
    def _all_ports(self) -> set[str]:
        return {port for role in SECTIONS for u in self.listed_to(role) for port in u.ports(role)}

    def _doubt_open_ports(self, role: str, ports: Set[str]) -> None:
        undecided = [
            unit
            for unit in self.units
            if not unit.ports(role) & ports
            and (
                all(map(_NO_PORT.fullmatch, unit.ports(role)))
                or (role == DISCHARGE and unit.ports(OPTION) & ports)
            )
        ]
        if undecided:
            codes = sorted(
                filter(_NO_PORT.fullmatch, (p for u in undecided for p in u.ports(role)))
            )
            fix = f"add {show(codes[0])} to the port's codes" if codes else "ask for a new bayplan"
            self.warn(
                f"{counted(len(undecided), 'container')} with an optional {role} port, or with "
                f"none, not counted; if that cargo is handled here, {fix}"
            )


def read_bayplan(path: Path, message: int | None = None) -> Bayplan:
    """`message` picks one, counted from 1, in a file that has several."""
    source = str(path)
    with located(source=source):
        interchange = edifact.parse(decode_codes(read_bytes(path)))
        plans = bayplans_among(interchange.messages)
        if (cells := sum(each.count("LOC", "147") for each in plans)) > MAX_CELLS:
            raise InputError(f"lists {cells:,} cells; the limit is {MAX_CELLS:,}")
        is_movins = any(each.kind == MOVINS for each in plans)
        if interchange.truncated:
            raise InputError(
                "is truncated: it ends before its closing UNT or UNZ segment; fetch it again. "
                + Bayplan(source, units_of(plans), is_movins).ports_found()
            )
        chosen = in_force(plans, message, source)
        units, ship = units_of(chosen), tuple(filter(None, ship_of(chosen[0])))
        bayplan = Bayplan(source, [unit for unit in units if unit.cell], is_movins, ship)
        _check(bayplan, units)
        for each in chosen:
            each.check_count(source)
        return bayplan


def _check(bayplan: Bayplan, units: Sequence[Unit]) -> None:
    if not units:
        raise InputError("holds no container: no cell (LOC+147) has cargo")
    if unreadable := [unit.position for unit in units if unit.cell is None]:
        message = (
            f"{counted(len(unreadable), 'cell')} of {len(units):,} cannot be read as bay, row and "
            f"tier (Ro/Ro, a private format, or a placeholder), such as {show(unreadable[0])}"
        )
        if not bayplan.units:
            raise InputError(f"{message}; export the bayplan again, with ISO cells (BBBRRTT)")
        bayplan.warn(f"{message}; those are not counted")
    known = (*SECTIONS.values(), *RESTOW_SECTIONS, *_SECTIONS_WITHOUT_MOVES)
    if bayplan.is_movins and (odd := [u.section for u in units if u.section not in known]):
        raise InputError(
            f"lists {counted(len(odd), 'cell')} under the handling code {show(odd[0])}; a HAN "
            f"segment with one of {', '.join(known)} must come before them"
        )
