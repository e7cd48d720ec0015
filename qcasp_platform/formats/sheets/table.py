"""Find the table on a sheet: below any title, without empty rows, repeated headings and totals."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

import attrs

from qcasp_platform.errors import InputError
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.conventions import Conventions
from qcasp_platform.formats.sheets.numbers import parse_number
from qcasp_platform.formats.sheets.sheet import (
    MERGED,
    MOST_TITLE_ROWS,
    Sheet,
    Unreadable,
    Value,
    column_letters,
    heading_of,
    key_of,
)
from qcasp_platform.formats.sheets.spelling import CONTINUED, NOTES, TOTAL, unquoted
from qcasp_platform.text import listed, show, suggest

_Cells = dict[int, Value]


@attrs.frozen
class Row:
    name: Cell
    cells: dict[str, Cell]
    """The other filled cells, by the key of their column."""

    @property
    def place(self) -> str:
        return self.name.sheet.place(self.name.row)


class Table:
    """Rows under headings. One column, whose heading is among `name_keys`, names each row."""

    def __init__(self, sheet: Sheet, name_keys: Sequence[str], conventions: Conventions) -> None:
        self.sheet, self._conventions = sheet, conventions
        self._noun = name_keys[0]
        self._top, self._name_column = _find_headings(sheet, name_keys)
        self._keys: dict[int, str] = {}

    def read(
        self, key_for: Callable[[Cell], str], real_names: Collection[str] = ()
    ) -> Iterator[Row]:
        """`key_for` says what a heading means. `real_names` never stand for totals or notes."""
        real = set(map(key_of, real_names))
        columns: dict[str, int] = {}
        for column, content in self.sheet.rows[self._top].items():
            word = key_of(content)
            is_aside = (word in NOTES or TOTAL.fullmatch(word)) and word not in real
            if column != self._name_column and content is not MERGED and not is_aside:
                heading = self._cell(self._top, column, content)
                self._keys[column] = key = key_for(heading)
                if columns.setdefault(key, column) != column:
                    other = column_letters(columns[key])
                    raise heading.error(f"{show(content)} repeats column {other}; keep one")
        records = self._records(real)
        self._doubt_what_does_not_show(dict(records))
        for number, cells in records:
            yield Row(
                self._cell(number, self._name_column, cells[self._name_column]),
                {self._keys[c]: self._cell(number, c, cells[c]) for c in cells if c in self._keys},
            )

    @property
    def heading_words(self) -> list[str]:
        return list(map(key_of, self.sheet.rows[self._top].values()))

    @property
    def keys(self) -> list[str]:
        """Of the columns, left to right, once they are read."""
        return list(self._keys.values())

    def place(self, row: Row, key: object) -> str:
        """Of a row's cell, filled or not; of the row if there is no such column."""
        column = next((column for column, each in self._keys.items() if each == key), None)
        return self.sheet.place(row.name.row, column)

    def filled(self, row: Row, key: str) -> Cell:
        if key not in row.cells:
            raise InputError(f"has no {heading_of(key)}; fill it in", source=self.place(row, key))
        return row.cells[key]

    def _cell(self, row: int, column: int, content: Value) -> Cell:
        return Cell(self.sheet, row, column, content, self._conventions)

    def _doubt_what_does_not_show(self, records: Mapping[int, _Cells]) -> None:
        sheet, named = self.sheet, self._name_column
        columns = [
            column_letters(column)
            for column in sorted(sheet.hidden_columns & self._keys.keys())
            if any(column in cells for cells in records.values())
        ]
        hidden = [n for n in records if n in sheet.hidden_rows]
        struck = [n for n, cells in records.items() if any((n, c) in sheet.struck for c in cells)]
        for noun, state, found in (
            ("row", "hidden", [f"{n} ({show(records[n][named])})" for n in hidden]),
            ("row", "struck through", [f"{n} ({show(records[n][named])})" for n in struck]),
            ("column", "hidden", columns),
        ):
            if found:
                self._conventions.warn(
                    f"{sheet.source}: {noun}{'s' * (len(found) > 1)} {listed(found)}, though "
                    f"{state}, will count like any other; delete what should not"
                )

    def _records(self, real_names: Collection[str]) -> list[tuple[int, _Cells]]:
        records: list[tuple[int, _Cells]] = []
        rows, group = list(self._body()), 0
        for number, cells in rows:
            name = cells.get(self._name_column)
            if name == CONTINUED and records:
                earlier = records[-1][1]
                earlier |= {c: f"{earlier.get(c, '')}{cells[c]}" for c in cells if c in self._keys}
            elif key_of(name) not in real_names and self._is_totals(
                number, cells, [records, records[group:] if group else []], number == rows[-1][0]
            ):
                group = len(records)
            elif name is None:
                message = f"is empty, but its row is not; name the {self._noun}, or clear the row"
                raise self.sheet.error(message, number, self._name_column)
            else:
                self._check_headings_cover(number, cells)
                records.append((number, dict(cells)))
        self._check_lengths([number for number, _ in records])
        return records

    def _body(self) -> Iterator[tuple[int, _Cells]]:
        headings = self.sheet.rows[self._top]
        for number, cells in self.sheet.rows.items():
            filled = [c for c in cells if cells[c] is not MERGED]
            only_notes = all(c in headings and c not in self._keys for c in filled)
            says_nothing = (only_notes and self._name_column not in filled) or all(
                not str(value).strip("-=_") for value in cells.values()
            )
            if number > self._top and cells != headings and not says_nothing:
                yield number, cells

    def sums_the_rest(self, row: Row) -> bool:
        """Whether a row looks like totals, under a name that does not say so."""
        above = [cells for n, cells in self._body() if n < row.name.row]
        return len(above) > 1 and all(
            _is_sum(cell.content, [cells.get(cell.column) for cells in above])
            for cell in row.cells.values()
        )

    def _is_totals(
        self, number: int, cells: _Cells, groups: list[list[tuple[int, _Cells]]], is_last: bool
    ) -> bool:
        name = cells.get(self._name_column)
        words = [each for each in cells.values() if isinstance(each, str)]
        labelled = any(TOTAL.fullmatch(key_of(word)) for word in ([name] if name else words))
        if name is not None and not labelled:
            return False
        figures = {c: cells[c] for c in cells if c in self._keys and _readings(cells[c])}
        sums = [
            any(_is_sum(value, [row.get(c) for _, row in group]) for group in groups if group)
            for c, value in figures.items()
        ]
        if not labelled:
            formulas = all(isinstance(each, Unreadable) for each in cells.values())
            return all(sums) and (bool(sums) or (formulas and is_last))
        if sums and not any(sums):
            if is_last:
                fix = f'; if it is a {self._noun}, write the name as "{name}", with the quotes'
                self._conventions.warn(
                    f"{self.sheet.place(number)} is left out as a totals row, though its figures "
                    f"are not the sums{fix if name else ''}"
                )
            return is_last
        return True

    def _check_headings_cover(self, number: int, cells: _Cells) -> None:
        headings = self.sheet.rows[self._top]
        for column, content in cells.items():
            if headings.get(column, MERGED) is MERGED and content is not MERGED:
                shifted = (
                    "; a comma in a number may have split it" if self.sheet.delimiter == "," else ""
                )
                message = f"{show(content)} stands under no heading{shifted}"
                raise self.sheet.error(f"{message}. Notes go in a column Notes", number, column)

    def _check_lengths(self, numbers: list[int]) -> None:
        """An unquoted 1,200 pushes the rest of its row into the next columns."""
        if self.sheet.delimiter == "," and numbers:
            lengths = self.sheet.lengths
            usual = max(lengths[self._top], min(lengths[number] for number in numbers))
            for number in numbers:
                if lengths[number] > usual:
                    message = f"has {lengths[number]} fields, and the headings {lengths[self._top]}"
                    raise self.sheet.error(f"{message}; put a value with a comma in quotes", number)


def among(keys: Collection[str], noun: str = "heading") -> Callable[[Cell], str]:
    """Reads a heading that must be one of `keys`."""
    spellings = {key.replace("_", ""): key for key in keys}

    def key_for(heading: Cell) -> str:
        if key := spellings.get(key_of(heading.value).replace("_", "")):
            return key
        fix = suggest(unquoted(str(heading.value)), map(heading_of, keys))
        raise heading.error(f"unknown {noun} {show(heading.value)}; {fix}")

    return key_for


def _find_headings(sheet: Sheet, name_keys: Sequence[str]) -> tuple[int, int]:
    """The row of the headings, and the column of the names.

    A title may use the same words, so a row with more cells comes first.
    """
    found = []
    for number, cells in itertools.islice(sheet.rows.items(), MOST_TITLE_ROWS):
        keys = {key_of(value): c for c, value in reversed(cells.items()) if isinstance(value, str)}
        filled = sum(value is not MERGED for value in cells.values())
        found += [
            (-min(filled, 2), rank, number, keys[key])
            for rank, key in enumerate(name_keys)
            if key in keys
        ]
    if not found:
        message = f"has no row of headings; one of them must be {show(heading_of(name_keys[0]))}"
        raise InputError(message, source=sheet.source)
    return min(found)[2:]


def _readings(value: Value | None) -> Mapping[str, float]:
    if isinstance(value, int | float):
        return {".": value, ",": value}
    written = parse_number(value) if isinstance(value, str) else None
    return written.readings if written else {}


def _is_sum(total: Value, parts: Sequence[Value | None]) -> bool:
    return any(
        math.isclose(figure, sum(_readings(part).get(mark, 0) for part in parts), abs_tol=0.01)
        for mark, figure in _readings(total).items()
    )
