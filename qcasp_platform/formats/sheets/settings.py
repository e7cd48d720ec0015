"""The Settings sheet."""

from typing import Any

from qcasp_platform.errors import located
from qcasp_platform.formats.sheets.columns import SETTINGS
from qcasp_platform.formats.sheets.field_cells import FieldReader
from qcasp_platform.formats.sheets.sheet import key_of
from qcasp_platform.formats.sheets.table import Row, Table, among
from qcasp_platform.formats.text.documents import INSTANCE_FORMAT, without_format
from qcasp_platform.text import show


def read_settings(table: Table) -> tuple[dict[str, Any], dict[str, Row]]:
    """By setting: its value, and its row."""
    rows = list(table.read(among(["value"])))
    for row in rows:  # first, since a newer format may have settings that are unknown here
        if key_of(row.name.value) == "format" and (cell := row.cells.get("value")):
            with located(source=cell.place):
                without_format({"format": cell.text()}, INSTANCE_FORMAT)
    fields, found = FieldReader(SETTINGS, noun="setting"), dict[str, Row]()
    for row in rows:
        if found.setdefault(fields.key_for(row.name), row) is not row:
            raise row.name.error(f"{show(row.name.value)} is set twice; keep one")
    cells = {key: row.cells["value"] for key, row in found.items() if row.cells}
    return fields.values(cells), found
