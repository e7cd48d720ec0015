"""A vessel's workload, given in an instance as bayplans."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import attrs

from qcasp_platform.errors import InputError, located
from qcasp_platform.formats.bayplan.workload import load_workload
from qcasp_platform.schema import Name, build


@attrs.frozen
class _Reference:
    port: Name
    arrival: Name | None = None
    departure: Name | None = None
    bow: Literal["left", "right"] = "left"


def with_counted_workload(vessel: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The vessel's data, with moves and bay numbers from the files, which lie in `folder`."""
    if "bay_numbers" in vessel:
        raise InputError("come from the bayplan; leave them out", "bay_numbers")
    with located("workload"):
        given = build(_Reference, vessel["workload"])
        names = {"arrival": given.arrival, "departure": given.departure}
        # A workbook from Windows has backslashes.
        paths = {key: folder / name.replace("\\", "/") for key, name in names.items() if name}
        for key, path in paths.items():
            # Reading a pipe or a terminal would wait for ever.
            if os.path.exists(path) and not os.path.isfile(path):
                raise InputError(f"{path} is not an ordinary file; name a BAPLIE file", key)
        try:
            workload = load_workload(given.port, **paths)  # type: ignore[arg-type]
        except InputError as error:
            culprit = [key for key, path in paths.items() if str(path) == error.source][:1]
            raise InputError(str(error), *culprit) from None
    step = 1 if given.bow == "left" else -1
    return {**vessel, "workload": workload.moves[::step], "bay_numbers": workload.hatches[::step]}
