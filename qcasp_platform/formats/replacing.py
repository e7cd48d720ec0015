"""An output may replace an earlier output of its kind, but not a user's other work."""

import contextlib
import os
import re
from collections.abc import Callable
from pathlib import Path

from qcasp_platform.errors import InputError
from qcasp_platform.formats.disk.files import read_bytes
from qcasp_platform.text import show


def refuse_other_format(path: Path, expected: str) -> None:
    """For a JSON file. One that names no format of ours is replaced, as a draft would be."""
    content = b""
    if os.path.isfile(path):
        with contextlib.suppress(InputError):
            content = read_bytes(path).replace(b"\0", b"")  # for UTF-16
    found = re.search(rb'"format"\s*:\s*"(qcasp-\w+)/', content)
    if found and (kind := found[1].decode()) != expected.partition("/")[0]:
        raise refusal(path, f"is a {kind} file")


def refuse_other_sheets(path: Path, is_written: Callable[[str], bool]) -> None:
    """For a workbook. `is_written` says whether the new one has a sheet of that name."""
    if not os.path.isfile(path):
        return
    from qcasp_platform.formats.sheets.xlsx_reader import Workbook

    lost = None
    with contextlib.suppress(InputError):  # a damaged one holds nothing to keep
        book = Workbook(path)
        lost = next((n for n in book.names if not is_written(n) and book.sheet(n).rows), None)
    if lost is not None:
        raise refusal(path, f"has a sheet {show(lost)}")


def refusal(path: Path, what: str) -> InputError:
    message = f"{what}, which would be lost; save under another name, or delete the file first"
    return InputError(message, source=str(path))
