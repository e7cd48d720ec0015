"""What a cell's style says about how its value is meant."""

import re
from typing import Any, NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE

from qcasp_platform.formats.sheets.currencies import currency_of_format
from qcasp_platform.formats.sheets.sheet import AS_0800, AS_8_00

# Excel's built-in East Asian and Thai formats, which openpyxl does not know.
_LOCAL_DATES = {*range(27, 37), *range(50, 59), *range(71, 82)}
_LOCAL_TIMES = {32, 33, *range(75, 81)}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\])[^]]*]', re.IGNORECASE)


class Style(NamedTuple):
    is_local_date: bool = False
    shows_hours: bool = False
    look: str | None = None
    """Of a number, as in `Sheet.looks`."""
    is_struck: bool = False


def styles_of(book: Any) -> list[Style]:
    """By their number in openpyxl's workbook."""
    return [_style(book, each) for each in book._cell_styles]


def _style(book: Any, style: Any) -> Style:
    number, own = style.numFmtId, style.numFmtId - BUILTIN_FORMATS_MAX_SIZE
    is_own = 0 <= own < len(book._number_formats)
    written = book._number_formats[own] if is_own else BUILTIN_FORMATS.get(number, "")
    codes = _LITERALS.sub("", written).lower()
    # A built-in format shows the currency of whoever opens the file.
    currency = currency_of_format(written) if is_own else None
    return Style(
        is_local_date=number in _LOCAL_DATES,
        shows_hours=number in _LOCAL_TIMES or "h" in codes,
        look=currency or {"0000": AS_0800, "0.00": AS_8_00, "00.00": AS_8_00}.get(codes),
        is_struck=style.fontId < len(book._fonts) and bool(book._fonts[style.fontId].strike),
    )
