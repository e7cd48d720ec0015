"""Write sheets as a workbook that reads and prints well. Text never becomes a formula."""

import datetime as dt
import functools
import io
from collections.abc import Callable, Sequence
from typing import Any

import openpyxl
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.pagebreak import Break

from qcasp_platform.errors import InputError
from qcasp_platform.formats.sheets.sheet import MAX_ROWS, Printout, column_letters

_LONGEST_TEXT = 32_767
_TYPEFACE = "Calibri"  # as in the other cells
_TITLE = {"font": Font(_TYPEFACE, bold=True, size=13)}
_HINT = {"font": Font(_TYPEFACE, italic=True, size=9, color="566270")}
_HEADING = {
    "font": Font(_TYPEFACE, bold=True, size=11, color="FFFFFF"),
    "fill": PatternFill("solid", "1F4E79"),
}


def workbook_bytes(
    printouts: Sequence[Printout], finish: Callable[[Any], None] | None = None
) -> bytes:
    """`finish` is given openpyxl's workbook, once it is filled."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.properties.creator = "qcasp-platform"
    for printout in printouts:
        if len(printout.rows) >= MAX_ROWS:
            raise InputError(f"{printout.name} does not fit on a sheet; save it in another form")
        _fill(book.create_sheet(printout.name), printout)
    if finish:
        finish(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, printout: Printout) -> None:
    above = [([printout.title], _TITLE)] if printout.title else []
    above += [(list(printout.hints), _HINT)] if printout.hints else []
    above.append((list(printout.headings), _HEADING))
    sides = [_side(printout, column) for column in range(len(printout.headings))]
    for number, (row, style) in enumerate([*above, *((row, {}) for row in printout.rows)], 1):
        for column, value in enumerate(row, 1):
            if value not in (None, ""):
                _put(sheet.cell(number, column), value, style)
                if printout.is_money and isinstance(value, float):
                    sheet.cell(number, column).number_format = "#,##0.00"
                if style is not _TITLE:
                    sheet.cell(number, column).alignment = _aligned(sides[column - 1])
    widths = [_width(printout, column) for column in range(len(printout.headings))]
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[column_letters(column)].width = width
    sheet.freeze_panes = f"B{len(above) + 1}"
    sheet.print_title_rows = f"1:{len(above)}"
    sheet.page_setup.orientation = "landscape" if sum(widths) > 110 else "portrait"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    for row_index in printout.page_breaks[:1000]:  # Excel allows no more
        sheet.row_breaks.append(Break(len(above) + row_index))


def _side(printout: Printout, column: int) -> str:
    """Figures stand in the middle with their heading, clear of the next column's words."""
    cells = _sample(printout, column)
    return "center" if any(not isinstance(each, str | None) for each in cells) else "left"


@functools.cache
def _aligned(side: str) -> Alignment:
    return Alignment(side, wrap_text=False)


def _put(cell: Any, value: object, style: dict[str, Any]) -> None:
    if isinstance(value, str) and len(value) > _LONGEST_TEXT:
        raise InputError(f"a text of {len(value):,} characters does not fit in a cell")
    cell.value = value
    for name, setting in style.items():
        setattr(cell, name, setting)
    if isinstance(value, str):
        cell.data_type = "s"
        if value[0] in "=+-@'":
            cell.quotePrefix = True  # so that it stays text when it is edited, too
    elif isinstance(value, dt.datetime):
        cell.number_format = "yyyy-mm-dd hh:mm" + (":ss" if value.second else "")


def _width(printout: Printout, column: int) -> float:
    cells = _sample(printout, column)
    longest = max(len(str(cell or "")) for cell in [printout.headings[column], *cells])
    return min(90, max(longest + 3, 8))


def _sample(printout: Printout, column: int) -> list[object]:
    return [row[column] for row in printout.rows[:200] if column < len(row)]
