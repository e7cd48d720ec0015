"""Instance files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from qcasp_platform.errors import InputError, located
from qcasp_platform.formats.bundled import locate
from qcasp_platform.formats.documents import json_text, read_document, without_format
from qcasp_platform.formats.files import PathLike, write_bytes
from qcasp_platform.problem.instance import Instance, TermSpec
from qcasp_platform.schema import public_fields

FORMAT = "qcasp-instance/1"


def load_instance(source: PathLike) -> Instance:
    """Read a JSON or TOML file, or a bundled instance by its name."""
    with located(source=str(source)):
        path = locate(source, "instance")
        data = without_format(read_document(path), FORMAT)
        instance = Instance.from_data({"name": path.stem, **data})
    terms = [attrs.evolve(term, source=str(source)) for term in instance.terms]
    return attrs.evolve(instance, terms=terms)


def save_instance(instance: Instance, path: PathLike) -> None:
    """Write a .json or .toml file."""
    data = instance_data(instance)
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        text = json_text(data) + "\n"
    elif suffix == ".toml":
        import tomli_w

        try:
            text = tomli_w.dumps(data)
        except TypeError as error:
            raise InputError(
                f"TOML cannot hold a value ({error}); use .json", source=str(path)
            ) from None
    else:
        raise InputError("an instance is saved as .json or .toml", source=str(path))
    write_bytes(Path(path), text.encode())


def instance_data(instance: Instance) -> dict[str, Any]:
    return {"format": FORMAT, **_as_data(instance)}


def _as_data(value: Any) -> Any:
    """Plain data, without the fields that stand at their default."""
    if attrs.has(type(value)):
        data = {
            name: _as_data(getattr(value, field.name))
            for name, field in public_fields(type(value)).items()
            if name == "name" or getattr(value, field.name) != _default(field, value)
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
