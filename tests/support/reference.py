"""A plain reading of docs/model.md that shares no code with the product.

It works on the data of instance and plan files, so everything counts from 1.
"""

import itertools
import math


def up(periods):
    return math.ceil(periods - 1e-9)


def place(vessel, bay):
    return vessel["bay_numbers"].index(bay) + 1 if "bay_numbers" in vessel else bay


def lot_periods(instance, vessel, contractor):
    """For each bay, the periods of each piece of work that is rounded up by itself."""
    lots = vessel.get("lots", []) if instance.get("rules", {}).get("whole_lots") else []
    sizes = [
        [lot["containers"] for lot in lots if place(vessel, lot["bay"]) == bay] or [load]
        for bay, load in enumerate(vessel["workload"], 1)
    ]
    return [[up(size / contractor["rate"]) for size in each] for each in sizes]


def need(instance, vessel, contractor):
    return list(map(sum, lot_periods(instance, vessel, contractor)))


def has_offer(vessel, contractor):
    return "contract_cost" not in vessel or contractor["name"] in vessel["contract_cost"]


def keeps_distance(instance, column):
    rules = instance.get("rules", {})
    working = [(crane, bay) for crane, bay in enumerate(column) if bay]
    for (a, bay_a), (b, bay_b) in itertools.combinations(working, 2):
        places = b - a if rules.get("idle_cranes") == "on_rail" else 1
        if bay_b - bay_a < (1 + rules.get("safety_margin", 0)) * places:
            return False
    return True


def far_enough(rules, one, other):
    """Rule 2 for two worked periods, each (crane, period, bay)."""
    (a, s, j), (b, t, k) = sorted([one, other])
    between, travel = abs(s - t) - 1, rules.get("travel_time", 0)
    if a == b:
        return j == k or between >= up(rules.get("setup_time", 0) + travel * abs(j - k))
    places = b - a if rules.get("idle_cranes") == "on_rail" else 1
    short = (1 + rules.get("safety_margin", 0)) * places - (k - j)
    return short <= 0 or between >= up(travel * short)


def keeps_to_the_rail(instance, vessel, contractor, rows):
    """Travel, setup, starts and whole lots. The rows may be the first periods of a schedule."""
    rules, cells = instance.get("rules", {}), worked(rows)
    if not any(map(rules.get, ("travel_time", "setup_time", "whole_lots"))):
        return True
    for bay, lots in enumerate(lot_periods(instance, vessel, contractor), 1):
        turns = sorted((t, c) for c, t, j in worked(rows) if j == bay)
        for periods in lots if rules.get("whole_lots") else ():
            own, turns = turns[:periods], turns[periods:]
            if len({c for _, c in own}) > 1:
                return False
            cells += [(own[0][1], t, bay) for t in range(own[0][0], own[-1][0])] if own else []
    starts = vessel.get("crane_starts", {}).get(contractor["name"], [])
    before = vessel.get("ready", 1) - 1
    cells += [(c, before, place(vessel, j)) for c, j in enumerate(starts, 1) if j is not None]
    return all(far_enough(rules, *two) for two in itertools.combinations(set(cells), 2))


def parts(instance, plan):
    contractors = {each["name"]: each for each in instance["contractors"]}
    return [
        (vessel, contractors[part["contractor"]], part["cranes"])
        for vessel, part in zip(instance["vessels"], plan["vessels"], strict=True)
    ]


def span(rows):
    periods = [t for _, t, _ in worked(rows)]
    return (min(periods), max(periods)) if periods else None


def in_each_others_way(instance, contractors, spans):
    """Rule 1 with berths, for the first few vessels: the places of each two that break it."""
    changeover, found = instance.get("rules", {}).get("changeover", 0), set()
    for m, n in itertools.combinations(range(len(spans)), 2):
        here, there = instance["vessels"][m]["berth"], instance["vessels"][n]["berth"]
        left, right = (m, n) if here < there else (n, m)
        if here != there and contractors[left] < contractors[right]:
            continue
        in_order = spans[n][0] - spans[m][1] - 1 >= changeover
        reversed_order = spans[m][0] - spans[n][1] - 1 >= changeover
        if not (in_order or (reversed_order and here != there)):
            found.add((m, n))
    return found


def is_valid(instance, plan):
    order = [instance["contractors"].index(each) for _, each, _ in parts(instance, plan)]
    if "berth" in instance["vessels"][0]:
        spans = [span(rows) for _, _, rows in parts(instance, plan)]
        if not all(spans) or in_each_others_way(instance, order, spans):
            return False
    elif order != sorted(set(order)):
        return False
    for vessel, contractor, rows in parts(instance, plan):
        cells = [bay for row in rows for bay in row]
        served = [cells.count(bay + 1) for bay in range(len(vessel["workload"]))]
        if (
            not has_offer(vessel, contractor)
            or served != need(instance, vessel, contractor)
            or not keeps_to_the_rail(instance, vessel, contractor, rows)
            or not all(keeps_distance(instance, column) for column in zip(*rows, strict=True))
            or any(any(row[: vessel.get("ready", 1) - 1]) for row in rows)
        ):
            return False
    return all(cost < math.inf for cost in costs(instance, plan).values())


def worked(rows):
    """(crane, period, bay) of each working crane."""
    return [(c, t, bay) for c, row in enumerate(rows, 1) for t, bay in enumerate(row, 1) if bay]


def moves(rows, across_idle):
    """(crane, from, to) of each change of bay."""
    for crane, row in enumerate(rows, 1):
        path = [bay for bay in row if bay] if across_idle else row
        yield from ((crane, a, b) for a, b in itertools.pairwise(path) if a and b and a != b)


def gang_sizes(rows):
    return [sum(bay is not None for bay in column) for column in zip(*rows, strict=True)]


def shift_peaks(term, rows):
    """(shift, the most cranes at once) of each shift with work."""
    starts, sizes = sorted({1, *term["shifts"]}), gang_sizes(rows)
    spans = itertools.pairwise([*(t for t in starts if t <= len(sizes)), len(sizes) + 1])
    peaks = [max(sizes[first - 1 : end - 1]) for first, end in spans]
    return [(shift, n) for shift, n in enumerate(peaks, 1) if n]


def is_banned(term, vessel, contractor, crane, period, bay):
    name = contractor.get("crane_names", [None] * crane)[crane - 1]
    number = vessel["bay_numbers"][bay - 1] if "bay_numbers" in vessel else bay
    return (
        period in term.get("periods", [period])
        and bool({crane, name} & set(term.get("cranes", [crane])))
        and number in term.get("bays", [number])
    )


def unevenness(vessel, contractor, rows):
    total = 0
    for period in range(vessel.get("ready", 1), len(rows[0]) + 1):
        cells = [bay for row in rows for bay in row[:period]]
        left = [
            max(0, load - contractor["rate"] * cells.count(bay))
            for bay, load in enumerate(vessel["workload"], 1)
        ]
        total += sum(abs(a - b) for a in left for b in left)
    return total


def vessel_cost(term, vessel, contractor, rows):
    completion = max(t for _, t, _ in worked(rows))
    late = completion - vessel.get("due", completion)
    match term["use"]:
        case "imbalance":
            return term["cost"] * unevenness(vessel, contractor, rows)
        case "crane_use":
            weighted = term.get("time_weighted", True)
            return sum(term["cost"] * (t if weighted else 1) for _, t, _ in worked(rows))
        case "contract":
            return vessel.get("contract_cost", {}).get(contractor["name"], 0)
        case "travel":
            table = term.get("table", {}).get(vessel["name"], {}).get(contractor["name"])
            return sum(
                (table[c - 1][a - 1][b - 1] if table else term["cost"])
                + term.get("per_bay", 0) * abs(a - b)
                for c, a, b in moves(rows, term.get("across_idle", False))
            )
        case "tardiness":
            return vessel.get("tardiness_cost", 0) * max(0, late)
        case "earliness":
            return -vessel.get("earliness_income", 0) * max(0, -late)
        case "berth_time":
            return vessel.get("berth_cost", 0) * (completion - vessel.get("ready", 1) + 1)
        case "surcharge":
            return sum(term["cost"] * (t in term["periods"]) for _, t, _ in worked(rows))
        case "minimum_gangs":
            return sum(term["cost"] * max(0, term["gangs"] - n) for n in gang_sizes(rows) if n)
        case "crane_hire":
            return term["cost"] * sum(map(any, rows))
        case "volume_tariff":
            return volume_cost(term, sum(vessel["workload"]))
        case "late_steps":
            rates = [
                [0, *(step["cost"] for step in term["steps"] if nth > step["after"])][-1]
                for nth in range(1, late + 1)
            ]
            return min(sum(rates), term.get("cap", math.inf))
        case "no_work":
            banned = (is_banned(term, vessel, contractor, *each) for each in worked(rows))
            return math.inf if any(banned) else 0
        case "max_gangs":
            sizes = enumerate(gang_sizes(rows), 1)
            over = (n > term["gangs"] and t in term.get("periods", [t]) for t, n in sizes)
            return math.inf if any(over) else 0
        case "deadline":
            return math.inf if late > term.get("grace", 0) else 0
        case "shift_gangs":
            return sum(term["cost"] * n for _, n in shift_peaks(term, rows))
        case "changes":
            return term["cost"] * departures(term, vessel, contractor, rows)
        case "tables":
            tables = term["tariffs"][vessel["name"]][contractor["name"]]
            return table_cost(tables, vessel, contractor, rows, shift_peaks(term, rows))
    raise NotImplementedError(term["use"])


def with_periods(instance, term):
    """A surcharge's whole hours of the clock, as periods of one hour."""
    if "hours" not in term:
        return term
    assert instance["period_hours"] == 1
    begin, end = (int(each[:2]) for each in term["hours"].split("-"))
    hours = {t: instance["start"].hour + t - 1 for t in range(1, instance["periods"] + 1)}
    return term | {"periods": [t for t in hours if (hours[t] - begin) % 24 < (end - begin) % 24]}


def volume_cost(term, containers):
    def price_beyond(number):
        return [0, *(tier["price"] for tier in term["tiers"] if number >= tier["from"])][-1]

    if term.get("all_units"):
        return containers * price_beyond(containers)
    return sum(price_beyond(number) for number in range(int(containers)))


def table_cost(tables, vessel, contractor, rows, peaks):
    """The price under raw tariff tables, as nested lists in which a single entry serves all."""

    def at(name, *numbers):
        table = tables.get(name, 0)
        for number in numbers:
            if isinstance(table, list):
                table = table[number - 1 if len(table) > 1 else 0]
        return table

    return (
        at("fixed")
        + sum(at("work", c, bay, t) for c, t, bay in worked(rows))
        + sum(at("move", *move) for move in moves(rows, False))
        + sum(at("move_across_idle", *move) for move in moves(rows, True))
        + at("completion", max(t for _, t, _ in worked(rows)))
        + sum(at("gangs", t, n + 1) for t, n in enumerate(gang_sizes(rows), 1) if n)
        + sum(at("shift_gangs", shift, n + 1) for shift, n in peaks)
        + sum(at("hire", c) for c, row in enumerate(rows, 1) if any(row))
        + (at("imbalance") and at("imbalance") * unevenness(vessel, contractor, rows))
    )


def term_cost(instance, term, assigned):
    """inf for a forbidden price."""
    term = term | {"shifts": instance.get("shifts", [])}
    in_scope = [
        (vessel, contractor, rows)
        for vessel, contractor, rows in assigned
        if vessel["name"] in term.get("vessels", [vessel["name"]])
        and contractor["name"] in term.get("contractors", [contractor["name"]])
    ]
    if term["use"] == "peak_cranes":
        sizes = zip(*(gang_sizes(rows) for _, _, rows in in_scope), strict=True)
        return term["cost"] * max(map(sum, sizes), default=0)
    return sum(vessel_cost(term, *part) for part in in_scope)


def costs(instance, plan):
    assigned = parts(instance, plan)
    terms = [with_periods(instance, term) for term in instance["terms"]]
    return {term.get("label", term["use"]): term_cost(instance, term, assigned) for term in terms}


def schedules(instance, vessel, contractor):
    """Every schedule of a pair that is valid but for forbidden prices."""
    bays = [None, *range(1, len(vessel["workload"]) + 1)]
    columns = itertools.product(bays, repeat=contractor["cranes"])
    columns = [column for column in columns if keeps_distance(instance, column)]

    def extend(done, left):
        to_come = instance["periods"] - len(done)
        if min(left) < 0 or max(left) > to_come or sum(left) > to_come * contractor["cranes"]:
            return
        rows = [list(row) for row in zip(*done, strict=True)]
        if not keeps_to_the_rail(instance, vessel, contractor, rows):
            return
        if not to_come:
            yield rows
            return
        for column in columns if len(done) + 1 >= vessel.get("ready", 1) else columns[:1]:
            yield from extend([*done, column], [n - (j in column) for j, n in enumerate(left, 1)])

    if has_offer(vessel, contractor):
        found = extend([], need(instance, vessel, contractor))
        yield from (rows for rows in found if keeps_the_past(instance, vessel, contractor, rows))


def keeps_the_past(instance, vessel, contractor, rows):
    """For a replan, the instance has "old", a plan's parts by vessel, and "from"."""
    now, old = instance.get("from", 1) - 1, instance.get("old", {}).get(vessel["name"])
    past = [row[:now] for row in rows]
    if old and worked(done := [row[:now] for row in old["cranes"]]):
        return contractor["name"] == old["contractor"] and past == done
    return not worked(past)


def departures(term, vessel, contractor, rows):
    old = term["old"].get(vessel["name"], {"cranes": [], "contractor": None})
    alike = set(worked(rows)) if contractor["name"] == old["contractor"] else set()
    return sum(cell[1] >= term["from"] and cell not in alike for cell in worked(old["cranes"]))


def optimum(instance):
    """The least cost of a valid plan, by trying them all; inf if there is none."""
    if "berth" in instance["vessels"][0]:
        return _lineup_optimum(instance)
    if any(term["use"] == "peak_cranes" for term in instance["terms"]):
        return _coupled_optimum(instance)
    vessels, terms = instance["vessels"], instance["terms"]
    least = {}
    for vessel, contractor in itertools.product(vessels, instance["contractors"]):
        prices = (
            sum(term_cost(instance, term, [(vessel, contractor, rows)]) for term in terms)
            for rows in schedules(instance, vessel, contractor)
        )
        least[vessel["name"], contractor["name"]] = min(prices, default=math.inf)
    totals = (
        sum(least[v["name"], c["name"]] for v, c in zip(vessels, chosen, strict=True))
        for chosen in itertools.combinations(instance["contractors"], len(vessels))
    )
    return min(totals, default=math.inf)


def _lineup_optimum(instance):
    """Keeps, for each pair, the cheapest schedule of each span, or of each profile of gangs."""
    separate = [term for term in instance["terms"] if term["use"] != "peak_cranes"]
    peaks = [term for term in instance["terms"] if term["use"] == "peak_cranes"]

    def choices(vessel):
        cheapest = {}
        for place, contractor in enumerate(instance["contractors"]):
            for rows in schedules(instance, vessel, contractor):
                part = (vessel, contractor, rows)
                key = (place, span(rows), tuple(gang_sizes(rows)) if peaks else ())
                cost = sum(term_cost(instance, term, [part]) for term in separate)
                if cost < cheapest.get(key, [math.inf])[0]:
                    cheapest[key] = cost, part, *key
        return list(cheapest.values())

    begun = [[]]
    for own in map(choices, instance["vessels"]):
        longer = ([*each, choice] for each in begun for choice in own)
        begun = [
            each
            for each in longer
            if not in_each_others_way(instance, [c[2] for c in each], [c[3] for c in each])
        ]
    totals = (
        sum(c[0] for c in each) + sum(term_cost(instance, t, [c[1] for c in each]) for t in peaks)
        for each in begun
    )
    return min(totals, default=math.inf)


def _coupled_optimum(instance):
    """Keeps, for each pair, the cheapest schedule of each profile of gang sizes."""
    separate = [term for term in instance["terms"] if term["use"] != "peak_cranes"]
    peaks = [term for term in instance["terms"] if term["use"] == "peak_cranes"]

    def choices(vessel, contractor):
        cheapest = {}
        for rows in schedules(instance, vessel, contractor):
            part, profile = (vessel, contractor, rows), tuple(gang_sizes(rows))
            cost = sum(term_cost(instance, term, [part]) for term in separate)
            if profile not in cheapest or cost < cheapest[profile][0]:
                cheapest[profile] = cost, part
        return cheapest.values()

    totals = (
        sum(cost for cost, _ in each)
        + sum(term_cost(instance, t, [p for _, p in each]) for t in peaks)
        for chosen in itertools.combinations(instance["contractors"], len(instance["vessels"]))
        for each in itertools.product(*map(choices, instance["vessels"], chosen))
    )
    return min(totals, default=math.inf)


def least_by_completion(instance, vessel, contractor):
    """For one pair: the least cost of finishing in each period in which it can."""
    least = {}
    for rows in schedules(instance, vessel, contractor):
        cost = sum(
            term_cost(instance, term, [(vessel, contractor, rows)]) for term in instance["terms"]
        )
        completion = max(t for _, t, _ in worked(rows))
        if cost < least.get(completion, math.inf):
            least[completion] = cost
    return least
