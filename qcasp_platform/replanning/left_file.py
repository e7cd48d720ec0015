"""A sheet that says what is really left: vessel, bay and containers."""

from pathlib import Path

from qcasp_platform.errors import InputError, located
from qcasp_platform.formats.sheets.conventions import Conventions
from qcasp_platform.formats.sheets.lone_sheet import WORKBOOKS, lone_sheet
from qcasp_platform.formats.sheets.names import Names
from qcasp_platform.formats.sheets.sheet import MAX_INSTANCE_ROWS, key_of
from qcasp_platform.formats.sheets.table import Table, among
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.replanning.left import checked_count

_SHEET, _COLUMNS = "Left", ("bay", "containers")
_ALSO_CONTAINERS = ("left", "containers_left")


def read_left(path: Path, instance: Instance) -> dict[str, dict[int, float]]:
    conventions = Conventions()
    with located(source=str(path)):
        if path.suffix.lower() not in (".csv", *WORKBOOKS):
            raise InputError(
                "what is left is read from .csv or .xlsx, with vessel, bay and containers"
            )
        sheet = lone_sheet(path, _SHEET, ["vessel"], MAX_INSTANCE_ROWS)
        table = Table(sheet, ["vessel"], conventions)
        return conventions.settle(lambda: _counts(table, instance, conventions))


def _counts(
    table: Table, instance: Instance, conventions: Conventions
) -> dict[str, dict[int, float]]:
    vessels = {each.name: each for each in instance.vessels}
    names, known = Names("vessel", vessels), among(_COLUMNS)
    counts: dict[str, dict[int, float]] = {}
    rows: dict[tuple[str, int], int] = {}
    for row in table.read(
        lambda cell: "containers" if key_of(cell.content) in _ALSO_CONTAINERS else known(cell),
        vessels,
    ):
        name = names.in_cell(row.name)
        if missing := [key for key in _COLUMNS if key not in row.cells]:
            fix = "fill it in" + (", with 0 if none are left" if missing == ["containers"] else "")
            raise InputError(f"has no {missing[0]}; {fix}", source=table.place(row, missing[0]))
        figures = row.cells["bay"].number(whole=True), row.cells["containers"].number()
        with located(source=row.place):
            bay, containers = checked_count(vessels[name], *figures)
            if (first := rows.setdefault((name, bay), row.name.row)) != row.name.row:
                raise InputError(
                    f"bay {bay} of {name} is also in row {first}; keep one row, with all that is "
                    "left in the bay"
                )
        counts.setdefault(name, {})[bay] = containers
    if not counts:
        conventions.warn(f"{table.sheet.source} lists no bay, so no workload is corrected")
    return counts
