"""Values and names as they stand in messages."""

import difflib
import json
import re
from collections.abc import Iterable, Sequence

_CONTROL_CODES = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]")


def show(value: object) -> str:
    """A value as a user would write it in a file, cut to fit in a message."""
    text = ""
    try:
        for piece in json.JSONEncoder(ensure_ascii=False, default=str).iterencode(value):
            if len(text := text + piece) > 80:
                break
    except (TypeError, ValueError, RecursionError):
        text = f"a {type(value).__name__}"
    return shortened(text)


def shortened(text: str, longest: int = 80) -> str:
    return text if len(text) <= longest else f"{text[: longest - 3]}..."


def printable(text: str) -> str:
    """Text with its control codes spelt out, so that they cannot act on a terminal or a page."""
    return _CONTROL_CODES.sub(lambda match: ascii(match[0])[1:-1], text)


def suggest(name: object, known: Iterable[str]) -> str:
    """The likely fix for a name that matches nothing."""
    choices = list(known)
    if not choices:
        return "there are none to choose from"
    # Cut short, because comparing takes time in the square of the length.
    folded = {choice.casefold()[:100]: choice for choice in choices}
    nearest = difflib.get_close_matches(str(name).casefold().strip()[:100], folded, n=1)
    if nearest:
        return f"did you mean {show(folded[nearest[0]])}?"
    more = ", ..." if len(choices) > 20 else ""
    return f"choose from {', '.join(map(shortened, choices[:20]))}{more}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def money(amount: float) -> str:
    return f"{round(amount, 2) + 0.0:,.2f}".removesuffix(".00")


def listed(names: Sequence[str], most: int = 7) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
