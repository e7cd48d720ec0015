"""A sheet of cells, from a workbook or a CSV file, before any meaning is given to them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Sequence

import attrs

from qcasp_platform.errors import InputError

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384  # as in Excel
MAX_CELLS = 2_500_000
MAX_INSTANCE_ROWS = 10_000
"""Filled rows on one sheet of an instance."""
MOST_TITLE_ROWS = 100

_INVISIBLE = "\ufeff\u200b\u200e\u200f\u202a\u202b\u202c"


@attrs.frozen
class Unreadable:
    """A cell that shows something in a spreadsheet program, but holds no value."""

    cause: str


MERGED = Unreadable("is merged with its neighbour; unmerge them, and give each its own value")

AS_DATE = "as a date"
TIME_LOOKS = AS_0800, AS_8_00 = "as 0800", "as 8.00"

Value = str | float | bool | dt.date | dt.time | dt.timedelta | Unreadable


@attrs.frozen(eq=False)
class Sheet:
    source: str
    """The file, and in a workbook the sheet, as messages name them."""
    rows: dict[int, dict[int, Value]]
    """Filled cells only, by row and column from 1."""
    delimiter: str | None = None
    lengths: dict[int, int] = attrs.field(factory=dict)
    """In a CSV file, the fields of each row, empty ones included."""
    looks: dict[tuple[int, int], str] = attrs.field(factory=dict)
    """In a workbook, by row and column: the currency that a number is shown in, or an `AS_`."""
    hidden_rows: set[int] = attrs.field(factory=set)
    hidden_columns: set[int] = attrs.field(factory=set)
    struck: set[tuple[int, int]] = attrs.field(factory=set)
    """The cells whose text is struck through."""

    def place(self, row: int, column: int | None = None) -> str:
        where = f"row {row}" if column is None else f"cell {column_letters(column)}{row}"
        return f"{self.source}, {where}"

    def error(self, message: str, row: int, column: int | None = None) -> InputError:
        return InputError(message, source=self.place(row, column))


@attrs.frozen
class DropDown:
    """The choices for a column, rows added later included, or for one cell. Both count from 0."""

    column: int
    values: Sequence[str] = ()
    sheet: str = ""
    """In place of `values`: the sheet whose first column has them, after `skip` rows."""
    skip: int = 0
    row: int | None = None


@attrs.frozen
class Printout:
    """A sheet to write. A CSV file gets only the headings and the rows."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    title: str = ""
    hints: Sequence[str] = ()
    """What each column holds, shown above its heading."""
    drop_downs: Sequence[DropDown] = attrs.field(default=(), kw_only=True)
    page_breaks: Sequence[int] = ()
    """The rows, counted from 0, that begin a printed page."""
    is_money: bool = False
    """Whether its numbers are shown with two decimals."""


def check_cell_count(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"has more filled cells than the limit of {MAX_CELLS:,}")


def check_row_count(sheet: Sheet, limit: int) -> None:
    if len(sheet.rows) > limit:
        raise InputError(f"has more filled rows than the limit of {limit:,}", source=sheet.source)


def column_letters(column: int) -> str:
    more, last = divmod(column - 1, 26)
    return (column_letters(more) if more else "") + chr(ord("A") + last)


def trimmed(text: str) -> str:
    return text.strip().strip(_INVISIBLE).strip()


def key_of(heading: object) -> str:
    """What a heading means, whatever its case and spacing: "Berth cost " is berth_cost."""
    text = unicodedata.normalize("NFKC", str(heading)).casefold()
    return re.sub(r"[\s_-]+", "_", text).strip("_:*")


def heading_of(key: str) -> str:
    return key.replace("_", " ").capitalize()
