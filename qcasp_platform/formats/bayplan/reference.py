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
    twin: bool | None = None
    restows: bool | None = None


def with_counted_workload(
    vessel: Mapping[str, Any], folder: Path, *, whole_lots: bool
) -> dict[str, Any]:
    """The vessel's data, with moves and bay numbers from the files, which lie in `folder`.

    It gets lots only if it uses a key that came with them. Programs that change the workload of an
    older instance, and studies that have run on one, do not expect any.
    """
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
                raise InputError(f"{path} is not an ordinary file; name a bayplan", key)
        try:
            workload = load_workload(
                given.port,
                arrival=paths.get("arrival"),
                departure=paths.get("departure"),
                twin=bool(given.twin),
                restows=bool(given.restows),
            )
        except InputError as error:
            culprit = [key for key, path in paths.items() if str(path) == error.source][:1]
            raise InputError(str(error), *culprit) from None
    step = 1 if given.bow == "left" else -1
    counted = {"workload": workload.moves[::step], "bay_numbers": workload.hatches[::step]}
    has_lots = whole_lots or (given.twin, given.restows) != (None, None)
    lots = sorted(workload.lots, key=lambda lot: step * lot.bay) if has_lots else []
    return {"lots": lots, **vessel, **counted}
