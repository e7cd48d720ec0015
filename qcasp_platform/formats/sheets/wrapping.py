"""The room that wrapped text needs. Not every program fits rows to it on opening."""

import textwrap


def lines_of(value: object, width: float) -> int:
    """In a column of so many characters. Text as long as a travel table is left on one."""
    is_prose = isinstance(value, str) and width < len(value) < 500
    return max(1, len(textwrap.wrap(str(value), int(width)))) if is_prose else 1


def row_height(lines: float) -> float:
    """In points, of which Excel allows 409."""
    return min(15 * lines + 2, 409)
