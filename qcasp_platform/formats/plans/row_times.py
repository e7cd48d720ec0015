"""When a row of a work list is worked. It may say so twice: by the clock, and in periods."""

from qcasp_platform.formats.plans.clock_cells import ClockCell
from qcasp_platform.formats.plans.stamps import stamp_in
from qcasp_platform.formats.sheets.cell import Cell
from qcasp_platform.formats.sheets.sheet import column_letters
from qcasp_platform.formats.sheets.table import Row
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.times import clock_time, has_clock
from qcasp_platform.text import counted, show

TIME_COLUMNS = (("from", "starts"), ("to", "ends"))


class RowTimes:
    """Where the two differ, the row's stamp tells which was edited, and that one counts."""

    def __init__(self, instance: Instance, periods: int) -> None:
        self._instance, self.periods = instance, periods
        self._stale: list[str] = []

    def span(self, row: Row) -> tuple[int, int]:
        """The first and the last period."""
        stamp = stamp_in(row)
        begin = self._edge(row, stamp.first - 1 if stamp else None, None)
        end = self._edge(row, stamp.last if stamp else None, begin)
        if end <= begin:
            start = clock_time(self._instance, begin)
            raise row.cells["ends"].error(
                f"{clock_time(self._instance, end)} is not after the row's start, {start}; "
                "correct either"
            )
        return begin + 1, end

    @property
    def doubt(self) -> str | None:
        if not self._stale:
            return None
        return (
            f"{self._stale[0]} does not match From and To ({counted(len(self._stale), 'such cell')}"
            "). Those periods were edited, and count; `qcasp report --output` writes the list "
            "with its times corrected"
        )

    def _edge(self, row: Row, written: int | None, begin: int | None) -> int:
        """The periods that have passed at the row's start, or given `begin`, at its end."""
        offset = int(begin is None)
        period, time = map(row.cells.get, TIME_COLUMNS[1 - offset])
        if time is None:
            assert period is not None
            return whole_within(period, (begin or 0) + 1, self.periods) - offset
        if not has_clock(self._instance):
            raise time.error(
                "is a clock time, and the instance has no clock; give it start and period, or "
                "delete this column"
            )
        clock = ClockCell(time, self._instance, self.periods)
        if period is None or period.number(whole=True) - offset == written:
            return clock.edge(written, begin)
        given = whole_within(period, (begin or 0) + 1, self.periods) - offset
        if written is not None and clock.shows(written) and not clock.shows(given):
            self._stale.append(time.place)
        elif not clock.shows(given) and (edge := clock.edge(given, begin)) != given:
            other = f"{column_letters(period.column)}{period.row}"
            raise time.error(
                f"{clock_time(self._instance, edge)} disagrees with period {given + offset} in "
                f"cell {other}, and either may be the edit; to have the time count, write "
                f"{edge + offset} in {other} or clear it, and else clear this cell"
            )
        return given


def whole_within(cell: Cell, least: int, most: int) -> int:
    number = cell.number(whole=True)
    if number not in range(least, most + 1):
        raise cell.error(f"expected a whole number from {least} to {most}, not {show(number)}")
    return int(number)
