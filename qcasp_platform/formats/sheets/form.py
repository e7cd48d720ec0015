"""Make a filled workbook a form to type into: narrow enough to print, with drop-down lists."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl.styles import Alignment, Border, Side
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.page import PageMargins

from qcasp_platform.formats.sheets.sheet import (
    MAX_INSTANCE_ROWS,
    DropDown,
    Printout,
    column_letters,
)
from qcasp_platform.formats.sheets.wrapping import lines_of, row_height

_LONGEST_LIST = 255  # characters, in Excel
_PORTRAIT, _LANDSCAPE, _TOO_WIDE = 105, 140, 230
"""Characters across a page. The last would print at 60%, and a wider sheet takes more pages."""
_NARROWEST, _WRAPPED = 10, 26
_HINT_LINES = 5
_SAMPLE = 200
_LINE = Side("thin", "C8CED6")
_RULED, _PARTED = Border(bottom=_LINE), Border(left=_LINE, right=_LINE)
_HINT = Alignment("center", "center", wrap_text=True)


def finish_form(printouts: Sequence[Printout], book: Any) -> None:
    by_name = {each.name: each for each in printouts}
    for printout in printouts:
        sheet = book[printout.name]
        widths = _widths(printout)
        _wrap(sheet, printout, widths)
        _set_page(sheet, sum(widths))
        _add_drop_downs(sheet, printout, by_name)


def _widths(printout: Printout) -> list[float]:
    """Headings wrap between words. Long cells wrap too, where the page would not hold them."""
    widths = []
    for column, heading in enumerate(printout.headings):
        cells = [_length(row[column]) for row in printout.rows[:_SAMPLE]]
        hint = printout.hints[column] if column < len(printout.hints) else ""
        longest = max([*cells, *map(len, heading.split())])
        widths.append(min(85, max(longest + 3, min(len(hint) / _HINT_LINES + 2, 26), _NARROWEST)))
    return widths if sum(widths) <= _LANDSCAPE else [min(each, _WRAPPED) for each in widths]


def _length(value: object) -> int:
    return len(str(value or "").removesuffix(":00" if isinstance(value, dt.datetime) else ""))


def _wrap(sheet: Any, printout: Printout, widths: Sequence[float]) -> None:
    top = _heading_row(printout)
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[column_letters(column)].width = width
    for number, row in enumerate([printout.headings, *printout.rows[:_SAMPLE]], top):
        lines = [lines_of(value, width - 2) for value, width in zip(row, widths, strict=False)]
        if max(lines) > 1:
            sheet.row_dimensions[number].height = row_height(max(lines))
        for column, count in enumerate(lines[:_SAMPLE], 1):
            cell = sheet.cell(number, column)
            cell.border = _RULED
            if max(lines) > 1:
                cell.alignment = Alignment(cell.alignment.horizontal, "center", wrap_text=count > 1)
    if printout.hints:
        for cell in sheet[top - 1][: len(widths)]:
            cell.alignment, cell.border = _HINT, _PARTED
        most = max(map(lines_of, printout.hints, widths))
        sheet.row_dimensions[top - 1].height = 12 * most + 4


def _set_page(sheet: Any, width: float) -> None:
    sheet.page_setup.orientation = "landscape" if width > _PORTRAIT else "portrait"
    sheet.page_margins = PageMargins(0.4, 0.4, 0.5, 0.7, footer=0.3)
    sheet.oddFooter.center.text = "&A, page &P"
    if width > _TOO_WIDE:
        sheet.page_setup.fitToWidth = int(width // _LANDSCAPE) + 1
        sheet.print_title_cols = "A:A"


def _add_drop_downs(sheet: Any, printout: Printout, book: Mapping[str, Printout]) -> None:
    """They offer and never refuse, since a cell may hold a list."""
    top = _heading_row(printout) + 1
    for each in printout.drop_downs:
        if formula := _formula(each, book):
            letters = column_letters(each.column + 1)
            first, last = (top, MAX_INSTANCE_ROWS) if each.row is None else (top + each.row,) * 2
            cells = f"{letters}{first}:{letters}{last}"
            sheet.add_data_validation(
                DataValidation("list", formula1=formula, allow_blank=True, sqref=cells)
            )


def _heading_row(printout: Printout) -> int:
    return bool(printout.title) + bool(printout.hints) + 1


def _formula(drop_down: DropDown, book: Mapping[str, Printout]) -> str | None:
    if name := drop_down.sheet:
        # Anchored at the heading, so that the list outlives deleted rows and takes in new ones.
        above = _heading_row(book[name]) + drop_down.skip
        count = f"MAX(1,COUNTA('{name}'!$A:$A)-{above})"
        return f"OFFSET('{name}'!$A${above},1,0,{count},1)"
    text = ",".join(v for v in drop_down.values if v[:1].isalnum() and not set(v) & set(',;"'))
    return f'"{text}"' if 0 < len(text) <= _LONGEST_LIST and text.isprintable() else None
