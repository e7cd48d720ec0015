"""Rule 1: calls that are in each other's way are served in turn, which needs berths."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.quay import berth_of, changeover_of, conflicts
from qcasp_platform.problem.data.stints import Stints, span_of
from qcasp_platform.problem.data.times import clock_time, duration
from qcasp_platform.problem.validity.violation import Violation


def conflict_violations(parts: Sequence[tuple[Pair, Stints]]) -> Iterator[Violation]:
    """The parts are in the instance's order."""
    if len(parts) < 2:
        return
    pairs = [pair for pair, _ in parts]
    instance, in_the_way = pairs[0].instance, conflicts(pairs, pairs)
    is_listed_later = np.triu(np.ones(in_the_way.shape, np.bool_), 1)
    if (changeover := changeover_of(instance)) == math.inf:
        for first, second in np.argwhere(in_the_way & is_listed_later):
            yield _out_of_order(pairs[first], pairs[second])
        return
    spans = [_held_span(*part) for part in parts]
    place = np.array([berth_of(instance, pair.vessel_index) for pair in pairs])
    begin, end = np.array([(span.start, span.stop) for span in spans]).T
    # [first, second]: by how much the second would begin too soon, if it went after the first.
    short = (end + changeover)[:, None] - begin
    begins_later = (begin[:, None] < begin) | ((begin[:, None] == begin) & is_listed_later)
    must_wait = in_the_way & np.where(place[:, None] == place, is_listed_later, begins_later)
    must_wait &= np.outer(end > 0, end > 0)
    for second, first in np.argwhere((must_wait & (short > 0)).T).tolist():
        missing = int(short[first, second])
        yield _too_soon(pairs[first], spans[first], pairs[second], spans[second], missing)


def _held_span(pair: Pair, stints: Stints) -> range:
    span = span_of(stints)
    return range(pair.first_period, span.stop) if pair.is_begun and span else span


def _out_of_order(left: Pair, right: Pair) -> Violation:
    if left.contractor_index == right.contractor_index:
        message = f"{right.contractor.name} already serves {left.vessel.name}"
    else:
        message = (
            f"{right.contractor.name} would have to pass {left.contractor.name}, who serves "
            f"{left.vessel.name}; contractors keep the vessels' left-to-right order"
        )
    return Violation("assignment", message, right.vessel.name)


def _too_soon(other: Pair, held: range, pair: Pair, span: range, missing: int) -> Violation:
    instance, changeover = pair.instance, pair.instance.rules.changeover
    time = clock_time(instance, held.stop)
    until = f"until {time}" if time else f"to the end of period {held.stop}"
    if changeover:
        until += f", and the changeover takes {duration(instance, changeover)}"
    if other.vessel.berth == pair.vessel.berth:
        cause = f"{other.vessel.name} is listed before it at berth {pair.vessel.berth}, and stays"
    elif other.contractor_index == pair.contractor_index:
        cause = f"{pair.contractor.name} serves {other.vessel.name} at berth {other.vessel.berth}"
    else:
        cause = (
            f"to reach berth {pair.vessel.berth}, {pair.contractor.name} would have to pass "
            f"{other.contractor.name}, who serves {other.vessel.name} at berth {other.vessel.berth}"
        )
    return Violation(
        "lineup",
        f"begins {duration(instance, missing)} too soon: {cause} {until}",
        pair.vessel.name,
        period=span.start + 1,
        missing=missing,
        when=clock_time(instance, span.start),
        other_vessel=other.vessel.name,
    )
