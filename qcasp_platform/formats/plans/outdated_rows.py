"""Rows of an old work list that no longer fit the instance, and need not, as they are replanned."""

import datetime as dt
from collections.abc import Callable, Iterable

from qcasp_platform.errors import InputError
from qcasp_platform.formats.plans.bookings import Bookings
from qcasp_platform.formats.plans.row_times import RowTimes
from qcasp_platform.formats.plans.stamps import stamp_in
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.dates import parse_date
from qcasp_platform.formats.sheets.names import Names
from qcasp_platform.formats.sheets.table import Row
from qcasp_platform.problem.data.clock import Clock
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.limits import MAX_BAYS, MAX_CRANES, MAX_PERIODS, MAX_VESSELS
from qcasp_platform.problem.data.plan import Plan, shape_of, vessel_plan
from qcasp_platform.problem.data.stints import Stint
from qcasp_platform.problem.data.vessel import Contractor


def other_start(rows: Iterable[Row], clock: Clock) -> dt.datetime | None:
    """The start that a list was written for, if all its rows show that it is not the clock's."""
    shifts: set[float] | None = None
    for row in rows:
        if not {"from", "starts"} <= row.cells.keys():
            continue  # added by hand
        first, time = row.cells["from"].number(whole=True), row.cells["starts"].content
        if (stamp := stamp_in(row)) and stamp.first != first:
            return None
        readings = parse_date(time).values() if isinstance(time, str) else [time]
        moments = (each for each in readings if isinstance(each, dt.datetime))
        own = {round(clock.periods_until(each) - (first - 1), 3) for each in moments}
        shifts = own if shifts is None else shifts & own
    later = min(shifts or [0], key=abs)
    return clock.end_of(later) if later and not later % 1 else None


class OutdatedRows:
    """They stay in the plan, as in a plan file, so that what changes can be told and priced."""

    def __init__(
        self, instance: Instance, fits_until: int, crane_in: Callable[[Cell, Contractor], int]
    ) -> None:
        self._instance, self._fits_until, self._crane_in = instance, fits_until, crane_in
        self._vessels = {each.name: each for each in instance.vessels}
        self._contractors = {each.name: each for each in instance.contractors}
        self._names = Names("vessel", self._vessels), Names("contractor", self._contractors)
        self._times = RowTimes(instance, MAX_PERIODS)
        self._gone_cranes: dict[str, list[str]] = {}
        self._work: dict[str, list[tuple[str, Stint]]] = {}
        """By vessel: each row's contractor and work."""

    def take(self, row: Row) -> bool:
        """False if its fault lies in what is done, or it cannot be read at all."""
        try:
            first, last = self._times.span(row)
            number = row.cells["bay"].number(whole=True)
        except InputError:
            return False
        name, firm = (
            names.find(cell.text()) or cell.text()
            for names, cell in zip(self._names, (row.name, row.cells["contractor"]), strict=True)
        )
        vessel, contractor = self._vessels.get(name), self._contractors.get(firm)
        bays = vessel.bay_labels if vessel else ()
        bay = bays.index(number) if number in bays else MAX_BAYS
        crane = self._crane(row.cells["crane"], firm)
        is_known = bay < MAX_BAYS and contractor is not None and crane < contractor.cranes
        if first < self._fits_until and not (is_known and last > self._instance.periods):
            return False
        if crane >= 2 * MAX_CRANES or len(self._work) > MAX_VESSELS:
            return False
        self._work.setdefault(name, []).append((firm, Stint(crane, bay, first - 1, last)))
        return True

    def added_to(self, plan: Plan) -> Plan:
        parts = {part.name: part for part in plan.vessels}
        for name, work in self._work.items():
            part = parts.get(name) or vessel_plan(name, work[0][0], [], (0, 0))
            booked = Bookings(map(Stint._make, part.stints.tolist()))
            cranes, periods = shape_of(part)
            for firm, stint in work:
                cranes, periods = max(cranes, stint.crane + 1), max(periods, stint.end)
                disputed = booked.fill(stint) if firm == part.contractor else [stint]
                if any(each.begin < self._fits_until - 1 for each in disputed):
                    raise InputError(f"two rows of {name} disagree on what is done; correct one")
            parts[name] = vessel_plan(name, part.contractor, booked.stints, (cranes, periods))
        return Plan(parts.values())

    def _crane(self, cell: Cell, firm: str) -> int:
        """Those that the instance lacks come after its own."""
        contractor = self._contractors.get(firm)
        if contractor:
            try:
                return self._crane_in(cell, contractor)
            except InputError:
                pass
        gone = self._gone_cranes.setdefault(firm, [])
        gone += [cell.text()] if cell.text() not in gone else []
        return (contractor.cranes if contractor else 0) + gone.index(cell.text())
