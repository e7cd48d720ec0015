"""The options that say when and where a bundled term applies, read as planners type them.

Another term's column of the same name may hold anything, so it is left to the general reader. That
goes also for an outside term that has taken a bundled one's name.
"""

import contextvars
import datetime as dt
from collections.abc import Callable, Collection, Mapping
from typing import Any

from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.lists import cranes_in, moment_in, numbers_in
from qcasp_platform.plugin.names import RESERVED, displaced
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.schema.options import TypedList

PLUGINS = contextvars.ContextVar[Callable[[], Registry]]("plugins", default=Registry.installed)
"""Loads those that the instance is read for. A command adds its --plugin files."""

_WHEN = ("periods", "hours", "weekdays", "from", "to")
_OPTIONS = {"surcharge": _WHEN, "max_gangs": _WHEN, "no_work": (*_WHEN, "cranes", "bays")}


def lenient_options(use: str) -> Collection[str]:
    if use in _OPTIONS and use not in RESERVED["term"]:
        return () if displaced(use) in PLUGINS.get()().entries("term") else _OPTIONS[use]
    return next((keys for name, keys in _OPTIONS.items() if use in (name, displaced(name))), ())


def options_of(
    cells: Mapping[str, Cell],
    lenient: Collection[str],
    crane_names: Collection[str],
    read: Callable[[Cell], Any],
) -> dict[str, Any]:
    """`read` is the general reader."""
    options = {}
    for key, cell in cells.items():
        is_spelt_out = str(cell.content).startswith(("[", "{", '"')) or cell.content == "null"
        if key not in lenient or is_spelt_out:
            options[key] = read(cell)
        elif not cell.is_dash:
            options[key] = typed = _typed(key, cell, crane_names)
            if isinstance(typed, list):
                is_number = [type(each) for each in typed] in ([int], [float]) and cell.is_number
                options[key] = TypedList(typed, typed[0] if is_number else cell.text())
    return options


def _typed(key: str, cell: Cell, crane_names: Collection[str]) -> Any:
    if key in ("from", "to"):
        return cell.text() if isinstance(cell.value, dt.time) else moment_in(cell)
    if key == "cranes":
        return cranes_in(cell, crane_names)
    if key in ("periods", "bays"):
        return numbers_in(cell, spans=key == "periods")
    entries = cell.names()
    if key == "hours":
        return entries[0] if len(entries) == 1 else entries
    return [day for entry in entries for day in entry.split()]
