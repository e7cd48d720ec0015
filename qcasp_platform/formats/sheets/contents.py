"""Which sheets of a workbook, or files of a folder, are those of the instance."""

import contextlib
import difflib
import itertools
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence

from qcasp_platform.errors import InputError
from qcasp_platform.formats.sheets import layout
from qcasp_platform.formats.sheets.sheet import MOST_TITLE_ROWS, Sheet, heading_of, key_of
from qcasp_platform.text import show

_REQUIRED = ("settings", "contractors", "vessels")
_WITHOUT = {"offers": "every contractor may serve for free", "terms": "the default terms apply"}


def sheet_key(name: str) -> str | None:
    word = key_of(name).removesuffix(".csv").rstrip("s")
    return next((key for key in layout.NAME_KEYS if key.rstrip("s") == word), None)


class Contents:
    """`read` takes a sheet's name here, and its key."""

    def __init__(
        self, names: Collection[str], source: str, noun: str, read: Callable[[str, str], Sheet]
    ) -> None:
        self._names, self._source, self._noun, self._read = names, source, noun, read
        self._sheets: dict[str, Sheet | None] = {}
        # A misspelt optional sheet must not pass for a missing one.
        others = {key_of(n).removesuffix(".csv"): n for n in self._unread(layout.USUAL_SHEETS)}
        for key in (key for key in layout.USUAL_SHEETS if not self._name_of(key)):
            if near := difflib.get_close_matches(key, others, n=1, cutoff=0.7):
                meant = show(others[near[0]])
                raise InputError(f"{self._lacks(key)}; if {meant} is meant, rename it")
            if key in _REQUIRED:
                fix = "`qcasp template` writes an example to start from"
                raise InputError(f"{self._lacks(key)}; {fix}")

    def sheet(self, key: str) -> Sheet | None:
        if key not in self._sheets:
            name = self._name_of(key)
            self._sheets[key] = self._read(name, key) if name else None
        return self._sheets[key]

    def extra_sheet(self, key: str) -> Sheet:
        if (sheet := self.sheet(key)) is None:
            raise InputError(f"{self._lacks(key)}, which Extra sheets lists; add it, or unlist it")
        return sheet

    def doubts(self, extras: Sequence[str]) -> Iterator[str]:
        """About what is not read."""
        unread = self._unread([*layout.USUAL_SHEETS, *extras])
        for key, effect in _WITHOUT.items():
            if unread and not self._name_of(key):
                names = ", ".join(map(show, unread[:5]))
                yield f"{self._source} {self._lacks(key)}, so {effect}; not read: {names}"
        for name in unread:
            if (extra := sheet_key(name)) and self._looks_like(name, extra):
                yield (
                    f"{self._source}: the {self._noun} {show(name)} is not read; if it should be, "
                    f'list "{heading_of(extra)}" in the setting Extra sheets, and else rename it'
                )

    def _looks_like(self, name: str, key: str) -> bool:
        with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
            rows = itertools.islice(self._read(name, key).rows.values(), MOST_TITLE_ROWS)
            return any(_are_headings_of(key, set(map(key_of, row.values()))) for row in rows)
        return False

    def _name_of(self, key: str) -> str | None:
        found = [name for name in self._names if sheet_key(name) == key]
        if len(found) > 1:
            raise InputError(f"has both {show(found[0])} and {show(found[1])}; keep one")
        return found[0] if found else None

    def _unread(self, keys: Collection[str]) -> list[str]:
        others = (name for name in self._names if sheet_key(name) not in keys)
        return [name for name in others if key_of(name).removesuffix(".csv") != "guide"]

    def _lacks(self, key: str) -> str:
        name = heading_of(key) if self._noun == "sheet" else f"{key}.csv"
        return f"has no {self._noun} {show(name)}"


def _are_headings_of(extra_sheet: str, words: set[str]) -> bool:
    if words.isdisjoint(layout.NAME_KEYS[extra_sheet]):
        return False
    if extra_sheet == "lots":
        return {"bay", "containers"} <= words
    return "contractor" in words and any(map(layout.CRANE_HEADING.fullmatch, words))
