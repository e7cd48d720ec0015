"""Lay an instance's data out on sheets."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from qcasp_platform.formats.sheets import layout
from qcasp_platform.formats.sheets.extra_sheets import crane_start_rows, lot_rows
from qcasp_platform.formats.sheets.figures import MEASURED
from qcasp_platform.formats.sheets.sheet import Printout, heading_of
from qcasp_platform.formats.sheets.spelling import (
    spell_anything,
    spell_figure,
    spell_key,
    spell_names,
    spell_number,
    spell_term,
    spell_text,
    with_continuations,
)
from qcasp_platform.problem.data.instance import COMMON_TERM_KEYS, DEFAULT_TERMS
from qcasp_platform.problem.data.rules import Rules

_Entry = Mapping[str, Any]

GUIDE = "Guide"


def guide_printout(data: _Entry) -> Printout:
    rows, title = dict(layout.GUIDE), "A day's crane plan"
    if "berth" in data["vessels"][0]:
        rows, title = rows | layout.LINEUP_GUIDE, "A line-up's crane plan"
    return Printout(GUIDE, ["Topic", "What to do"], list(rows.items()), title)


def instance_printouts(data: _Entry) -> list[Printout]:
    extras = list(_extras(data["vessels"]))
    return [
        _settings(data, [each.name for each in extras]),
        _listing("contractors", data["contractors"], layout.CONTRACTORS),
        _listing("vessels", data["vessels"], layout.VESSELS),
        _workload(data["vessels"]),
        _offers(data["vessels"], [each["name"] for each in data["contractors"]]),
        _terms(data.get("terms", [{"use": term.use} for term in DEFAULT_TERMS])),
        *extras,
    ]


def _printout(
    sheet: str, headings: Sequence[str], rows: Sequence[Sequence[object]], hints: Sequence[str] = ()
) -> Printout:
    hints = [layout.NAME_HINTS.get(sheet, ""), *hints]
    return Printout(
        heading_of(sheet),
        [heading_of(layout.NAME_KEYS[sheet][0]), *headings],
        [part for row in rows for part in with_continuations(row)],
        layout.TITLES[sheet],
        hints if any(hints) else (),
    )


def _settings(data: _Entry, extra_sheets: Sequence[str]) -> Printout:
    usual = {"safety_margin": Rules().safety_margin, "idle_cranes": Rules().idle_cranes}
    values = {**data, **usual, **data.get("rules", {})}
    if extra_sheets:
        values["extra_sheets"] = ", ".join(extra_sheets)
    if_used = [*layout.SETTINGS_IF_USED, *["period_hours"] * ("period" in values)]
    rows = [
        [heading_of(key), _spell(key, values.get(key)), _hint(key, layout.SETTINGS, [values])]
        for key in layout.SETTINGS
        if key in values or key not in if_used
    ]
    return _printout("settings", ["Value", "Notes"], rows)


def _listing(sheet: str, entries: Sequence[_Entry], columns: Mapping[str, str]) -> Printout:
    unused = [key for key in layout.COLUMNS_IF_USED if not any(key in each for each in entries)]
    columns = {key: hint for key, hint in columns.items() if key not in unused}
    own = list(dict.fromkeys(key for each in entries for key in each.get("attributes", ())))
    rows = [
        [
            spell_text(each["name"]),
            *(_spell(key, each.get(key)) for key in columns),
            *_spell_each(own, each.get("attributes", {}), spell_anything),
        ]
        for each in entries
    ]
    headings = [*map(heading_of, columns), *(layout.ATTRIBUTE + spell_key(key) for key in own)]
    printout = _printout(sheet, headings, rows, [_hint(key, columns, entries) for key in columns])
    return attrs.evolve(printout, title=layout.LINEUP_TITLE) if "berth" in columns else printout


def _hint(key: str, hints: Mapping[str, str], entries: Sequence[_Entry]) -> str:
    has_unit = any(isinstance(each.get(key), str) for each in entries)
    return layout.HINTS_WITH_UNITS.get(key, hints[key]) if has_unit else hints[key]


def _extras(vessels: Sequence[_Entry]) -> Iterator[Printout]:
    if rows := lot_rows(vessels):
        yield _printout("lots", list(map(heading_of, layout.LOTS)), rows, [*layout.LOTS.values()])
    if rows := crane_start_rows(vessels):
        cranes = [f"Crane {crane}" for crane in range(1, len(rows[0]) - 1)]
        yield _printout("crane_starts", ["Contractor", *cranes], rows)


def _workload(vessels: Sequence[_Entry]) -> Printout:
    bays = max(len(each["workload"]) for each in vessels)
    rows = [
        [
            spell_text(each["name"]),
            *map(spell_number, each["workload"]),
            *[None] * (bays - len(each["workload"])),
        ]
        for each in vessels
    ]
    return _printout("workload", [f"Bay {bay}" for bay in range(1, bays + 1)], rows)


def _offers(vessels: Sequence[_Entry], contractors: Sequence[str]) -> Printout:
    rows = [
        [spell_text(each["name"]), *_spell_each(contractors, each["contract_cost"], spell_number)]
        if "contract_cost" in each
        else [spell_text(each["name"]), *[layout.OPEN_OFFER] * len(contractors)]
        for each in vessels
    ]
    return _printout("offers", list(map(spell_text, contractors)), rows)


def _terms(terms: Sequence[_Entry]) -> Printout:
    keys = dict.fromkeys(["cost", *(key for term in terms for key in term)])
    options = [key for key in keys if key not in COMMON_TERM_KEYS]
    rows = [
        [
            spell_term(term["use"]),
            *_spell_each(["label"], term, spell_text),
            *_spell_each(["vessels", "contractors"], term, spell_names),
            *_spell_each(options, term, spell_anything),
        ]
        for term in terms
    ]
    headings = [*map(heading_of, layout.TERMS), *map(spell_key, options)]
    return _printout("terms", headings, rows, list(layout.TERMS.values()))


def _spell_each(
    keys: Sequence[str], values: _Entry, spell: Callable[[Any], object]
) -> list[object]:
    return [spell(values[key]) if key in values else None for key in keys]


def _spell(key: str, value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str) and key in MEASURED:
        return spell_figure(value)
    if isinstance(value, dt.date):
        # A cell has no time zone, and no date before 1900.
        exact = getattr(value, "tzinfo", None) or getattr(value, "microsecond", 0)
        return value.isoformat() if exact or value.year <= 1900 else value
    if isinstance(value, list) and key == "crane_names":
        return spell_names(value)
    if isinstance(value, list) and key == "shifts":
        is_plain = all(re.fullmatch(r"\d+|\d\d?:\d\d", str(each)) for each in value)
        return ", ".join(map(str, value)) if is_plain else spell_anything(value)
    if isinstance(value, list):
        return " ".join(map(str, value))
    if isinstance(value, int | float):
        return spell_number(value)
    return spell_text(value) if isinstance(value, str) else None
