"""Write any value into a cell so that it reads back the same.

Text that would be taken for something else is written in double quotes, as in JSON.
"""

import datetime as dt
import json
import re
from collections.abc import Iterator, Sequence

from qcasp_platform.errors import InputError
from qcasp_platform.formats.sheets.numbers import parse_number, split_unit
from qcasp_platform.formats.sheets.sheet import heading_of, key_of, trimmed
from qcasp_platform.formats.text.documents import as_text
from qcasp_platform.text import printable, show

CONTINUED = "(continued)"
FLAGS: dict[str, bool | None] = {
    **dict.fromkeys(("true", "yes", "wahr", "vrai", "verdadero", "waar"), True),
    **dict.fromkeys(("false", "no", "falsch", "faux", "falso", "onwaar"), False),
    "null": None,
}
NOTES = ("notes", "note", "comment", "comments", "remarks")
TOTAL = re.compile(
    r"(grand_?|sub_?)?(totals?|sum|summe|gesamt|totaal|totale|somme|suma|итого|合计|合計|جمع|مجموع)"
    r"(_(containers|moves|cranes|costs?|général|general))?"
)

_LONGEST_CELL = 32_000  # Excel cuts text at 32,767 UTF-16 units
_EXCEL_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)|x(?=005F_)")


def unquoted(text: str) -> str:
    straight = re.sub("^[“„](.*)[”“]$", r'"\1"', text)
    try:
        return str(json.loads(straight)) if straight.startswith('"') else text
    except ValueError:
        return text


def spell_text(text: str) -> str:
    key = key_of(text)
    is_plain = (
        text == trimmed(text) == printable(text) == unquoted(text)
        and 0 < len(text) < _LONGEST_CELL // 2
        and not (TOTAL.fullmatch(key) or key in (*NOTES, CONTINUED, "vessel", "name"))
        and text.strip("-=_")
        and not _EXCEL_ESCAPE.search(text)
    )
    return text if is_plain else _as_json(text)


def spell_key(key: str) -> str:
    """An option or an attribute, as a heading."""
    heading = heading_of(key)
    return heading if key_of(heading) == key and spell_text(heading) == heading else _as_json(key)


def read_key(heading: str) -> str:
    return key_of(heading) if unquoted(heading) == heading else unquoted(heading)


def spell_term(name: str) -> str:
    return spell_text(name) if read_term(spell_text(name)) == name else _as_json(name)


def read_term(text: str) -> str:
    """ "Berth time" is berth_time. A hyphen stays, since plugins' names have them."""
    return "_".join(text.lower().split()) if unquoted(text) == text else unquoted(text)


def spell_number(number: float) -> float | str:
    """A spreadsheet keeps 15 digits of a number, and all of a text."""
    if not abs(number) < 1e308:
        raise InputError(f"a cell cannot hold the number {show(number)}; save it as .json")
    return number if float(f"{number:.15g}") == number else repr(number)


def spell_moment(moment: dt.date) -> dt.date | str:
    """A cell has no time zone, and no date before 1900."""
    exact = getattr(moment, "tzinfo", None) or getattr(moment, "microsecond", 0)
    return moment.isoformat() if exact or moment.year <= 1900 else moment


def spell_names(names: Sequence[str]) -> str:
    is_plain = all(re.fullmatch(r'[^\[,;"“„]+', n) and spell_text(n) == n for n in names)
    text = ", ".join(names)
    return text if is_plain and len(text) < _LONGEST_CELL // 2 else _as_json(names)


def spell_anything(value: object) -> object:
    if isinstance(value, bool):
        return value
    if isinstance(value, int | float):
        return spell_number(value)
    if not (value is None or isinstance(value, str | list | dict)):
        value = as_text(value)
    if isinstance(value, str):
        misleads = value.casefold() in FLAGS or value.startswith(("[", "{")) or parse_number(value)
        return _as_json(value) if misleads or _is_unclear_figure(value) else spell_text(value)
    return _as_json(value)


def spell_figure(text: str) -> str:
    """A figure with a unit, whose number must not be taken for one with a thousands separator."""
    text = " ".join(text.split())
    return re.sub(r"^([-+]?[0-9]*\.[0-9]{3})(?![0-9])", r"\g<1>0", text)


def _is_unclear_figure(text: str) -> bool:
    number = (split_unit(text) or ["0"])[0]
    return not re.fullmatch(r"[0-9]+(\.[0-9]+)?", number) or spell_figure(number) != number


def with_continuations(row: Sequence[object]) -> Iterator[list[object]]:
    """A row, and more rows for whatever is too long for one cell, such as a travel table."""
    size = _LONGEST_CELL // 2
    longest = max((len(cell) for cell in row[1:] if isinstance(cell, str)), default=0)
    for at in range(0, max(longest, 1), size):
        parts = [c[at : at + size] if isinstance(c, str) else None if at else c for c in row[1:]]
        yield [CONTINUED if at else row[0], *parts]


def _as_json(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False, default=as_text)
    if len(text) >= _LONGEST_CELL // 2:  # a space at the edge of a part would be trimmed
        text = json.dumps(value, default=as_text, separators=(",", ":")).replace(" ", r"\u0020")
    text = _EXCEL_ESCAPE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)
    return "".join(c if c == printable(c) else f"\\u{ord(c):04x}" for c in text)
