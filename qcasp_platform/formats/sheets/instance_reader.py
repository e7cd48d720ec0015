"""From an instance's sheets to the data of an instance file, and from its errors back to cells."""

import functools
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from qcasp_platform.errors import InputError
from qcasp_platform.formats.sheets import layout
from qcasp_platform.formats.sheets.bay_columns import BayColumns
from qcasp_platform.formats.sheets.bay_rows import add_bay_rows, has_bay_rows
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.columns import (
    CONTRACTORS,
    SETTINGS,
    VESSELS,
    Columns,
    choices_of,
)
from qcasp_platform.formats.sheets.contents import Contents
from qcasp_platform.formats.sheets.conventions import Conventions
from qcasp_platform.formats.sheets.extra_sheets import add_crane_starts, add_lots
from qcasp_platform.formats.sheets.field_cells import FieldReader
from qcasp_platform.formats.sheets.figures import option_reader
from qcasp_platform.formats.sheets.lists import crane_names_in
from qcasp_platform.formats.sheets.names import Names
from qcasp_platform.formats.sheets.numbers import is_currency
from qcasp_platform.formats.sheets.settings import read_settings
from qcasp_platform.formats.sheets.spelling import read_key, read_term
from qcasp_platform.formats.sheets.table import Row, Table
from qcasp_platform.formats.sheets.term_options import lenient_options, options_of
from qcasp_platform.problem.data.instance import COMMON_TERM_KEYS
from qcasp_platform.problem.data.limits import MAX_CONTRACTORS, MAX_VESSELS
from qcasp_platform.problem.data.rules import Rules
from qcasp_platform.schema import public_fields
from qcasp_platform.text import show

_Entry = dict[str, Any]
_Entries = Mapping[str, _Entry]

_COUNTING_KEYS = {"twin_lifts": "twin", "restows": "restows"}
"""They are settings, and columns in which a vessel may differ."""
_BAYPLAN_KEYS = {
    "arrival_bayplan": "arrival",
    "departure_bayplan": "departure",
    "port": "port",
    "bow": "bow",
    **_COUNTING_KEYS,
}
_ASIDES = {"bow", *_COUNTING_KEYS.values()}
_ATTRIBUTE = re.compile(r"attribute\s*:\s*(.+)", re.IGNORECASE | re.DOTALL)


class InstanceSheets:
    """`data` is what the sheets say. `place` tells where a part of it was written."""

    def __init__(self, contents: Contents) -> None:
        self._contents, self._sheet = contents, contents.sheet
        self._conventions = Conventions()
        self._rows: dict[tuple[object, ...], tuple[Table, Row]] = {}
        self.data = self._conventions.settle(self._read)

    def place(self, path: tuple[str | int, ...]) -> str | None:
        """Where the value at the path of an `InputError` stands."""
        if path[:1] not in [("contractors",), ("vessels",), ("terms",)]:
            keys = [step for step in path if isinstance(step, str)]
            if (at := ("settings", *keys[-1:])) not in self._rows:
                return getattr(self._sheet("settings"), "source", None)
            path = (*at, "value")
        if path[2:3] and path[2] in layout.EXTRA_SHEETS and path[0] == "vessels":
            return self._place_on_extra_sheet(path)
        if path[3:] and path[:4] in self._rows:  # a bay's own row
            return self._rows[path[:4]][1].place
        if path[2:] and path[:3] in self._rows:  # a vessel's workload or offers
            table, row = self._rows[path[:3]]
            key = path[3] if path[3:] else None
            columns: dict[object, str] = dict(enumerate(table.keys))
            return table.place(row, columns.get(key, key))
        if path[:2] in self._rows:
            table, row = self._rows[path[:2]]
            key = path[2] if path[2:] else None
            if key == "workload":
                key = next((old for old, new in _BAYPLAN_KEYS.items() if new == path[-1]), None)
            return row.name.place if key in ("name", "use") else table.place(row, key)
        return getattr(self._sheet(str(path[0])), "source", None)

    def _place_on_extra_sheet(self, path: tuple[str | int, ...]) -> str | None:
        if path[:4] not in self._rows:
            return getattr(self._sheet(str(path[2])), "source", None)
        table, row = self._rows[path[:4]]
        key = path[4] if path[4:] else None
        return table.place(row, str(key + 1) if isinstance(key, int) else key)

    def _read(self) -> dict[str, Any]:
        data = self._settings()
        extras, are_stowage_bays = data.pop("extra_sheets", ()), data.pop("stowage_bays", None)
        counting = {new: data.pop(key) for key, new in _COUNTING_KEYS.items() if key in data}
        for doubt in self._contents.doubts(extras):
            self._conventions.warn(doubt)
        data["contractors"] = self._listing("contractors", CONTRACTORS, MAX_CONTRACTORS)
        data["vessels"] = self._listing("vessels", VESSELS, MAX_VESSELS, has_start="start" in data)
        vessels, contractors = (
            {each["name"]: each for each in data[key]} for key in ("vessels", "contractors")
        )
        for vessel in data["vessels"]:
            if bayplans := {new: vessel.pop(k) for k, new in _BAYPLAN_KEYS.items() if k in vessel}:
                vessel["workload"] = counting | bayplans
        # With a name twice, the instance's own check says so better than a mismatch would.
        if len(vessels) + len(contractors) == len(data["vessels"]) + len(data["contractors"]):
            self._add_workloads(vessels, are_stowage_bays)
            self._add_offers(vessels, contractors)
            self._add_extras(extras, vessels, contractors)
            self._doubt_the_last_contractor(data)
        else:
            data["vessels"] = [each | {"workload": [1]} for each in data["vessels"]]
        if table := self._table("terms"):
            read_option = option_reader(has_units=_has_units(data))
            data["terms"] = list(self._terms(table, vessels, contractors, read_option))
        return data

    def _table(self, name: str) -> Table | None:
        sheet = self._sheet(name)
        return Table(sheet, layout.NAME_KEYS[name], self._conventions) if sheet else None

    def _settings(self) -> dict[str, Any]:
        table = self._table("settings")
        assert table is not None
        settings, rows = read_settings(table)
        self._rows = {("settings", key): (table, row) for key, row in rows.items()}
        if is_currency(currency := settings.get("currency", "")):
            self._conventions.note_currency(currency, rows["currency"].place)
        rules = {key: settings.pop(key) for key in public_fields(Rules) if key in settings}
        return settings | {"rules": rules}

    def _add_extras(
        self, extras: Collection[str], vessels: _Entries, contractors: _Entries
    ) -> None:
        for key in dict.fromkeys(extras):
            table = Table(self._contents.extra_sheet(key), layout.NAME_KEYS[key], self._conventions)
            is_lots = key == "lots"
            rows = (
                add_lots(table, vessels)
                if is_lots
                else add_crane_starts(table, vessels, contractors)
            )
            self._rows |= {path: (table, row) for path, row in rows}

    def _listing(
        self, name: str, columns: Columns, most: int, *, has_start: bool = False
    ) -> list[dict[str, Any]]:
        table, entries, fields = self._table(name), [], FieldReader(columns, has_start=has_start)
        assert table is not None

        def key_for(heading: Cell) -> str:
            own = _ATTRIBUTE.fullmatch(str(heading.value))
            return layout.ATTRIBUTE + read_key(own[1]) if own else fields.key_for(heading)

        for position, row in enumerate(table.read(key_for)):
            if position == most:
                raise row.name.error(f"there are more {name} than the limit of {most:,}")
            entry: _Entry = {"name": row.name.text()}
            self._rows[name, position] = self._rows[name, entry["name"]] = (table, row)
            attributes = {
                key.removeprefix(layout.ATTRIBUTE): cell.anything()
                for key, cell in row.cells.items()
                if key not in columns
            }
            own = {key: cell for key, cell in row.cells.items() if key in columns}
            names = own.pop("crane_names", None)
            entry |= fields.values(own)
            if names and not names.is_dash:
                entry["crane_names"] = crane_names_in(names, entry.get("cranes"))
                entry.setdefault("cranes", len(entry["crane_names"]))
            elif "crane_names" in table.keys and "cranes" not in table.keys:
                message = "has no Crane names; list them, with commas"
                raise InputError(message, source=table.place(row, "crane_names"))
            entries.append(entry | {"attributes": attributes})
        return entries

    def _by_vessel(
        self,
        table: Table,
        key_for: Callable[[Cell], str],
        vessels: Mapping[str, dict[str, Any]],
        field: str,
        real_names: Collection[str] = (),
    ) -> Iterator[tuple[dict[str, Any], Row]]:
        vessel_named = Names("vessel", vessels).in_cell
        for row in table.read(key_for, [*vessels, *real_names]):
            name = vessel_named(row.name)
            if ("vessels", name, field) in self._rows:
                raise row.name.error(f"{show(name)} has a row already; keep one")
            if row.cells or field not in vessels[name]:
                self._rows["vessels", name, field] = (table, row)
                yield vessels[name], row

    def _add_workloads(self, vessels: _Entries, are_stowage_bays: bool | None) -> None:
        table = self._table("workload")
        if table and (has_bay_rows(table) or are_stowage_bays):
            self._check_bows(vessels)
        if table and has_bay_rows(table):
            rows = add_bay_rows(table, vessels, are_stowage_bays)
            self._rows |= {path: (table, row) for path, row in rows}
        elif table:
            columns = BayColumns(are_stowage_bays)
            for vessel, row in self._by_vessel(table, columns.key_for, vessels, "workload"):
                columns.enter(vessel, row)
        for name, vessel in vessels.items():
            if isinstance(given := vessel.get("workload", {}), dict) and set(given) <= _ASIDES:
                message = f"{show(name)} has no workload; give it a Workload row, or a bayplan"
                raise self._rows["vessels", name][1].name.error(message)

    def _check_bows(self, vessels: _Entries) -> None:
        for name, vessel in vessels.items():
            bow = vessel.get("workload", {}).get("bow", "left")
            if bow not in choices_of(VESSELS["bow"]):
                cell = self._rows["vessels", name][1].cells["bow"]
                raise cell.error(f"expected left or right, not {show(bow)}")

    def _add_offers(self, vessels: Mapping[str, dict[str, Any]], names: Collection[str]) -> None:
        if not (table := self._table("offers")):
            return
        contractor = Names("contractor", names).in_cell
        for vessel, row in self._by_vessel(table, contractor, vessels, "contract_cost", names):
            is_open = [
                str(cell.content).lower() == layout.OPEN_OFFER for cell in row.cells.values()
            ]
            if sum(is_open) < len(names):
                vessel["contract_cost"] = {key: _offer(cell) for key, cell in row.cells.items()}
        missing = [name for name in vessels if ("vessels", name, "contract_cost") not in self._rows]
        if 0 < len(missing) < len(vessels):
            self._conventions.warn(
                f"{table.sheet.source} has no row for {show(missing[0])}, so every contractor may "
                f'serve it for free; add its offers, or write "{layout.OPEN_OFFER}" under each'
            )

    def _doubt_the_last_contractor(self, data: Mapping[str, Any]) -> None:
        """Nothing else would show up totals that are labelled in words unknown here."""
        for name in [each["name"] for each in data["contractors"][-1:]]:
            table, row = self._rows["contractors", name]
            offered = any(name in each.get("contract_cost", ()) for each in data["vessels"])
            if not offered and table.sums_the_rest(row):
                self._conventions.warn(
                    f"{row.place} is read as a contractor, but its figures are the sums of those "
                    "above; if it is a totals row, name it Total"
                )

    def _terms(
        self,
        table: Table,
        vessels: Collection[str],
        contractors: _Entries,
        read_option: Callable[[Cell], Any],
    ) -> Iterator[dict[str, Any]]:
        spellings = {
            "vessels": Names("vessel", vessels).find,
            "contractors": Names("contractor", contractors).find,
        }
        cranes = {name for each in contractors.values() for name in each.get("crane_names", ())}
        lenient = functools.cache(lenient_options)
        for position, row in enumerate(table.read(lambda heading: read_key(str(heading.value)))):
            term: dict[str, Any] = {"use": read_term(str(row.name.value))}
            for key, cell in row.cells.items():
                if key in COMMON_TERM_KEYS and not cell.is_dash:
                    term[key] = cell.names() if key in spellings else cell.text()
            for key, spelling in spellings.items():
                if key in term:
                    whole = [row.cells[key].text()]
                    names = whole if spelling(whole[0]) else term[key]
                    term[key] = [spelling(name) or name for name in names]
            label = term.get("label", term["use"])
            self._rows["terms", position] = self._rows["terms", label] = (table, row)
            cells = {key: cell for key, cell in row.cells.items() if key not in term}
            yield options_of(cells, lenient(term["use"]), cranes, read_option) | term


def extra_sheets_of(contents: Contents) -> list[str]:
    sheet = contents.sheet("settings")
    assert sheet is not None
    table = Table(sheet, layout.NAME_KEYS["settings"], Conventions())
    return list(read_settings(table)[0].get("extra_sheets", ()))


def _has_units(data: _Entry) -> bool:
    entries = [data, data["rules"], *data["contractors"], *data["vessels"]]
    keys = [key for key, info in (SETTINGS | CONTRACTORS | VESSELS).items() if info.takes_unit]
    return any(isinstance(each.get(key), str) for each in entries for key in keys)


def _offer(cell: Cell) -> float:
    if cell.is_dash:
        raise cell.error("a dash can mean no offer, or one of 0; leave the cell empty, or write 0")
    return 0 if str(cell.content).lower() == layout.OPEN_OFFER else cell.number(money=True)
