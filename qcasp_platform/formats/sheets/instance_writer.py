"""Lay an instance's data out on sheets."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from qcasp_platform.formats.sheets import layout
from qcasp_platform.formats.sheets.bay_rows import as_bay_rows
from qcasp_platform.formats.sheets.columns import (
    CONTRACTORS,
    LOTS,
    SETTINGS,
    VESSELS,
    Columns,
    choices_of,
    written,
)
from qcasp_platform.formats.sheets.extra_sheets import crane_start_rows, lot_entries
from qcasp_platform.formats.sheets.field_cells import spell_field
from qcasp_platform.formats.sheets.lists import is_one_crane
from qcasp_platform.formats.sheets.sheet import DropDown, Printout, heading_of
from qcasp_platform.formats.sheets.spelling import (
    spell_anything,
    spell_key,
    spell_names,
    spell_number,
    spell_term,
    spell_text,
    with_continuations,
)
from qcasp_platform.formats.sheets.stowage import are_hatches
from qcasp_platform.formats.sheets.terms_sheet import TermColumns
from qcasp_platform.problem.data.instance import DEFAULT_TERMS
from qcasp_platform.problem.data.rules import Rules
from qcasp_platform.schema import FieldInfo

_Entry = Mapping[str, Any]

GUIDE = "Guide"


def instance_printouts(data: _Entry) -> list[Printout]:
    vessels, contractors = data["vessels"], data["contractors"]
    terms = data.get("terms", [{"use": term.use} for term in DEFAULT_TERMS])
    columns = TermColumns(terms, [n for each in contractors for n in each.get("crane_names", ())])
    is_lineup = "berth" in vessels[0]
    advice = dict(layout.GUIDE) | (layout.LINEUP_GUIDE if is_lineup else {})
    vessel_columns = dict(VESSELS)
    if by_bay := as_bay_rows(vessels):
        numbered = all(
            "bay_numbers" in each and are_hatches(each["bay_numbers"]) for each in vessels
        )
        data = {**data, "stowage_bays": numbered, "twin_lifts": True, "restows": True}
        keys, rows, vessels = by_bay
        workload = _bay_rows(keys, rows)
        advice |= layout.BAY_ROWS_GUIDE
        if not any("bay_numbers" in each for each in vessels):
            del vessel_columns["bay_numbers"]
        vessel_columns["bow"] = attrs.evolve(VESSELS["bow"], hint=layout.BOW_WITH_BAY_ROWS)
    else:
        workload = _workload(vessels)
    advice |= layout.STOPPAGE_GUIDE if any(term["use"] == "no_work" for term in terms) else {}
    advice |= layout.END_OF_GUIDE
    extras = list(_extras(vessels))
    title = "A line-up's crane plan" if is_lineup else "A day's crane plan"
    return [
        Printout(GUIDE, ["Topic", "What to do"], [*advice.items(), *columns.catalogue()], title),
        _settings(data, [each.name for each in extras]),
        _contractors(contractors),
        _listing("vessels", vessels, vessel_columns),
        workload,
        _offers(vessels, [each["name"] for each in contractors]),
        _terms(terms, columns, DropDown(0, sheet=GUIDE, skip=len(advice))),
        *extras,
    ]


def _printout(
    sheet: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[object]],
    hints: Sequence[str] = (),
    drop_downs: Sequence[DropDown] = (),
) -> Printout:
    names_a_vessel = sheet != "vessels" and layout.NAME_KEYS[sheet][0] == "vessel"
    return Printout(
        heading_of(sheet),
        [heading_of(layout.NAME_KEYS[sheet][0]), *headings],
        [part for row in rows for part in with_continuations(row)],
        layout.TITLES[sheet],
        [layout.NAME_HINTS[sheet], *hints] if sheet in layout.NAME_HINTS else (),
        drop_downs=[*[DropDown(0, sheet="Vessels")] * names_a_vessel, *drop_downs],
    )


def _settings(data: _Entry, extra_sheets: Sequence[str]) -> Printout:
    usual = {"safety_margin": Rules().safety_margin, "idle_cranes": Rules().idle_cranes}
    values = {**data, **usual, **data.get("rules", {})}
    if extra_sheets:
        values["extra_sheets"] = ", ".join(extra_sheets)
    settings = written(SETTINGS, [values])
    if "period" in values:
        del settings["period_hours"]
    rows = [
        [heading_of(key), spell_field(key, info, values.get(key)), _hint(key, info, [values])]
        for key, info in settings.items()
    ]
    lists = [DropDown(1, choices_of(info), row=n) for n, info in enumerate(settings.values())]
    return _printout("settings", ["Value", "Notes"], rows, drop_downs=lists)


def _contractors(contractors: Sequence[_Entry]) -> Printout:
    """The names say how many cranes there are, unless one might be taken for several."""
    columns = dict(CONTRACTORS)
    names = [each.get("crane_names", ()) for each in contractors]
    if all(each and all(map(is_one_crane, each)) for each in names):
        del columns["cranes"]
    return _listing("contractors", contractors, columns)


def _listing(sheet: str, entries: Sequence[_Entry], columns: Columns) -> Printout:
    columns = written(columns, entries)
    own = list(dict.fromkeys(key for each in entries for key in each.get("attributes", ())))
    rows = [
        [
            spell_text(each["name"]),
            *(spell_field(key, info, each.get(key)) for key, info in columns.items()),
            *_spell_each(own, each.get("attributes", {}), spell_anything),
        ]
        for each in entries
    ]
    headings = [*map(heading_of, columns), *(layout.ATTRIBUTE + spell_key(key) for key in own)]
    hints = [_hint(key, info, entries) for key, info in columns.items()]
    hints += [layout.OWN_COLUMN] * len(own)
    choices = {key: choices_of(info) for key, info in columns.items()}
    if "berth" in columns:
        choices["berth"] = [str(n + 1) for n in range(max(each["berth"] for each in entries))]
    lists = [DropDown(n, values) for n, values in enumerate(choices.values(), 1)]
    printout = _printout(sheet, headings, rows, hints, lists)
    return attrs.evolve(printout, title=layout.LINEUP_TITLE) if "berth" in columns else printout


def _hint(key: str, info: FieldInfo, entries: Sequence[_Entry]) -> str:
    has_unit = any(isinstance(each.get(key), str) for each in entries)
    return info.hint_with_unit if has_unit and info.hint_with_unit else info.hint


def _extras(vessels: Sequence[_Entry]) -> Iterator[Printout]:
    if lots := lot_entries(vessels):
        yield _listing("lots", lots, LOTS)
    if rows := crane_start_rows(vessels):
        cranes = [f"Crane {crane}" for crane in range(1, len(rows[0]) - 1)]
        hints = ["Whose cranes", *["Its bay"] * len(cranes)]
        lists = [DropDown(1, sheet="Contractors")]
        yield _printout("crane_starts", ["Contractor", *cranes], rows, hints, lists)


def _bay_rows(keys: Sequence[str], rows: Sequence[Sequence[object]]) -> Printout:
    printout = _printout("workload", list(map(heading_of, keys)), rows)
    hints = [layout.BAY_ROWS_NAME_HINT, *(layout.BAY_ROWS[key] for key in keys)]
    return attrs.evolve(printout, title=layout.BAY_ROWS_TITLE, hints=hints)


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
    # "Bay 6" would pass for the ship's own.
    word = "Place" if any("bay_numbers" in each for each in vessels) else "Bay"
    headings = [f"{word} {place}" for place in range(1, bays + 1)]
    return _printout("workload", headings, rows, ["Moves"] * bays)


def _offers(vessels: Sequence[_Entry], contractors: Sequence[str]) -> Printout:
    rows = [
        [spell_text(each["name"]), *_spell_each(contractors, each["contract_cost"], spell_number)]
        if "contract_cost" in each
        else [spell_text(each["name"]), *[layout.OPEN_OFFER] * len(contractors)]
        for each in vessels
    ]
    hints = [layout.OFFER] * len(contractors)
    return _printout("offers", list(map(spell_text, contractors)), rows, hints)


def _terms(terms: Sequence[_Entry], columns: TermColumns, names: DropDown) -> Printout:
    options = columns.options
    rows = [
        [
            spell_term(term["use"]),
            *_spell_each(["label"], term, spell_text),
            *_spell_each(["vessels", "contractors"], term, spell_names),
            *(columns.cell(term, key) for key in options),
        ]
        for term in terms
    ]
    headings = [*map(heading_of, layout.TERMS), *map(spell_key, options)]
    hints = [*layout.TERMS.values(), *map(columns.hint, options)]
    lists = [names, DropDown(2, sheet="Vessels"), DropDown(3, sheet="Contractors")]
    lists += [DropDown(n, columns.choices(key)) for n, key in enumerate(options, 4)]
    return _printout("terms", headings, rows, hints, lists)


def _spell_each(
    keys: Sequence[str], values: _Entry, spell: Callable[[Any], object]
) -> list[object]:
    return [spell(values[key]) if key in values else None for key in keys]
