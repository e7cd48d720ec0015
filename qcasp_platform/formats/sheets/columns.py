"""The settings and the columns that hold an instance's fields, as those are declared."""

from collections.abc import Collection, Mapping, Sequence
from typing import Literal, get_args, get_origin

import attrs

from qcasp_platform.formats.sheets.layout import YES_OR_NO
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.rules import Rules
from qcasp_platform.problem.data.vessel import Contractor, Lot, Vessel
from qcasp_platform.schema import FieldInfo, Measure, field_infos

Columns = Mapping[str, FieldInfo]


def _columns(cls: type, elsewhere: Collection[str]) -> dict[str, FieldInfo]:
    return {key: info for key, info in field_infos(cls).items() if key not in elsewhere}


_INSTANCE = _columns(Instance, elsewhere=("rules", "contractors", "vessels", "terms"))
_INSTANCE["period"] = attrs.evolve(_INSTANCE["period"], measure=Measure.DURATION)
_FIRST_SETTINGS = ("name", "start", "time_zone", "period", "period_hours")
SETTINGS = {
    **{key: _INSTANCE[key] for key in (*_FIRST_SETTINGS, *_INSTANCE)},
    **field_infos(Rules),
    "stowage_bays": FieldInfo(
        "yes: under Workload, bays 1, 2 and 3 make hatch 2. no: each is a hatch.", bool
    ),
    "twin_lifts": FieldInfo("yes: in bayplans, two 20-foot boxes end to end are one move.", bool),
    "restows": FieldInfo(
        "yes: in bayplans, a box that changes its cell is one move off and one on.", bool
    ),
    "extra_sheets": FieldInfo("Which of the sheets Lots and Crane starts are read."),
    "format": FieldInfo("Leave as it is."),
}
CONTRACTORS = _columns(Contractor, elsewhere=("name", "attributes"))
VESSELS = {
    **_columns(
        Vessel,
        elsewhere=("name", "workload", "contract_cost", "lots", "crane_starts", "attributes"),
    ),
    "arrival_bayplan": FieldInfo("In place of Workload: a BAPLIE or MOVINS with the discharge"),
    "departure_bayplan": FieldInfo("A BAPLIE or MOVINS with the load"),
    "port": FieldInfo("This port in the bayplans: NLRTM"),
    "bow": FieldInfo("With bayplans: left (the default) or right", Literal["left", "right"]),
    "twin_lifts": FieldInfo("Where it differs from the setting", bool),
    "restows": FieldInfo("Where it differs from the setting", bool),
}
LOTS = {"lot" if key == "name" else key: info for key, info in field_infos(Lot).items()}

_ALWAYS_WRITTEN = (
    *("name", "start", "period_hours", "periods", "currency", "safety_margin", "idle_cranes"),
    *("format", "cranes", "rate", "ready", "due", "tardiness_cost", "earliness_income"),
    *("berth_cost", "bay_numbers", "arrival_bayplan", "departure_bayplan", "port", "bow", "lot"),
)
"""What everyone needs. Any other shows only where an instance uses it."""


def written(columns: Columns, entries: Sequence[Mapping[str, object]]) -> dict[str, FieldInfo]:
    used = {*_ALWAYS_WRITTEN, *(key for each in entries for key in each)}
    return {key: info for key, info in columns.items() if key in used}


def choices_of(info: FieldInfo) -> Sequence[str]:
    """For a drop-down list, which offers a change from the default first."""
    if get_origin(info.kind) is Literal:
        return sorted(map(str, get_args(info.kind)), key=lambda choice: choice == info.default)
    return YES_OR_NO if info.kind is bool else ()
