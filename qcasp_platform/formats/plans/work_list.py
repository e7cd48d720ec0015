"""Read a work list, from a workbook or a CSV file. An edit counts, or is refused."""

import datetime as dt
import difflib
import itertools
from collections.abc import Collection, Iterator
from pathlib import Path

import attrs

from qcasp_platform.errors import InputError
from qcasp_platform.formats.plans import summaries
from qcasp_platform.formats.plans.bookings import Bookings
from qcasp_platform.formats.plans.figure_cells import check_figures
from qcasp_platform.formats.plans.outdated_rows import OutdatedRows, other_start
from qcasp_platform.formats.plans.row_times import TIME_COLUMNS, RowTimes, whole_within
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.conventions import Conventions
from qcasp_platform.formats.sheets.csv_file import parse_csv
from qcasp_platform.formats.sheets.names import Names
from qcasp_platform.formats.sheets.sheet import Sheet, key_of
from qcasp_platform.formats.sheets.table import Row, Table, among
from qcasp_platform.formats.text.decoding import read_text
from qcasp_platform.problem.data.clock import Clock
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.stints import Stint
from qcasp_platform.problem.data.times import clock_time
from qcasp_platform.problem.data.vessel import Contractor, crane_in_words
from qcasp_platform.text import listed, show

SUFFIXES = (".csv", ".xlsx")

SHEET = "Work list"
SHEETS = (SHEET, *summaries.SHEETS)
COLUMNS = (
    *("contractor", "crane", "vessel", "bay", "from", "to", "containers", "starts", "ends"),
    *("lot", "berth", "status", "then", "written"),
)
"""In a CSV file's order."""
_HIDDEN = ("from", "to", "written")


def read_work_list(path: Path, instance: Instance, fits_until: int | None = None) -> Plan:
    """From the period `fits_until` on, rows need not fit the instance."""
    conventions = Conventions()
    table = Table(_without_cleared_rows(_sheet(path)), ["vessel"], conventions)
    return conventions.settle(lambda: _plan(table, instance, conventions, fits_until))


def moved_start(path: Path, clock: Clock, vessels: Collection[str]) -> dt.datetime | None:
    table = Table(_without_cleared_rows(_sheet(path)), ["vessel"], Conventions())
    return other_start(_rows(table, vessels), clock)


def _sheet(path: Path) -> Sheet:
    if path.suffix.lower() == ".csv":
        return parse_csv(read_text(path), str(path), ["vessel"])
    from qcasp_platform.formats.sheets.xlsx_reader import Workbook

    book = Workbook(path)
    names = [name for name in book.names if key_of(name) == key_of(SHEET)] or book.names
    if len(names) != 1:
        raise InputError(f"has no sheet {show(SHEET)}; check the order of the arguments")
    summaries.refuse_edited_times(book, names[0])
    return book.sheet(names[0])


def _without_cleared_rows(sheet: Sheet) -> Sheet:
    """Whoever clears the cells that show leaves the hidden ones behind."""
    top = next(iter(sheet.rows.values()), {})
    hidden = {column for column, heading in top.items() if key_of(heading) in _HIDDEN}
    if "written" not in map(key_of, top.values()):
        return sheet
    rows = {n: c for n, c in sheet.rows.items() if c.keys() - hidden}
    return attrs.evolve(sheet, rows=rows, hidden_columns=sheet.hidden_columns - hidden)


def _plan(
    table: Table, instance: Instance, conventions: Conventions, fits_until: int | None
) -> Plan:
    vessels = {each.name: index for index, each in enumerate(instance.vessels)}
    contractors = {each.name: index for index, each in enumerate(instance.contractors)}
    vessel_names, contractor_names = Names("vessel", vessels), Names("contractor", contractors)
    parts: dict[str, tuple[Pair, Bookings, list[tuple[Row, Stint]]]] = {}
    times = RowTimes(instance, instance.periods)

    def enter(row: Row) -> None:
        vessel = vessel_names.in_cell(row.name)
        contractor = contractor_names.in_cell(row.cells["contractor"])
        if vessel not in parts:
            pair = Pair(instance, vessels[vessel], contractors[contractor])
            parts[vessel] = (pair, Bookings(), [])
        pair, booked, entered = parts[vessel]
        if (above := pair.contractor.name) != contractor:
            message = f"{vessel} is with {above} above; a vessel has one contractor"
            raise row.cells["contractor"].error(message)
        entered.append((row, _enter(row, pair, times.span(row), booked)))

    outdated = OutdatedRows(instance, fits_until or 0, _crane)
    for row in _rows(table, vessels):
        try:
            enter(row)
        except InputError:
            if not (fits_until and outdated.take(row)):
                raise
    doubts = [check_figures(pair, entered) for pair, _, entered in parts.values()]
    for doubt in filter(None, [times.doubt, next(filter(None, doubts), None)]):
        conventions.warn(doubt)
    in_order = sorted(parts.values(), key=lambda part: part[0].vessel_index)
    return outdated.added_to(Plan(pair.plan(stints=own.stints) for pair, own, _ in in_order))


def _rows(table: Table, vessels: Collection[str]) -> Iterator[Row]:
    """Columns of the planner's own are welcome, unless one may be a misspelt column of ours."""
    known, unknown = among(COLUMNS), {}

    def key_for(heading: Cell) -> str:
        try:
            return known(heading)
        except InputError as error:
            unknown[key_of(heading.content)] = error
            return heading.place

    for number, row in enumerate(table.read(key_for, vessels)):
        for key in () if number else itertools.chain(*TIME_COLUMNS):
            alike = difflib.get_close_matches(key, unknown, cutoff=0.75)
            if alike and key not in table.keys:
                raise unknown[alike[0]]
        for keys in (["contractor"], ["crane"], ["bay"], *TIME_COLUMNS):
            if not any(key in row.cells for key in keys):
                present = [key for key in keys if key in table.keys]
                if unknown and not present:
                    raise next(iter(unknown.values()))
                key = present[-1] if present else keys[0]
                raise InputError(f"has no {key}; fill it in", source=table.place(row, key))
        yield row


def _enter(row: Row, pair: Pair, span: tuple[int, int], booked: Bookings) -> Stint:
    vessel, contractor, (first, last) = pair.vessel, pair.contractor, span
    crane = _crane(row.cells["crane"], contractor)
    bay = row.cells["bay"].number(whole=True)
    if bay not in vessel.bay_labels:
        raise row.cells["bay"].error(
            f"{vessel.name} has no bay {bay}: {show(list(vessel.bay_labels))}"
        )
    stint = Stint(crane, vessel.bay_labels.index(bay), first - 1, last)
    if busy := booked.book(stint):
        time = clock_time(pair.instance, busy.begin)
        when = f"at {time}" if time else f"in period {busy.begin + 1}"
        raise InputError(
            f"{crane_in_words(contractor, crane)} has other work {when}, on "
            f"bay {vessel.bay_labels[busy.bay]} in a row above; shorten one of the two",
            source=row.place,
        )
    return stint


def _crane(cell: Cell, contractor: Contractor) -> int:
    """From 0. The cell has its name, or its place from the left."""
    names = contractor.crane_names or ()
    if isinstance(cell.value, str) and (name := Names("crane", names).find(cell.text())):
        return names.index(name)
    if cell.is_number:
        return whole_within(cell, 1, contractor.cranes) - 1
    fix = f"write its place from the left, 1 to {contractor.cranes}"
    fix += f", or one of {listed(names)}" if names else ", or give the contractor crane_names"
    raise cell.error(f"{contractor.name} has no crane {show(cell.text())}; {fix}")
