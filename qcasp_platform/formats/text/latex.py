"""A table as LaTeX that fits the page of an `article`, and breaks across pages."""

import itertools
from collections.abc import Iterator, Sequence

from qcasp_platform.formats.text.latex_text import ems, escaped
from qcasp_platform.formats.text.tables import Table

_PREAMBLE = r"% Needs \usepackage{booktabs,longtable}. Input it outside any float."
# In ems of \footnotesize. An article has 38.9 to 40.6 to the line, by the size of its type.
_LINE, _PADDING, _BOLD = 38.5, 0.9, 1.16
_NARROWEST_TEXT, _MOST_CHARACTERS = 8.5, 300


def as_latex(table: Table) -> bytes:
    """Text wraps. Columns that do not fit even then go on in another table below."""
    layout = _Layout(table)
    tables = (line for part in layout.parts() for line in layout.lines(part))
    size = r"\begingroup\footnotesize\setlength{\tabcolsep}{0.45em}"
    return "\n".join([_PREAMBLE, size, *tables, r"\endgroup", ""]).encode()


class _Layout:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._rows = [list(map(_cut, row)) for row in table.text_rows]
        self._groups = table.groups or [""] * len(table.columns)
        self._full = [self._width(column) for column in range(len(table.columns))]
        self._least = [
            width if form else min(width, _NARROWEST_TEXT)
            for width, (_, form) in zip(self._full, table.columns, strict=True)
        ]

    def parts(self) -> Iterator[list[int]]:
        """A group stays together, if it fits a line. Empty columns are left out."""
        keys = list(range(self._table.keys))
        rest = [n for n in range(len(keys), len(self._full)) if any(row[n] for row in self._rows)]
        part = list(keys)
        for _, alike in itertools.groupby(rest, lambda n: self._groups[n] or n):
            group = list(alike)
            for block in [group] if self._room(keys + group) >= 0 else [[n] for n in group]:
                if part != keys and self._room(part + block) < 0:
                    yield part
                    part = list(keys)
                part += block
        yield part

    def lines(self, part: Sequence[int]) -> Iterator[str]:
        widths = self._widths(part)
        kinds = (
            "r" if self._table.columns[n][1] else f"p{{{widths[n]:.2f}em}}" if n in widths else "l"
            for n in part
        )
        yield rf"\begin{{longtable}}{{@{{}}{''.join(kinds)}@{{}}}}"
        yield r"\toprule"
        yield from self._group_lines(part, widths)
        yield _row([self._heading(n, widths.get(n)) for n in part])
        yield from (r"\midrule", r"\endhead", r"\bottomrule", r"\endfoot")
        for number, row in enumerate(self._rows):
            cells = {n: _cell(row[n], widths.get(n)) for n in part}
            bold = self._table.bold
            yield _row([rf"\textbf{{{c}}}" if (number, n) in bold else c for n, c in cells.items()])
        yield r"\end{longtable}"

    def _width(self, column: int) -> float:
        bold = self._table.bold
        cells = (ems(r[column]) * _BOLD ** ((n, column) in bold) for n, r in enumerate(self._rows))
        return max([*cells, *map(ems, _cut(self._table.columns[column][0]).split())], default=0)

    def _room(self, part: Sequence[int]) -> float:
        return _LINE + _PADDING - sum(self._least[n] + _PADDING for n in part)

    def _widths(self, part: Sequence[int]) -> dict[int, float]:
        """Of the columns that must wrap. They share what the others leave."""
        room, widths = max(0.0, self._room(part)), {}
        wide = sorted(
            (n for n in part if self._full[n] > self._least[n]), key=self._full.__getitem__
        )
        for place, n in enumerate(wide):
            extra = min(self._full[n] - self._least[n], room / (len(wide) - place))
            room -= extra
            if self._least[n] + extra < self._full[n] - 1e-9:
                widths[n] = self._least[n] + extra
        return widths

    def _group_lines(self, part: Sequence[int], widths: dict[int, float]) -> Iterator[str]:
        cells, rules, first = [], [], 1
        for group, alike in itertools.groupby(part, self._groups.__getitem__):
            columns = list(alike)
            room = sum(widths.get(n, self._full[n]) + _PADDING for n in columns) - _PADDING
            text = escaped(_cut(group), room)
            if ems(group) > room:
                text = rf"\parbox[b]{{{room:.2f}em}}{{\centering {text}}}"
            edge = "@{}" if columns[-1] == part[-1] else ""
            cells.append(rf"\multicolumn{{{len(columns)}}}{{c{edge}}}{{{text}}}")
            rules += [rf"\cmidrule(l){{{first}-{first + len(columns) - 1}}}"] if group else []
            first += len(columns)
        if rules:
            yield from (_row(cells), "".join(rules))

    def _heading(self, column: int, width: float | None) -> str:
        heading, form = self._table.columns[column]
        if width or ems(heading) <= self._full[column]:
            return _cell(_cut(heading), width)
        words = r" \\ ".join(map(escaped, _cut(heading).split()))
        return rf"\begin{{tabular}}[b]{{@{{}}{'r' if form else 'l'}@{{}}}}{words}\end{{tabular}}"


def _cut(text: str) -> str:
    """A row cannot break across pages."""
    return text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]}…"


def _cell(text: str, width: float | None) -> str:
    return rf"\raggedright {escaped(text, width)}" if width else escaped(text)


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \tabularnewline"
