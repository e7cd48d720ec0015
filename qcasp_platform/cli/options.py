"""Read flags of the form KEY=VALUE."""

import json
from collections.abc import Callable
from typing import Any

from qcasp_platform.errors import InputError
from qcasp_platform.text import show


def parse_value(text: str) -> Any:
    """As JSON where it is JSON, or else as text."""
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except (ValueError, RecursionError):
        return text


def parse_options(settings: list[str], parse: Callable[[str], Any] = parse_value) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(
                f"{show(setting)} is not KEY=VALUE; write it like students=50", "--option"
            )
        if key in options:
            raise InputError(f"{show(key)} is given twice; keep one", "--option")
        options[key] = parse(text)
    return options
