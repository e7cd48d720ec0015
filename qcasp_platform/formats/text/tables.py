"""Tables of results, as CSV and LaTeX. Text stays text in both."""

import csv
import io
import re
from collections.abc import Sequence

import attrs

from qcasp_platform.text import money, printable

Cell = str | float | int | None

_FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{character: f"\\{character}" for character in "&%$#_{}"},
    # At the start of a row, these would belong to the line break before it.
    **{character: f"{{{character}}}" for character in "[]*"},
}


@attrs.frozen
class Table:
    name: str
    """Of its files."""
    columns: Sequence[tuple[str, str]]
    """Each heading with the format of its numbers; "" for a column of text."""
    rows: Sequence[Sequence[Cell]]

    @property
    def headings(self) -> list[str]:
        return [heading for heading, _ in self.columns]

    @property
    def text_rows(self) -> list[list[str]]:
        return [
            [_text(cell, form) for cell, (_, form) in zip(row, self.columns, strict=True)]
            for row in self.rows
        ]

    def as_csv(self) -> bytes:
        """With numbers in full."""
        return csv_bytes([self.headings, *self.rows])

    def as_latex(self) -> bytes:
        """A tabular for the booktabs package."""
        head, *body = (
            " & ".join(printable(cell).translate(str.maketrans(_LATEX)) for cell in row) + r" \\"
            for row in [self.headings, *self.text_rows]
        )
        layout = "".join("r" if form else "l" for _, form in self.columns)
        lines = [rf"\begin{{tabular}}{{{layout}}}", r"\toprule", head, r"\midrule", *body]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""]).encode()


def csv_bytes(rows: Sequence[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([[guarded(cell) for cell in row] for row in rows])
    content = text.getvalue()
    # Without the mark, Excel reads UTF-8 as a Windows code page. Plain ASCII needs none.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def guarded(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from reading text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _text(cell: Cell, form: str) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    return money(cell) if form == "money" else format(cell, form)
