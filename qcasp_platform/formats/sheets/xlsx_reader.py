"""Read a workbook's sheets.

openpyxl's row iterators show a merged cell, and a formula without a result, as empty. Its sheet
parser, one level down, tells them apart, and visits filled cells only.
"""

import contextlib
import datetime as dt
import io
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import openpyxl
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from qcasp_platform.errors import InputError, describe, located
from qcasp_platform.formats.disk.files import read_bytes
from qcasp_platform.formats.sheets.dates import FIRST_REAL_DAY
from qcasp_platform.formats.sheets.sheet import (
    AS_DATE,
    MAX_COLUMNS,
    MAX_ROWS,
    MERGED,
    Sheet,
    Unreadable,
    Value,
    check_row_count,
    trimmed,
)
from qcasp_platform.formats.sheets.xlsx_archive import as_transitional, check_archive
from qcasp_platform.formats.sheets.xlsx_styles import Style, styles_of
from qcasp_platform.text import show

_MOST_MERGED_CELLS = 200_000
_PLAIN = Style()
_NO_RESULT = Unreadable(
    "is a formula whose result is not saved; open the file in a spreadsheet program, and save it"
)


class _Parser(WorkSheetParser):  # type: ignore[misc]
    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        is_formula = element.find(FORMULA_TAG) is not None
        if cell["data_type"] == "e":
            cell["value"] = Unreadable(f"holds the error {cell['value']}; correct its formula")
        elif is_formula and cell["value"] is None and element.get("t") != "str":
            cell["value"] = _NO_RESULT
        elif isinstance(cell["value"], dt.datetime) and element.get("t", "n") == "n":
            number = float(element.findtext(VALUE_TAG))
            if number < FIRST_REAL_DAY and number.is_integer():
                cell["value"] = number
        return cell


class Workbook:
    def __init__(self, path: Path) -> None:
        self._source = str(path)
        with self._reading():
            check_archive(content := read_bytes(path))
            self._book: Any = openpyxl.load_workbook(
                io.BytesIO(as_transitional(content)), read_only=True, keep_links=False
            )
            self._styles = dict(enumerate(styles_of(self._book)))
            self.names: list[str] = [sheet.title for sheet in self._book.worksheets]

    def sheet(self, name: str, most_rows: int = MAX_ROWS) -> Sheet:
        book, sheet = self._book, Sheet(f"{self._source}, sheet {show(name)}", {})
        local_dates = {number for number, style in self._styles.items() if style.is_local_date}
        with self._reading(), book[name]._get_source() as source:
            parser = _Parser(
                source,
                book[name]._shared_strings,
                data_only=True,
                epoch=book.epoch,
                date_formats={*book._date_formats, *local_dates},
                timedelta_formats=book._timedelta_formats,
            )
            for _, cells in parser.parse():
                for cell in cells:
                    _enter(sheet, cell, self._styles.get(cell["style_id"], _PLAIN))
                check_row_count(sheet, most_rows)
            _mark_merged(sheet, parser.merged_cells.mergeCell if parser.merged_cells else ())
            _mark_hidden(sheet, parser, is_whole=book[name].sheet_state != "visible")
        rows = {number: dict(sorted(cells.items())) for number, cells in sorted(sheet.rows.items())}
        return attrs.evolve(sheet, rows=rows)

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        with located(source=self._source), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about features that hold no data
            try:
                yield
            except InputError:
                raise
            except Exception as error:  # a damaged file makes openpyxl raise almost anything
                raise InputError(
                    f"is damaged, or not an .xlsx workbook ({describe(error)[:120]}); open it in a "
                    "spreadsheet program, and save it as .xlsx"
                ) from error


def _enter(sheet: Sheet, cell: dict[str, Any], style: Style) -> None:
    place = cell["row"], cell["column"]
    if (value := _value(cell["value"], style)) is None:
        return
    sheet.rows.setdefault(cell["row"], {})[cell["column"]] = value
    if type(value) in (int, float) and (
        look := AS_DATE if cell["data_type"] == "d" else style.look
    ):
        sheet.looks[place] = look
    if style.is_struck:
        sheet.struck.add(place)


def _value(value: Value | None, style: Style) -> Value | None:
    if isinstance(value, str):
        return trimmed(value.replace("_x000D_", "")) or None
    if isinstance(value, dt.datetime):
        # A spreadsheet holds time as a fraction of a day, which may fall just short.
        value = (value + dt.timedelta(seconds=0.5)).replace(microsecond=0)
        return value.date() if value.time() == dt.time() and not style.shows_hours else value
    return int(value) if isinstance(value, float) and value % 1 == 0 else value


def _mark_hidden(sheet: Sheet, parser: Any, *, is_whole: bool) -> None:
    def is_hidden(line: Mapping[str, str], size: str) -> bool:
        return line.get("hidden") in ("1", "true") or line.get(size) == "0"

    for row in sheet.rows:
        if is_whole or is_hidden(parser.row_dimensions.get(str(row), {}), "ht"):
            sheet.hidden_rows.add(row)
    for span in parser.column_dimensions.values():
        if is_hidden(span, "width"):
            first, last = int(span["min"]), int(span.get("max", span["min"]))
            sheet.hidden_columns.update(range(first, min(last, MAX_COLUMNS) + 1))


def _mark_merged(sheet: Sheet, ranges: Any) -> None:
    columns = {column for cells in sheet.rows.values() for column in cells}
    last_row, last_column, marked = max(sheet.rows, default=0), max(columns, default=0), 0
    for area in ranges:
        rows = range(area.min_row, min(area.max_row, last_row) + 1)
        span = range(area.min_col, min(area.max_col, last_column) + 1)
        if area.min_col not in sheet.rows.get(area.min_row, ()):
            continue
        marked += len(rows) * len(span)
        if marked > _MOST_MERGED_CELLS:
            raise InputError(f"has more than {_MOST_MERGED_CELLS:,} merged cells; unmerge them")
        for row in rows:
            covered = (c for c in span if (row, c) != (area.min_row, area.min_col))
            sheet.rows.setdefault(row, {}).update(dict.fromkeys(covered, MERGED))
