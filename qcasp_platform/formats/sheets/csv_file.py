"""Read a CSV file, whatever its delimiter."""

import csv
import io
import itertools
import re
from collections.abc import Collection, Iterator

import numpy as np

from qcasp_platform.errors import InputError, located
from qcasp_platform.formats.sheets.sheet import (
    MAX_COLUMNS,
    MAX_ROWS,
    MOST_TITLE_ROWS,
    Sheet,
    Value,
    check_cell_count,
    check_row_count,
    key_of,
    trimmed,
)
from qcasp_platform.formats.text.tables import unguarded

_DELIMITERS = ",;\t|"
_LONGEST_SAMPLE = 10_000


def parse_csv(
    text: str, source: str, headings: Collection[str], most_rows: int = MAX_ROWS
) -> Sheet:
    """The delimiter is the one that makes a field of one of `headings`."""
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', text, re.IGNORECASE):  # a hint to Excel
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _fit(text, each, headings))
    if delimiter not in _DELIMITERS:
        raise InputError("its delimiter must be a comma, a semicolon, a tab or |", source=source)
    with located(source=source):
        check_cell_count(_filled_fields(text, delimiter))
    sheet, number = Sheet(source, {}, delimiter), 0
    try:
        for number, fields in enumerate(_reader(text, delimiter), 1):
            if number > MAX_ROWS or len(fields) > MAX_COLUMNS:
                limits = f"{MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns"
                raise sheet.error(f"goes beyond the limits of {limits}", number)
            if any(fields) and (cells := _cells(fields)):
                sheet.rows[number], sheet.lengths[number] = cells, len(fields)
                check_row_count(sheet, most_rows)
    except csv.Error as error:
        message = f"cannot be read ({error}); check that each quote is closed"
        raise sheet.error(message, number + 1) from None
    return sheet


def _filled_fields(text: str, delimiter: str) -> int:
    """Counted without parsing, so a delimiter within quotes counts too."""
    characters = np.frombuffer(f"{text}\n".encode(errors="replace"), np.uint8)
    ends = (characters == ord(delimiter)) | (characters == ord("\n"))
    return int(np.count_nonzero(ends[1:] & ~ends[:-1]))


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    # Spaces after a closing quote are stray, and would fail the strict reader.
    text = re.sub(rf'(?<=[^"]") +(?=[{re.escape(delimiter)}\n]|\Z)', "", text)
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)


def _fit(text: str, delimiter: str, headings: Collection[str]) -> int:
    widest = 0
    for line in itertools.islice(re.finditer(".+", text[:1_000_000]), 10 * MOST_TITLE_ROWS):
        fields = line[0][:_LONGEST_SAMPLE].split(delimiter)
        if any(key_of(field.strip().strip('"')) in headings for field in fields[:50]):
            widest = max(widest, len(fields))
    return widest


def _cells(fields: list[str]) -> dict[int, Value]:
    return {c: value for c, field in enumerate(fields, 1) if field and (value := _value(field))}


def _value(field: str) -> str:
    text = trimmed(field)
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]  # how exports keep Excel from changing a text
    return unguarded(text)
