"""An instance's sheets on disk: one workbook, or a folder with a CSV file for each."""

import contextlib
import functools
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qcasp_platform.errors import InputError
from qcasp_platform.formats.disk.files import (
    check_size,
    check_writable,
    make_folder,
    write_file,
    write_together,
)
from qcasp_platform.formats.replacing import refusal, refuse_other_sheets
from qcasp_platform.formats.sheets.contents import Contents, sheet_key
from qcasp_platform.formats.sheets.csv_file import parse_csv
from qcasp_platform.formats.sheets.instance_reader import InstanceSheets, extra_sheets_of
from qcasp_platform.formats.sheets.instance_writer import GUIDE, instance_printouts
from qcasp_platform.formats.sheets.layout import EXTRA_SHEETS, NAME_KEYS, USUAL_SHEETS
from qcasp_platform.formats.sheets.sheet import (
    MAX_COLUMNS,
    MAX_INSTANCE_ROWS,
    MOST_TITLE_ROWS,
    Printout,
    Sheet,
    check_cell_count,
    key_of,
)
from qcasp_platform.formats.sheets.xlsx_archive import check_archive
from qcasp_platform.formats.text.decoding import read_texts
from qcasp_platform.formats.text.tables import csv_bytes


def read_sheets(path: Path) -> InstanceSheets:
    return InstanceSheets(_contents(path))


def _contents(path: Path) -> Contents:
    if os.path.isdir(path):
        return _folder_contents(path)
    from qcasp_platform.formats.sheets.xlsx_reader import Workbook

    book = Workbook(path)
    return Contents(
        book.names, str(path), "sheet", lambda name, _: book.sheet(name, MAX_INSTANCE_ROWS)
    )


def _folder_contents(folder: Path) -> Contents:
    names = _csv_names(folder)
    texts: dict[str, str] = {}

    def sheet(name: str, key: str) -> Sheet:
        # The usual files settle the code page among them, and an extra one joins in.
        if name not in texts:
            usual = [each for each in names if sheet_key(each) in USUAL_SHEETS]
            together = list(dict.fromkeys([*usual, name]))
            found = read_texts([folder / each for each in together])
            texts.update(zip(together, found, strict=True))
        return parse_csv(texts[name], str(folder / name), NAME_KEYS[key], MAX_INSTANCE_ROWS)

    return Contents(names, str(folder), "file", sheet)


def write_workbook(data: Mapping[str, Any], path: Path) -> None:
    from qcasp_platform.formats.sheets.form import finish_form
    from qcasp_platform.formats.sheets.xlsx_writer import workbook_bytes

    ours = _sheets_of_the_instance_at(path)
    refuse_other_sheets(path, lambda name: sheet_key(name) in ours or name == GUIDE)
    printouts = _printouts(data)
    check_archive(content := workbook_bytes(printouts, functools.partial(finish_form, printouts)))
    write_file(path, content)


def write_folder(data: Mapping[str, Any], folder: Path) -> None:
    existing = {sheet_key(name): folder / name for name in _csv_names(folder)}
    ours, files = _sheets_of_the_instance_at(folder), {}
    for printout in (each for each in _printouts(data) if each.name != GUIDE):
        key = key_of(printout.name)
        if key in existing and key not in ours:
            raise refusal(existing[key], "is no part of an instance, and holds data")
        path = existing.get(key, folder / f"{key}.csv")
        files[path] = csv_bytes([printout.headings, *printout.rows])
        check_size(files[path])
    extras = [existing[key] for key in EXTRA_SHEETS if key in ours and key in existing]
    make_folder(folder)
    write_together(files, outdated=[path for path in extras if path not in files])


def check_instance_writable(path: Path) -> None:
    """Fail now if the file, or one of the folder's sheets, could not be replaced later."""
    if os.path.isdir(path):
        ours = _sheets_of_the_instance_at(path)
        for name in _csv_names(path):
            if sheet_key(name) in ours:
                check_writable(path / name)
    elif path.suffix:
        check_writable(path)


def _sheets_of_the_instance_at(path: Path) -> list[str]:
    """Those that a new one may replace. Any other is the user's own, whatever its name."""
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        if os.path.isdir(path) or os.path.isfile(path):
            return [*USUAL_SHEETS, *extra_sheets_of(_contents(path))]
    return list(USUAL_SHEETS)


def _printouts(data: Mapping[str, Any]) -> list[Printout]:
    """What is written must open again."""
    printouts = instance_printouts(data)
    for each in printouts:
        if len(each.rows) > MAX_INSTANCE_ROWS - MOST_TITLE_ROWS or len(each.headings) > MAX_COLUMNS:
            raise InputError(f"{each.name} does not fit on a sheet; save it as .json")
    check_cell_count(sum(len(row) - row.count(None) for each in printouts for row in each.rows))
    return printouts


def _csv_names(folder: Path) -> list[str]:
    if not os.path.isdir(folder):
        return []
    return sorted(each.name for each in folder.glob("[!.~]*.[cC][sS][vV]") if each.is_file())
