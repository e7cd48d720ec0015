"""Rule 1 with berths: vessels that are in each other's way are served in turn."""

from collections.abc import Iterator, Sequence

import numpy as np

from qcasp_platform.problem.data.arrays import BayArray
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import span_of
from qcasp_platform.problem.data.times import clock_time, duration
from qcasp_platform.problem.data.vessel import is_begun
from qcasp_platform.problem.validity.violation import Violation


def lineup_violations(parts: Sequence[tuple[Pair, BayArray]]) -> Iterator[Violation]:
    """The parts are in the instance's order."""
    from qcasp_platform.problem.toolkit.compiled_helpers import side_by_side

    spans = [(pair, span) for pair, schedule in parts if (span := span_of(schedule))]
    spans = [(p, range(p.vessel.ready - 1, s.stop) if is_begun(p.vessel) else s) for p, s in spans]
    if not spans:
        return
    table = [(p.vessel.berth, p.contractor_index, span.start, span.stop) for p, span in spans]
    berth, contractor, begin, end = np.array(table).T
    # [first, second]: by how much the second would begin too soon, if it went after the first.
    short = (end + spans[0][0].instance.rules.changeover)[:, None] - begin
    is_listed_later = np.triu(np.ones(short.shape, np.bool_), 1)
    begins_later = (begin[:, None] < begin) | ((begin[:, None] == begin) & is_listed_later)
    must_wait = np.where(berth[:, None] == berth, is_listed_later, begins_later)
    must_wait &= ~side_by_side(berth[:, None], contractor[:, None], berth, contractor)
    for second, first in np.argwhere((must_wait & (short > 0)).T).tolist():
        yield _too_soon(*spans[first], *spans[second], int(short[first, second]))


def _too_soon(other: Pair, held: range, pair: Pair, span: range, missing: int) -> Violation:
    instance, changeover = pair.instance, pair.instance.rules.changeover
    time = clock_time(instance, held.stop)
    until = f"until {time}" if time else f"to the end of period {held.stop}"
    until += f", and the changeover takes {duration(instance, changeover)}" * bool(changeover)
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
