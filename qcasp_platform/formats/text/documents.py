"""JSON and TOML documents, and the `format` line that says what one holds."""

import datetime as dt
import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qcasp_platform.errors import InputError
from qcasp_platform.formats.text.decoding import read_text
from qcasp_platform.schema import MAX_NESTING, require_mapping
from qcasp_platform.text import show

INSTANCE_FORMAT = "qcasp-instance/1"

# By suffix. Python reads TOML some twenty times more slowly than JSON.
MAX_VALUES = {".json": 5_000_000, ".toml": 300_000}
MAX_KEYS = 1_000_000
_LONG_DOTTED_KEY = re.compile(r"(?<![^\n=,])[^.\n=,]*+(?:\.[^.\n=,]*+){200}")
_TOO_DEEP = f"is nested more deeply than the limit of {MAX_NESTING} levels"


def read_document(path: Path) -> Mapping[str, Any]:
    """Parse a file as TOML if its name says so, or else as JSON."""
    text, suffix = read_text(path), ".toml" if path.suffix.lower() == ".toml" else ".json"
    check_extent(text, suffix)
    return parse_document(text, suffix)


def check_extent(text: str, suffix: str) -> None:
    """Count by punctuation, since parsing takes time and many times the file's size in memory."""
    keys = sum(map(text.count, "{[=" if suffix == ".toml" else "{[:"))
    values = text.count(",") + (keys if suffix == ".toml" else 0)
    if values > MAX_VALUES[suffix]:
        fix = "; JSON holds more" if suffix == ".toml" else ""
        raise InputError(f"has about {values:,} values; the limit is {MAX_VALUES[suffix]:,}{fix}")
    if keys > MAX_KEYS:
        raise InputError(f"has about {keys:,} keys, lists and tables; the limit is {MAX_KEYS:,}")
    if suffix == ".toml" and _LONG_DOTTED_KEY.search(text):
        raise InputError(_TOO_DEEP)


def parse_document(text: str, suffix: str) -> Mapping[str, Any]:
    if not text.strip():
        raise InputError("the file is empty")
    try:
        if suffix == ".toml":
            return tomllib.loads(text)
        return require_mapping(json.loads(text, object_pairs_hook=_without_duplicates))
    except InputError:
        raise
    except json.JSONDecodeError as error:
        near = text[max(0, error.pos - 20) : error.pos + 20].strip()
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON near {show(near)}: "
            f"{error.msg}; check commas, quotes and brackets"
        ) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:  # Python refuses whole numbers of thousands of digits
        raise InputError("it holds a number with too many digits") from None


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise InputError(
                f"the key {show(key)} stands twice in one object, as {show(entries[key])} and "
                f"{show(value)}; keep one"
            )
        entries[key] = value
    return entries


def without_format(
    document: Mapping[str, Any], expected: str, *, optional: bool = False
) -> dict[str, Any]:
    """Check a document's `format`, and return the rest."""
    rest = {"format": expected, **document} if optional else dict(document)
    if "format" not in rest:
        raise InputError(f"missing; add it as {show(expected)}", "format")
    found = rest.pop("format")
    if found == expected:
        return rest
    kind, version = expected.split("/")
    match = re.fullmatch(r"(qcasp-\w+)/(\d{1,9})", found if isinstance(found, str) else "")
    if match and match[1] != kind:
        fix = "this is another kind of file; check the order of the arguments"
    elif match and int(match[2]) > int(version):
        fix = "a newer release wrote this file; upgrade qcasp-platform"
    else:
        fix = "correct it"
    raise InputError(f"expected {show(expected)}, not {show(found)}; {fix}", "format")


def json_text(value: object, indent: str = "") -> str:
    """Indented JSON that keeps each list of plain values, such as a crane's bays, on one line."""
    inner = indent + "  "
    if isinstance(value, Mapping) and value:
        lines = [f"{inner}{json_text(str(k))}: {json_text(v, inner)}" for k, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list | tuple) and {dict, list, tuple} & set(map(type, value)):
        return "[\n" + ",\n".join(inner + json_text(v, inner) for v in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, default=as_json)


def as_json(value: Any) -> object:
    return value.tolist() if hasattr(value, "tolist") else as_text(value)  # numpy's values


def as_text(value: object) -> str:
    return value.isoformat() if isinstance(value, dt.date | dt.time) else str(value)
