"""Instance files: JSON, TOML, a workbook, or a folder of CSV files."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs

from qcasp_platform.errors import InputError, located
from qcasp_platform.formats.bayplan.reference import with_counted_workload
from qcasp_platform.formats.disk.bundled import locate
from qcasp_platform.formats.disk.files import PathLike, check_size, write_file
from qcasp_platform.formats.instances.classic import classic_data, is_classic
from qcasp_platform.formats.instances.doubts import (
    doubt_berths,
    doubt_moments,
    doubt_offsets,
    doubt_rates,
)
from qcasp_platform.formats.instances.typed_times import with_whole_times
from qcasp_platform.formats.replacing import refuse_other_format
from qcasp_platform.formats.sheets import books
from qcasp_platform.formats.sheets.layout import FREE_CRANE
from qcasp_platform.formats.sheets.lone_sheet import WORKBOOKS
from qcasp_platform.formats.text.decoding import read_text
from qcasp_platform.formats.text.documents import (
    INSTANCE_FORMAT,
    check_extent,
    json_text,
    parse_document,
    read_document,
    without_format,
)
from qcasp_platform.problem.data.instance import Instance, TermSpec, notation_of, stated_figures
from qcasp_platform.problem.data.limits import MAX_VESSELS
from qcasp_platform.schema import public_fields, step_to

_Places = Callable[[tuple[str | int, ...]], str | None]


def load_instance(source: PathLike) -> Instance:
    """Read a .json, .toml, .xlsx or classic .txt file, a folder of CSV files, or a bundled name."""
    with located(source=str(source)):
        path = locate(source, "instance")
        written, place = _read(path)
        is_folder = os.path.isdir(path)
        data = {"name": path.resolve().name if is_folder else path.stem}
        try:
            data |= without_format(written, INSTANCE_FORMAT)
            instance = Instance.from_data(_resolved(data, path if is_folder else path.parent))
        except InputError as error:
            error.source = error.source or place(error.path)
            raise
    doubt_moments(instance)
    doubt_offsets(instance)
    doubt_rates(instance)
    doubt_berths(instance)
    terms = [
        attrs.evolve(term, source=("terms" in data and place(("terms", n))) or str(source))
        for n, term in enumerate(instance.terms)
    ]
    return attrs.evolve(instance, terms=terms)


def save_instance(instance: Instance, path: PathLike) -> None:
    """Write a .json, .toml or .xlsx file, or with no ending a folder of CSV files.

    An instance that was given in units is written in them.
    """
    _write(saved_data(instance), Path(path))


def convert_instance(source: PathLike, target: PathLike) -> None:
    """Save an instance in another form. Units and dates stay; bayplans become their counts."""
    save_as_stated(load_instance(source), target)


def save_as_stated(instance: Instance, path: PathLike) -> None:
    _write(_stated_data(instance), Path(path))


def _read(path: Path) -> tuple[Mapping[str, Any], _Places]:
    suffix = path.suffix.lower()
    if os.path.isdir(path) or suffix in WORKBOOKS:
        sheets = books.read_sheets(path)
        return {"format": INSTANCE_FORMAT, **sheets.data}, sheets.place
    if suffix in (".xls", ".xlsb", ".ods"):
        raise InputError(f"{suffix} files are not read; save it as .xlsx")
    if suffix == ".csv":
        raise InputError("an instance takes several CSV files; name their folder")
    if suffix != ".txt":
        return read_document(path), lambda _: None
    text = read_text(path)
    check_extent(text, ".json")
    return classic_data(text) if is_classic(text) else parse_document(text, ".json"), lambda _: None


def _resolved(data: Mapping[str, Any], folder: Path) -> Mapping[str, Any]:
    """With whole times, counts for bayplans, and None for free cranes. Faults are left alone."""
    if not isinstance(data.get("vessels"), list) or len(data["vessels"]) > MAX_VESSELS:
        return data
    data = with_whole_times(data)
    vessels = [_respell_free_cranes(each, FREE_CRANE, None) for each in data["vessels"]]
    whole_lots = isinstance(rules := data.get("rules"), dict) and rules.get("whole_lots") is True
    for position, vessel in enumerate(vessels):
        if isinstance(vessel, dict) and isinstance(vessel.get("workload"), dict):
            with located("vessels", step_to(vessel, position)):
                vessels[position] = with_counted_workload(vessel, folder, whole_lots=whole_lots)
    return {**data, "vessels": vessels}


def _respell_free_cranes(vessel: Any, old: str | None, new: str | None) -> Any:
    """TOML has no null."""
    if not (isinstance(vessel, dict) and isinstance(vessel.get("crane_starts"), dict)):
        return vessel
    starts = {
        name: [new if bay == old else bay for bay in bays] if isinstance(bays, list) else bays
        for name, bays in vessel["crane_starts"].items()
    }
    return vessel | {"crane_starts": starts}


def _write(data: Mapping[str, Any], path: Path) -> None:
    suffix = path.suffix.lower()
    with located(source=str(path)):
        if suffix in (".json", ".toml"):
            text = json_text(data) + "\n" if suffix == ".json" else _toml_text(data)
            refuse_other_format(path, INSTANCE_FORMAT)
            # What is written must open again.
            check_extent(text, suffix)
            check_size(content := text.encode())
            write_file(path, content)
        elif suffix == ".xlsx":
            books.write_workbook(data, path)
        elif not suffix or os.path.isdir(path):
            books.write_folder(data, path)
        else:
            raise InputError(
                "an instance is saved as .json, .toml or .xlsx, or with no ending as a folder of "
                "CSV files"
            )


def _toml_text(data: Mapping[str, Any]) -> str:
    import tomli_w

    vessels = [_respell_free_cranes(each, None, FREE_CRANE) for each in data["vessels"]]
    try:
        return tomli_w.dumps({**data, "vessels": vessels})
    except TypeError as error:
        raise InputError(f"TOML cannot hold a value ({error}); use .json") from None


def instance_data(instance: Instance) -> dict[str, Any]:
    """In plain periods, so that it does not depend on how the figures were stated."""
    data = {"format": INSTANCE_FORMAT, **_as_data(instance)}
    data.pop("period", None)
    return data


def saved_data(instance: Instance) -> dict[str, Any]:
    has_units = instance.period or notation_of(instance)[0]
    return _stated_data(instance) if has_units else instance_data(instance)


def _stated_data(instance: Instance) -> dict[str, Any]:
    data = {"format": INSTANCE_FORMAT, **_as_data(instance)}
    if instance.period:
        del data["period_hours"]
    named = {(key, each["name"]): each for key in ("contractors", "vessels") for each in data[key]}
    for (*owner, field), text in stated_figures(instance).items():
        if owner == ["rules"]:
            data.setdefault("rules", {})[field] = text
        else:
            (named[owner[0], owner[1]] if owner else data)[field] = text
    return data


def _as_data(value: Any) -> Any:
    """Plain data, without the fields that stand at their default."""
    if attrs.has(type(value)):
        data = {
            name: _as_data(getattr(value, field.name))
            for name, field in public_fields(type(value)).items()
            if getattr(value, field.name) != _default(field, value)
            or (name == "name" and isinstance(value, Instance))
        }
        options = data.pop("options", {}) if isinstance(value, TermSpec) else {}
        return data | options
    if isinstance(value, Mapping):
        return {key: _as_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_data(item) for item in value]
    if hasattr(value, "tolist"):
        return _as_data(value.tolist())
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _default(field: "attrs.Attribute[Any]", owner: object) -> object:
    default: Any = field.default
    if not hasattr(default, "factory"):
        return default
    return default.factory(owner) if default.takes_self else default.factory()
