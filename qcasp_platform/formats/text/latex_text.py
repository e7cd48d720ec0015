"""Users' text as LaTeX, and how wide it will be set."""

import re
import unicodedata

from qcasp_platform.text import printable

_ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "{''}",
    "`": "{`}",
    "…": r"\dots{}",
    **{character: f"\\{character}" for character in "&%$#_{}"},
    # At the start of a row, these would belong to the line break before it.
    **{character: f"{{{character}}}" for character in "[]*"},
}
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030b\u030c\u0327"
_OWN_LETTERS = "ßøØæÆœŒłŁ\N{LATIN SMALL LETTER DOTLESS I}İğĞżŻėĖ\N{EN DASH}\N{EM DASH}"
# In ems, of Computer Modern; anything else in ASCII is at most a little over a half.
_WIDTHS = (
    dict.fromkeys("0123456789aceogz$/*\\{}", 0.5)
    | dict.fromkeys("il.,:;'![]|`", 0.28)
    | dict.fromkeys(" -fj", 0.34)
    | dict.fromkeys("rst()I", 0.4)
    | dict.fromkeys("ABCDEFGHKLNOPQRTUVXYw+=<>&@", 0.79)
    | dict.fromkeys("m%#M", 0.92)
    | dict.fromkeys("W…", 1.2)
)


def ems(text: str) -> float:
    return sum(_WIDTHS.get(each, 0.62 if each.isascii() else 1.05) for each in printable(text))


def escaped(text: str, line: float | None = None) -> str:
    """A word that is longer than a `line` of so many ems may break anywhere."""
    words = []
    for word in printable(text).split(" "):
        glue = r"\allowbreak{}" if line and ems(word) > line else ""
        words.append(glue.join(map(_character, word)))
    return re.sub("-(?=-)", "-{}", " ".join(words))


def _character(character: str) -> str:
    if character.isascii() or character in _ESCAPES:
        return _ESCAPES.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    is_accented = parts[0].isascii() and parts[-1] in _ACCENTS and character < "\u0180"
    if is_accented or character in _OWN_LETTERS:
        return character
    # pdfLaTeX stops at other scripts, which XeLaTeX and LuaLaTeX can set.
    return rf"\ifdefined\Umathchar{{}}{character}\else?\fi{{}}"
