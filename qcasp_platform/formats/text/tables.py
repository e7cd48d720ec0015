"""Tables of results, and as CSV, where text stays text."""

import csv
import io
import itertools
import re
from collections.abc import Sequence, Set

import attrs

from qcasp_platform.text import money

Cell = str | float | int | None

_FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")


@attrs.frozen
class Table:
    name: str
    """Of its files."""
    columns: Sequence[tuple[str, str]]
    """Each heading with the format of its numbers; "" for a column of text."""
    rows: Sequence[Sequence[Cell]]
    groups: Sequence[str] = attrs.field(default=(), kw_only=True)
    """For each column: the heading that it shares with its neighbours, or ""."""
    bold: Set[tuple[int, int]] = attrs.field(default=frozenset(), kw_only=True)
    """Rows and columns."""
    keys: int = attrs.field(default=1, kw_only=True)
    """How many columns name a row, and so stand in each part of a table that is split."""

    @property
    def headings(self) -> list[str]:
        pairs = itertools.zip_longest(self.groups, (heading for heading, _ in self.columns))
        return [f"{group}: {heading}" if group else heading for group, heading in pairs]

    @property
    def spans(self) -> list[tuple[str, int]]:
        """Each group, with its number of columns."""
        return [(group, len(list(alike))) for group, alike in itertools.groupby(self.groups)]

    @property
    def text_rows(self) -> list[list[str]]:
        return [
            [_text(cell, form) for cell, (_, form) in zip(row, self.columns, strict=True)]
            for row in self.rows
        ]

    def as_csv(self) -> bytes:
        """With numbers in full."""
        return csv_bytes([self.headings, *self.rows])


def csv_bytes(rows: Sequence[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([[guarded(cell) for cell in row] for row in rows])
    content = text.getvalue()
    # Without the mark, Excel reads UTF-8 as a Windows code page. Plain ASCII needs none.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def guarded(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from reading text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _text(cell: Cell, form: str) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    return money(cell) if form == "money" else format(cell, form)
