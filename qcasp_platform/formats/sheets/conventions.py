"""Settle what 1,200 or 03/04/2026 means, from the cells that can mean only one thing."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import TypeVar

from qcasp_platform.errors import InputWarning
from qcasp_platform.formats.sheets.currencies import Currencies
from qcasp_platform.formats.sheets.sheet import Sheet

T = TypeVar("T")


class Conventions:
    """The ways of writing that a first reading has met. A second one draws on them."""

    def __init__(self) -> None:
        self._seen: defaultdict[object, set[str]] = defaultdict(set)
        self._complete = self._in_doubt = False
        self._warnings: list[str] = []
        self.typed_currencies = Currencies()
        self._shown_currencies, self._currencies_differ = Currencies(), False

    def settle(self, read: Callable[[], T]) -> T:
        result = read()
        if self._in_doubt:
            self._complete, self._warnings, self._currencies_differ = True, [], False
            result = read()
        for message in self._warnings:
            warnings.warn(message, InputWarning, stacklevel=2)
        return result

    def warn(self, message: str) -> None:
        self._warnings.append(message)

    def note_currency(self, currency: str, place: str) -> None:
        """A cell's format or the setting may be left over from elsewhere, so it only warns."""
        if not self._currencies_differ and (clash := self._shown_currencies.clash(currency, place)):
            self._currencies_differ = True
            self.warn(f"{place} {clash}, since amounts are not converted")

    def choose(self, readings: Mapping[str, T], sheet: Sheet, last_clue: str | None) -> T | None:
        """The reading that the other cells agree on; None if they do not tell."""
        # CSV files with different delimiters were saved by different programs.
        scopes = (sheet, sheet.delimiter)
        first, *others = readings.values()
        if not others:
            for scope in scopes:
                self._seen[scope] |= set(readings)
        if all(each == first for each in others):
            return first
        if not self._complete:
            self._in_doubt = True
            return max(readings.values())  # type: ignore[type-var]
        for scope in scopes:
            if shown := self._seen[scope] & set(readings):
                return readings[shown.pop()] if len(shown) == 1 else None
        return readings[last_clue] if last_clue else None
