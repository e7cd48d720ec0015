"""One vessel's bay x time chart as text."""

import math
import string
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from rich.text import Text

from qcasp_platform.analysis.ticks import clock_ticks
from qcasp_platform.cli.terminal import plain
from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.problem.data.arrays import IDLE, BayArray
from qcasp_platform.problem.data.instance import clock_of
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.times import duration, has_clock
from qcasp_platform.problem.pricing.bans import Ban
from qcasp_platform.text import listed

_MARGIN = 9
_CLOSED = IDLE - 1
_NO_WORK = {IDLE: ".", _CLOSED: "/"}
_MOST_COLUMNS = 100
"""A longer stay is drawn to scale, and not with a column for each period."""
_CRANE_STYLES = ("cyan", "yellow", "green", "magenta", "blue", "red")
_CRANE_MARKS = string.digits[1:] + string.ascii_uppercase + string.ascii_lowercase


def cells_of(call: Call) -> int:
    return call.pair.bays * min(_MOST_COLUMNS, call.last - call.berthed + 1)


def chart_lines(call: Call, bans: Sequence[Ban], width: int) -> Iterator[Text]:
    pair, stay = call.pair, range(call.berthed - 1, call.last)
    crane_at = np.full((pair.bays, len(stay)), IDLE, np.int16)
    closed_by: set[str] = set()
    for ban in bans:
        for first, last in ban.within(stay.start + 1, stay.stop) if ban.stops_all_cranes else ():
            crane_at[ban.bays or slice(None), first - 1 - stay.start : last - stay.start] = _CLOSED
            closed_by.add(ban.label)
    for crane, bay, begin, end in call.stints.tolist():
        crane_at[bay, begin - stay.start : end - stay.start] = crane
    is_scaled = has_clock(pair.instance) or len(stay) > _MOST_COLUMNS
    yield from (_to_scale if is_scaled else _by_period)(pair, crane_at, stay, width)
    if names := pair.contractor.crane_names:
        marks = _CRANE_MARKS if is_scaled else range(1, pair.cranes + 1)
        key = ", ".join(f"{mark} is {name}" for mark, name in zip(marks, names, strict=False))
        yield plain(f"{key}.", "dim")
    if closed_by:
        yield plain(f"{_NO_WORK[_CLOSED]} is no work allowed: {listed(sorted(closed_by))}.", "dim")


def _by_period(pair: Pair, crane_at: BayArray, stay: range, width: int) -> Iterator[Text]:
    cell = 1 + len(str(max(stay.stop, pair.cranes)))
    per_block = max(1, (width - _MARGIN) // cell)
    for first in range(0, len(stay), per_block):
        block = slice(first, first + per_block)
        yield Text(
            "period".ljust(_MARGIN) + "".join(f"{t + 1:>{cell}}" for t in stay[block]), "dim"
        )
        for number, cranes in zip(pair.vessel.bay_labels, crane_at[:, block].tolist(), strict=True):
            yield _row(number, ((c, f"{_NO_WORK.get(c, c + 1):>{cell}}") for c in cranes))


def _to_scale(pair: Pair, crane_at: BayArray, stay: range, width: int) -> Iterator[Text]:
    room = max(20, min(width - _MARGIN, _MOST_COLUMNS))
    step, repeat = math.ceil(len(stay) / room), max(1, min(room // len(stay), 6))
    columns = math.ceil(len(stay) / step) * repeat
    yield from _rulers(pair, stay, repeat / step, columns)
    for number, row in zip(pair.vessel.bay_labels, crane_at, strict=True):
        cranes = [_busiest(row[at : at + step]) for at in range(0, len(stay), step)]
        marks = (_NO_WORK.get(crane) or _CRANE_MARKS[crane] for crane in cranes)
        yield _row(number, zip(cranes, (mark * repeat for mark in marks), strict=True))
    notes = [f"A column is {duration(pair.instance, step)}."] if step > 1 else []
    notes += (
        ["A is crane 10, B is 11, and so on."]
        if pair.cranes > 9 and not pair.contractor.crane_names
        else []
    )
    if notes:
        yield Text(" ".join(notes), "dim")


def _busiest(cranes: BayArray) -> int:
    working = cranes[cranes > IDLE]
    if len(working):
        return int(np.bincount(working).argmax())
    return _CLOSED if 2 * np.count_nonzero(cranes == _CLOSED) >= len(cranes) else IDLE


def _rulers(pair: Pair, stay: range, scale: float, columns: int) -> Iterator[Text]:
    """`scale` is the columns that a period takes. A label begins at its column."""
    if clock := clock_of(pair.instance):
        ticks = clock_ticks(clock, stay.start, stay.stop, max(2, columns // 8))
        rows = [("", [(t.at, t.day) for t in ticks]), ("", [(t.at, t.time) for t in ticks])]
    else:
        rows = [("period", [(at, str(at + 1)) for at in stay[:: round(10 / scale)]])]
    for heading, labels in rows:
        line = ""
        for at, label in labels:
            column = math.floor((at - stay.start) * scale + 1e-6)
            if label and (not line or len(line) < column) and column < columns:
                line = line.ljust(column) + label
        if line:
            yield Text(heading.ljust(_MARGIN) + line, "dim")


def _row(bay_number: int, cells: Iterable[tuple[int, str]]) -> Text:
    line = Text(f"bay {bay_number}".ljust(_MARGIN))
    for crane, text in cells:
        line.append(text, "dim" if crane <= IDLE else _CRANE_STYLES[crane % len(_CRANE_STYLES)])
    return line
