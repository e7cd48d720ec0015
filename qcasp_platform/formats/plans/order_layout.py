"""How a work list's workbook looks and prints.

The title is in the page's header, since programs expect the headings in the first row.
"""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.datavalidation import DataValidation

from qcasp_platform.formats.plans.jobs import Job
from qcasp_platform.formats.plans.summaries import RECORD_SHEET, VESSELS_SHEET
from qcasp_platform.formats.sheets.sheet import column_letters
from qcasp_platform.formats.sheets.wrapping import lines_of, row_height
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.running.result import Result
from qcasp_platform.text import printable

_LINE = Border(bottom=Side("thin", color="B8C0C8"))
_DONE = Font("Calibri", size=11, italic=True, color="6B7580")
_DONE_FILL = PatternFill("solid", "EEF0F2")
_BOLD, _LARGE = Font("Calibri", size=11, bold=True), Font("Calibri", size=13, bold=True)
_ALIGNED = {side: Alignment(side, "center", wrap_text=True) for side in ("left", "center")}
_CONTAINED = Alignment("left")  # centred, a hidden figure prints a speck beside the table
_ENLARGED = dict.fromkeys(("contractor", "crane"), _LARGE.size / _BOLD.size)
# The page is scaled to the columns, so the narrower they are, the larger it prints.
_WIDEST, _WIDEST_UPRIGHT, _PADDING = 19, 95, 1.5
_LONGEST_NAME, _LONGEST_HEADER = 50, 250  # Excel takes a header of 255 characters at most


def lay_out(
    book: Any, *, result: Result, jobs: Sequence[Job], columns: Sequence[str], title: Sequence[str]
) -> None:
    name, when, contractor = map(printable, title)
    work = book.worksheets[0]
    book.properties.title = f"Work orders: {name}"[:_LONGEST_HEADER]
    for sheet in book.worksheets:
        kind = sheet.title
        if sheet is work:
            kind = "Work orders" + (f" for {_for_header(contractor, 30)}" if contractor else "")
        sheet.oddHeader.left.text = f"&B&14{kind}: {_for_header(name, _LONGEST_NAME)}&B&11   {when}"
        sheet.oddFooter.right.text = "Page &P of &N"
        sheet.page_margins.top, sheet.page_margins.header = 1.1, 0.45
        sheet.page_margins.left = sheet.page_margins.right = 0.5
    if RECORD_SHEET in book.sheetnames:
        book[RECORD_SHEET].sheet_state = "hidden"
    _hide_periods(book[VESSELS_SHEET])
    _style_rows(work, result, jobs, columns)
    _set_heights(work, columns, _set_columns(work, columns))
    # On the screen, the title is the tip of the cell that is selected on opening.
    tip = DataValidation(promptTitle="Work orders", showInputMessage=True, sqref="A1")
    tip.prompt = f"{name[:_LONGEST_NAME]}. {when}"[:_LONGEST_HEADER]
    work.add_data_validation(tip)


def _for_header(text: str, most: int) -> str:
    """There, an ampersand begins a code."""
    if len(text) + text.count("&") > most:
        text = f"{text[: most // 2 if '&' in text else most]}..."
    return text.replace("&", "&&")


def _hide_periods(vessels: Any) -> None:
    """Where clock times say the same. They stay for programs."""
    letters = {cell.value: cell.column_letter for cell in vessels[1]}
    for heading in ("Completion", "Due") if "Finished at" in letters else ():
        vessels.column_dimensions[letters[heading]].hidden = True


def _style_rows(sheet: Any, result: Result, jobs: Sequence[Job], columns: Sequence[str]) -> None:
    shown = len(columns) - len(_hidden(columns))
    for index, (job, row) in enumerate(zip(jobs, sheet.iter_rows(min_row=2), strict=False)):
        cells = dict(zip(columns, row, strict=True))
        is_done = job.last < (result.replanned_from or 1)
        for cell in row[shown:]:
            cell.alignment = _CONTAINED
        for cell in row[:shown]:
            cell.border = _LINE
            cell.alignment = _ALIGNED[cell.alignment.horizontal or "left"]
            if is_done:
                cell.font, cell.fill = _DONE, _DONE_FILL
        if not is_done:
            row[0].font = row[1].font = _BOLD
        if index == 0 or job.quay_crane != jobs[index - 1].quay_crane:  # whose page this is
            cells["contractor"].font = cells["crane"].font = _LARGE
        for key, edge in (("starts", job.first - 1), ("ends", job.last)):
            if key in cells:
                cells[key].number_format = _time_format(result.instance, edge)


def _time_format(instance: Instance, edge: int) -> str:
    moment = instance.end_of(edge)
    assert moment is not None
    return (
        "ddd d mmm hh:mm" + (":ss" if moment.second else "") + f' "{moment:%Z}"' * _repeats(moment)
    )


def _repeats(moment: dt.datetime) -> bool:
    return moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()


def _hidden(columns: Sequence[str]) -> Sequence[str]:
    """The last ones, which only programs read."""
    return columns[columns.index("from" if "starts" in columns else "written") :]


def _set_columns(sheet: Any, columns: Sequence[str]) -> list[float]:
    """Returns the widths of those that show."""
    hidden, widths = _hidden(columns), []
    for number, (key, cells) in enumerate(zip(columns, sheet.columns, strict=True), 1):
        column = sheet.column_dimensions[column_letters(number)]
        column.hidden = key in hidden
        if not column.hidden:
            longest = max(map(_length, cells[1:]), default=0) * _ENLARGED.get(key, 1)
            column.width = max(longest, len(key) + 0.5) + _PADDING
            widths.append(column.width)
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation = "landscape" if sum(widths) > _WIDEST_UPRIGHT else "portrait"
    return widths


def _length(cell: Any) -> int:
    """Text wraps, and a time cannot."""
    if isinstance(cell.value, dt.datetime):
        return (
            len(cell.number_format.replace('"', "")) + 2
        )  # it is bold, and a day may have two digits
    return min(len(str(cell.value or "")), _WIDEST)


def _set_heights(sheet: Any, columns: Sequence[str], widths: Sequence[float]) -> None:
    for number, row in enumerate(sheet.iter_rows(min_row=2), 2):
        lines = []
        for key, cell, width in zip(columns, row, widths, strict=False):
            scale = _ENLARGED[key] if key in _ENLARGED and cell.font.size == _LARGE.size else 1
            lines.append(scale * lines_of(cell.value, (width - 1) / scale))
        sheet.row_dimensions[number].height = row_height(max(lines))
