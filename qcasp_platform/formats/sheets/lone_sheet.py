"""One table in a file of its own: a CSV file, or a workbook."""

from collections.abc import Collection
from pathlib import Path

from qcasp_platform.errors import InputError
from qcasp_platform.formats.sheets.csv_file import parse_csv
from qcasp_platform.formats.sheets.sheet import Sheet, key_of
from qcasp_platform.formats.text.decoding import read_text
from qcasp_platform.text import show

WORKBOOKS = (".xlsx", ".xlsm")


def lone_sheet(path: Path, name: str, headings: Collection[str], most_rows: int) -> Sheet:
    """`name` picks a sheet among several. One of `headings` shows a CSV file's delimiter."""
    if path.suffix.lower() not in WORKBOOKS:
        return parse_csv(read_text(path), str(path), headings, most_rows)
    from qcasp_platform.formats.sheets.xlsx_reader import Workbook

    book = Workbook(path)
    names = [each for each in book.names if key_of(each) == key_of(name)] or book.names
    filled = [sheet for each in names if (sheet := book.sheet(each, most_rows)).rows]
    if len(filled) != 1:
        raise InputError(f"needs one filled sheet, or among several one named {show(name)}")
    return filled[0]
