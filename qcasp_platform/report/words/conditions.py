"""Hard rules and gangs to order in a planner's words, for pages, charts and the terminal."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from qcasp_platform.analysis.wording import edge_in_words
from qcasp_platform.formats.plans.conditions import GangOrder
from qcasp_platform.formats.text.tables import Cell, Table
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.times import clock_time, duration, has_clock
from qcasp_platform.problem.data.vessel import crane_name
from qcasp_platform.problem.pricing.bans import Ban, Span
from qcasp_platform.text import counted, listed

_CONTRACTORS_A_TABLE, _MOST_SPANS = 5, 3


def gang_tables(orders: Sequence[GangOrder]) -> Iterator[Table]:
    """A row for each shift with work, and a column for each contractor."""
    pairs = {order.pair.contractor_index: order.pair for order in orders}
    busy = sorted(pairs)
    for start in range(0, len(busy), _CONTRACTORS_A_TABLE):
        own = busy[start : start + _CONTRACTORS_A_TABLE]
        instance = pairs[own[0]].instance
        placed = [order for order in orders if order.pair.contractor_index in own]
        shifts = {order.shift: (order.first, order.last) for order in placed}
        gangs: dict[tuple[int, int], list[int]] = defaultdict(list)
        for order in placed:
            gangs[order.pair.contractor_index, order.shift].append(order.gangs)
        rows: list[list[Cell]] = [
            [_shift(instance, *shifts[shift]), *(_summed(gangs[index, shift]) for index in own)]
            for shift in sorted(shifts)
        ]
        totals = [sum(sum(gangs[index, shift]) for shift in shifts) for index in own]
        columns = [("Shift", ""), *((pairs[index].contractor.name, ",") for index in own)]
        yield Table("gangs", columns, [*rows, ["Total", *totals]])


def _summed(gangs: Sequence[int]) -> Cell:
    """Over the vessels that a contractor serves in one shift."""
    return f"{' + '.join(map(str, gangs))} = {sum(gangs)}" if len(gangs) > 1 else sum(gangs) or "-"


def time_notes(instance: Instance) -> list[str]:
    if has_clock(instance):
        return [f"Times are those of {instance.time_zone}."] if instance.time_zone else []
    return [f"A period is {duration(instance, 1)}."] if instance.period_hours else []


def _shift(instance: Instance, first: int, last: int) -> str:
    words = span_in_words(instance, first, last)
    return words if has_clock(instance) else words.capitalize()


def span_in_words(instance: Instance, first: int, last: int) -> str:
    begin, end = clock_time(instance, first - 1), clock_time(instance, last)
    if not (begin and end):
        return f"period {first}" if first == last else f"periods {first} to {last}"
    day = " ".join(begin.split()[:3])
    return f"{begin} to {end.removeprefix(f'{day} ')}"


def ban_in_words(pair: Pair, ban: Ban, spans: Sequence[Span]) -> str:
    """With its times during `spans`, which are some of its own."""
    if ban.kind == "deadline":
        last = ban.within(1, pair.periods)[0][0] - 1
        return f"Finished by {edge_in_words(pair.instance, last)}"
    words = {"work": "No work", "finish": "No finish", "moves": "Some moves are forbidden"}
    what = words.get(ban.kind) or gang_limit(pair, ban)
    if ban.cranes:
        what += f" {'by' if ban.kind == 'work' else 'to'} {cranes_in_words(pair, ban.cranes)}"
    if ban.bays:
        what += f" on {bays_in_words(pair, ban.bays)}"
    if ban.spans is None:
        return what
    times = [span_in_words(pair.instance, *span) for span in spans[:_MOST_SPANS]]
    more = len(spans) - _MOST_SPANS
    return f"{what}: {'; '.join(times)}" + (
        f"; and {counted(more, 'more time')}" if more > 0 else ""
    )


def deadline_in_words(pair: Pair, ban: Ban) -> str:
    """From the due time, so that it reads alike for all the vessels of a line-up."""
    due, last = pair.vessel.due, ban.within(1, pair.periods)[0][0] - 1
    if due is None or last < due:
        return ban_in_words(pair, ban, [])
    return (
        f"Finished at most {duration(pair.instance, last - due)} late"
        if last > due
        else "Finished when due"
    )


def gang_limit(pair: Pair, ban: Ban) -> str:
    allowed = [n for n in range(1, pair.cranes + 1) if n not in ban.gangs]
    if allowed[-1] == len(allowed):
        return f"At most {counted(allowed[-1], 'gang')}"
    if allowed[0] == len(ban.gangs) + 1:
        return f"At least {counted(allowed[0], 'gang')}"
    return f"Not {' or '.join(map(str, ban.gangs))} gangs"


def cranes_in_words(pair: Pair, cranes: Sequence[int]) -> str:
    names = _in_runs(cranes, lambda crane: crane_name(pair.contractor, crane) or str(crane + 1))
    return names if pair.contractor.crane_names else f"crane{'s' * (len(cranes) > 1)} {names}"


def bays_in_words(pair: Pair, bays: Sequence[int]) -> str:
    numbers = _in_runs(bays, lambda bay: str(pair.vessel.bay_labels[bay]))
    return f"bay{'s' * (len(bays) > 1)} {numbers}"


def _in_runs(places: Sequence[int], name: Callable[[int], str]) -> str:
    words = []
    for _, group in itertools.groupby(enumerate(places), lambda each: each[1] - each[0]):
        run = [name(place) for _, place in group]
        words += run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]
    return listed(words)
