"""Match a name on one sheet with its entry on another, whatever its case and spacing."""

from collections.abc import Collection

from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.sheet import key_of
from qcasp_platform.text import show, suggest


class Names:
    def __init__(self, kind: str, names: Collection[str]) -> None:
        self._kind, self._names = kind, names
        self._alike: dict[str, list[str]] = {}
        for name in names:
            self._alike.setdefault(key_of(name), []).append(name)

    def find(self, text: str) -> str | None:
        """None if it fits no name, or several and none exactly."""
        found = self._alike.get(key_of(text), [])
        return text if text in found else found[0] if len(found) == 1 else None

    def in_cell(self, cell: Cell) -> str:
        text = cell.text()
        if name := self.find(text):
            return name
        raise cell.error(f"unknown {self._kind} {show(text)}; {suggest(text, self._names)}")
