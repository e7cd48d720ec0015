"""What the Terms sheet tells a planner: its columns, and the terms to choose from."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from qcasp_platform.formats.sheets import layout
from qcasp_platform.formats.sheets.spelling import spell_anything, spell_term
from qcasp_platform.formats.sheets.term_options import PLUGINS, lenient_options
from qcasp_platform.plugin.registry import is_bundled
from qcasp_platform.problem.data.instance import COMMON_TERM_KEYS
from qcasp_platform.text import printable

_Entry = Mapping[str, Any]

_FOR_A_STOPPAGE = ("hours", "weekdays", "from", "to", "cranes", "bays")
_PLAIN_ITEM = {
    "hours": r"\d\d:\d\d-\d\d:\d\d",
    "weekdays": "mon|tue|wed|thu|fri|sat|sun",
    "cranes": r"[A-Z]{1,3}\d{1,4}",
}


class TermColumns:
    def __init__(self, terms: Sequence[_Entry], crane_names: Sequence[str]) -> None:
        self._terms, self._crane_names = terms, crane_names
        self._registry = PLUGINS.get()()
        self._installed = self._registry.entries("term")
        self._lenient = {use: lenient_options(use) for use in {term["use"] for term in terms}}
        # So that a break or a breakdown needs no new column.
        spare = _FOR_A_STOPPAGE if "no_work" in self._lenient else ()
        keys = dict.fromkeys(["cost", *spare, *(key for term in terms for key in term)])
        self.options = [key for key in keys if key not in COMMON_TERM_KEYS]

    def cell(self, term: _Entry, key: str) -> object:
        """A list loses its brackets where it reads back the same without."""
        if key not in term:
            return None
        items = term[key]
        if isinstance(items, list) and key in self._lenient[term["use"]] and key in _PLAIN_ITEM:
            is_plain = all(isinstance(e, str) and re.fullmatch(_PLAIN_ITEM[key], e) for e in items)
            is_known = key != "cranes" or all(each in self._crane_names for each in items)
            if is_plain and is_known and (key == "hours") < len(items) < 100:
                return ", ".join(items)
        return spell_anything(items)

    def hint(self, key: str) -> str:
        users = dict.fromkeys(term["use"] for term in self._terms if key in term)
        if key in layout.OPTIONS and all(map(self._is_bundled, users)):
            return layout.OPTIONS[key]
        infos = [self._installed[use] for use in users if use in self._installed]
        helps = [
            f"{i.name}: {o.help}" for i in infos for o in i.options if o.name == key and o.help
        ]
        return printable(" ".join(helps) or f"An option of {', '.join(users)}")[:300]

    def choices(self, key: str) -> Sequence[str]:
        if any(isinstance(term.get(key), bool) for term in self._terms):
            return layout.YES_OR_NO
        return {"cranes": self._crane_names, "weekdays": layout.WEEKDAYS}.get(key, ())

    def _is_bundled(self, use: str) -> bool:
        return use in self._installed and is_bundled(self._registry, self._installed[use])

    def catalogue(self) -> list[tuple[str, str]]:
        """Each installed term, with what it does and the columns that it reads."""
        rows = []
        for name, info in sorted(self._installed.items()):
            options = ", ".join(option.name for option in info.options)
            text = f"{info.summary} Options: {options}." if options else info.summary
            rows.append((spell_term(name), printable(text.strip())[:1000]))
        return rows
