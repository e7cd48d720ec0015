"""An instance's sheets on disk: one workbook, or a folder with a CSV file for each."""

import difflib
import os
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from qcasp_platform.errors import InputError, InputWarning
from qcasp_platform.formats.disk.files import check_size, make_folder, write_file, write_together
from qcasp_platform.formats.replacing import refuse_other_sheets
from qcasp_platform.formats.sheets.csv_file import parse_csv
from qcasp_platform.formats.sheets.instance_reader import InstanceSheets
from qcasp_platform.formats.sheets.instance_writer import GUIDE, instance_printouts
from qcasp_platform.formats.sheets.layout import NAME_KEYS
from qcasp_platform.formats.sheets.sheet import (
    MAX_COLUMNS,
    MAX_INSTANCE_ROWS,
    MOST_TITLE_ROWS,
    Printout,
    check_cell_count,
    key_of,
)
from qcasp_platform.formats.sheets.xlsx_archive import check_archive
from qcasp_platform.formats.text.decoding import read_texts
from qcasp_platform.formats.text.tables import csv_bytes
from qcasp_platform.text import show

_REQUIRED = ("settings", "contractors", "vessels")
_WITHOUT = {"offers": "every contractor may serve for free", "terms": "the default terms apply"}


def read_workbook(path: Path) -> InstanceSheets:
    from qcasp_platform.formats.sheets.xlsx_reader import Workbook

    book = Workbook(path)
    names = _match(book.names, str(path), "sheet")
    return InstanceSheets(
        lambda key: book.sheet(names[key], MAX_INSTANCE_ROWS) if key in names else None
    )


def read_folder(folder: Path) -> InstanceSheets:
    names = _match(_csv_names(folder), str(folder), "file")
    texts = dict(zip(names, read_texts([folder / name for name in names.values()]), strict=True))
    return InstanceSheets(
        lambda key: (
            parse_csv(texts[key], str(folder / names[key]), NAME_KEYS[key], MAX_INSTANCE_ROWS)
            if key in names
            else None
        )
    )


def write_workbook(data: Mapping[str, Any], path: Path) -> None:
    from qcasp_platform.formats.sheets.xlsx_writer import workbook_bytes

    refuse_other_sheets(path, lambda name: bool(sheet_key(name)) or name == GUIDE.name)
    check_archive(content := workbook_bytes([GUIDE, *_printouts(data)]))
    write_file(path, content)


def write_folder(data: Mapping[str, Any], folder: Path) -> None:
    existing = {sheet_key(name): name for name in _csv_names(folder)}
    files = {}
    for printout in _printouts(data):
        name = existing.get(key_of(printout.name), f"{key_of(printout.name)}.csv")
        files[folder / name] = csv_bytes([printout.headings, *printout.rows])
        check_size(files[folder / name])
    make_folder(folder)
    write_together(files)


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


def sheet_key(name: str) -> str | None:
    word = key_of(name).removesuffix(".csv").rstrip("s")
    return next((key for key in NAME_KEYS if key.rstrip("s") == word), None)


def _match(names: Collection[str], source: str, noun: str) -> dict[str, str]:
    """By sheet: its name here. A misspelt optional sheet must not pass for a missing one."""
    found: dict[str, str] = {}
    for name in names:
        if (key := sheet_key(name)) and found.setdefault(key, name) != name:
            raise InputError(f"has both {show(found[key])} and {show(name)}; keep one")
    others = {key_of(n).removesuffix(".csv"): n for n in names if n not in found.values()}
    others.pop(key_of(GUIDE.name), None)
    for key in (key for key in NAME_KEYS if key not in found):
        missing = f"has no {noun} {show(key.capitalize() if noun == 'sheet' else f'{key}.csv')}"
        if near := difflib.get_close_matches(key, others, n=1, cutoff=0.7):
            raise InputError(f"{missing}; if {show(others[near[0]])} is meant, rename it")
        if key in _REQUIRED:
            raise InputError(f"{missing}; `qcasp template` writes an example to start from")
        if key in _WITHOUT and others:
            unread = ", ".join(map(show, list(others.values())[:5]))
            message = f"{source} {missing}, so {_WITHOUT[key]}; not read: {unread}"
            warnings.warn(message, InputWarning, stacklevel=2)
    return found
