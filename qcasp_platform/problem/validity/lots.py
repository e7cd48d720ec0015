"""Whole lots: one crane works each, and stays on its bay from the first period to the last."""

import numpy as np

from qcasp_platform.problem.data.arrays import IDLE
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.stints import BAY, CRANE, END, Stints
from qcasp_platform.problem.data.times import duration
from qcasp_platform.problem.data.vessel import crane_in_words, lots_by_bay, periods_of_work
from qcasp_platform.problem.validity.violation import MAX_VIOLATIONS, Violation, violation_at
from qcasp_platform.text import show


def held_spans(pair: Pair, work: Stints) -> tuple[Stints, list[Violation]]:
    """The stints with each pause within a lot filled in; and the lots that change hands."""
    rail, violations = pair.rail, list[Violation]()
    edges = np.append(0, rail.lot_periods.cumsum())
    done, full = edges[rail.first_lot[:-1]].tolist(), edges[rail.first_lot[1:]].tolist()
    between_lots = set(edges.tolist())
    first = pair.first_period
    spans = [[*at, first - 1, first] for at in enumerate(rail.held.tolist()) if at[1] != IDLE]
    latest, begun = {span[BAY]: span for span in spans}, {span[BAY] for span in spans}
    for span in work.tolist():
        crane, bay, begin, end = span
        if not 0 <= bay < pair.bays:
            continue
        is_open = bay in begun or (done[bay] < full[bay] and done[bay] not in between_lots)
        begun.discard(bay)
        if is_open and latest[bay][CRANE] == crane:
            latest[bay][END] = end
        else:
            if is_open and len(violations) < MAX_VIOLATIONS:
                lot = int(edges.searchsorted(done[bay], "right")) - 1
                missing = int(edges[lot + 1]) - done[bay]
                message = (
                    f"takes over {_lot_in_words(pair, bay, lot - rail.first_lot[bay])} from "
                    f"{crane_in_words(pair.contractor, latest[bay][CRANE])}, which needs "
                    f"{duration(pair.instance, missing)} more for it; one crane works a whole lot"
                )
                violations.append(violation_at("lot", message, pair, begin, crane, bay, missing))
            spans.append(span)
            latest[bay] = span
        done[bay] += end - begin
    return np.array(spans, np.int64).reshape(-1, 4), violations


def _lot_in_words(pair: Pair, bay: int, place: int) -> str:
    lots = lots_by_bay(pair.vessel)[bay]
    periods = periods_of_work([lot.containers for lot in lots], pair.contractor.rate)
    number = np.flatnonzero(periods)[place]
    return f"the lot {show(lots[number].name)}" if lots[number].name else f"lot {number + 1}"
