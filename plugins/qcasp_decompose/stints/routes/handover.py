"""Moves that take work out of a visit, and give it to a crane."""

from qcasp_decompose.chance import RandomState, below
from qcasp_decompose.stints.routes.routes import Routes, Visit, drop_step, open_step, runs_on
from qcasp_decompose.stints.ship import FAR, Ship, at, gap, place_of
from qcasp_platform import compiled


@compiled(inline=True)
def nearest_cut(ship: Ship, bay: int, done: int) -> int:
    """The index of the point between the bay's lots that is nearest to `done` periods."""
    cut: int = ship.first_cut[bay]
    while cut + 1 < ship.first_cut[bay + 1] and ship.cuts[cut] + ship.cuts[cut + 1] < 2 * done:
        cut += 1
    return cut


@compiled(inline=True)
def some_periods(random: RandomState, most: int) -> int:
    """From 1 to `most`, with each order of magnitude about as likely."""
    return int((most + 1.0) ** (below(random, 4096) / 4096))


@compiled(inline=True)
def take(
    ship: Ship,
    routes: Routes,
    random: RandomState,
    crane: int,
    step: int,
    wanted: int,
    piece: Visit,
) -> None:
    """Move about `wanted` periods from one end of a visit into `piece`; for 0, any amount."""
    visit, from_the_front = routes.visits[crane, step], below(random, 2)
    begin, periods = visit["done"], visit["periods"]
    part = min(wanted, periods) or (some_periods(random, periods) if below(random, 3) else periods)
    if ship.whole_lots and part < periods:
        cut = nearest_cut(ship, visit["bay"], begin + (part if from_the_front else periods - part))
        if from_the_front:
            part = ship.cuts[cut + (ship.cuts[cut] == begin)] - begin
        else:
            part = begin + periods - ship.cuts[cut - (ship.cuts[cut] == begin + periods)]
    piece["bay"], piece["periods"], piece["done"] = visit["bay"], part, begin
    piece["yields_to"], piece["pause_level"] = visit["yields_to"], visit["pause_level"]
    piece["begin"] = visit["begin"] + (0 if from_the_front else periods - part)
    visit["periods"] -= part
    if ship.whole_lots and from_the_front:
        visit["done"] += part
    elif ship.whole_lots:
        piece["done"] += periods - part
    if part == periods:
        drop_step(routes, crane, step)


@compiled(inline=True)
def _on_the_way(ship: Ship, routes: Routes, random: RandomState, crane: int, bay: int) -> int:
    """The step at which a visit to the bay lengthens the route least. Chance settles ties."""
    place, count = place_of(ship, crane, bay), routes.counts[crane]
    best, least, arrival, before = 0, FAR, ship.earliest[place], 0
    for step in range(count + 1):
        detour, onward = arrival, 0
        if step < count:
            after = place_of(ship, crane, routes.visits[at(crane), at(step)]["bay"])
            onward = gap(ship, place, after)
            detour += onward - (gap(ship, before, after) if step else ship.earliest[at(after)])
            before = after
        detour = 64 * detour + below(random, 64)
        if detour < least:
            best, least = step, detour
        arrival = onward
    return best


@compiled(inline=True)
def _at_its_time(routes: Routes, crane: int, begin: int) -> int:
    for step in range(routes.counts[crane]):
        visit = routes.visits[at(crane), at(step)]
        if visit["begin"] + visit["periods"] // 2 > begin:
            return step
    return int(routes.counts[crane])


@compiled(inline=True)
def give(
    ship: Ship, routes: Routes, random: RandomState, crane: int, piece: Visit, may_join: bool
) -> None:
    """Add the piece to a visit that it runs on from, if it may, or else make it a visit."""
    count = routes.counts[crane]
    offset = below(random, count)
    for turn in range(count if may_join else 0):
        visit = routes.visits[at(crane), at((turn + offset) % count)]
        if runs_on(ship, visit, piece) or runs_on(ship, piece, visit):
            visit["done"] = min(visit["done"], piece["done"])
            visit["periods"] += piece["periods"]
            return
    way = below(random, 8)
    if way < 5:
        step = _on_the_way(ship, routes, random, crane, piece["bay"])
    else:
        step = _at_its_time(routes, crane, piece["begin"]) if way < 7 else below(random, count + 1)
    visit = open_step(routes, crane, step)
    visit["bay"], visit["periods"], visit["done"] = piece["bay"], piece["periods"], piece["done"]
    visit["not_before"], visit["begin"], visit["pause_level"] = (
        0,
        piece["begin"],
        piece["pause_level"],
    )
    visit["yields_to"] = piece["yields_to"] if below(random, 4) else below(random, 3) - 1


@compiled(inline=True)
def step_towards(routes: Routes, random: RandomState, crane: int, side: int) -> int:
    """One of the crane's visits, mostly from that side: -1 for the left, or 1."""
    count = routes.counts[crane]
    step = below(random, count)
    for _ in range(below(random, count + 1)):
        other = below(random, count)
        if side * (routes.visits[crane, other]["bay"] - routes.visits[crane, step]["bay"]) > 0:
            step = other
    return step
