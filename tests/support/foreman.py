"""Small ships as planners have them, and an independent look at whether a plan is tidy."""

import itertools
import math

from tests.support import reference

KINDS = ("plain", "travel", "lots", "breaks", "shifts", "several", "lineup", "peak", "unhurried")


def ship(rng, kind):
    """The data of an instance. Prices are not round, and periods are hours or less."""
    split = rng.choice([1, 1, 2, 4, 12])
    count = {"several": 2, "lineup": 3, "peak": 2}.get(kind, 1)
    periods = 40 * split * (2 if kind == "lineup" else 1)
    vessels, berth_cost = [], 0 if kind == "unhurried" else 1000.1 / split
    for number in range(count):
        workload = [rng.choice([0, *range(10, 130, 10)]) for _ in range(rng.randint(3, 8))]
        workload[rng.randrange(len(workload))] = 60
        vessel = {"name": f"V{number}", "workload": workload, "berth_cost": berth_cost}
        vessels.append(vessel | ({"berth": rng.randint(1, 2)} if kind == "lineup" else {}))
    rules = {"safety_margin": rng.randint(0, 1), "idle_cranes": rng.choice(["on_rail", "ignored"])}
    terms = [{"use": "crane_use", "cost": rng.choice([18.33, 220 / 12]), "time_weighted": False}]
    terms.append({"use": "berth_time"})
    if rng.random() < 0.5:
        across_idle = rng.random() < 0.7
        terms.append({"use": "travel", "cost": 60.7, "per_bay": 15, "across_idle": across_idle})
    if kind == "travel" or (kind == "lots" and rng.random() < 0.5):
        rules |= {"idle_cranes": "on_rail", "travel_time": 0.3, "setup_time": rng.choice([0, 0.5])}
    if kind == "lots":
        rules["whole_lots"] = True
    if kind == "breaks":
        closed = [t for t in range(1, periods + 1) if (t - 1) // split % 5 == 3]
        terms.append({"use": "no_work", "periods": closed})
        terms.append({"use": "surcharge", "cost": 33.3, "periods": [split + 1, 6 * split]})
    if kind == "shifts":
        terms.append({"use": "shift_gangs", "cost": 1500.3})
    if kind == "peak":
        terms.append({"use": "peak_cranes", "cost": 2500.7})
    return {
        "periods": periods,
        "shifts": list(range(1, periods, 4 * split)),
        "rules": rules,
        "contractors": [
            {"name": f"C{number}", "cranes": rng.randint(2, 4), "rate": 30 / split}
            for number in range(min(count, 2))
        ],
        "vessels": vessels,
        "terms": terms,
    }


def stints(row):
    """(begin, end, bay)"""
    found, begin = [], 0
    for bay, group in itertools.groupby(row):
        end = begin + len(list(group))
        found += [(begin, end, bay)] * bool(bay)
        begin = end
    return found


def brought_forward(row):
    """The row with a period, a stint or all the rest moved into a wait in mid-work."""
    for (_, free, _), (begin, end, _) in itertools.pairwise(stints(row)):
        for target in range(free, begin):
            for until in {begin + 1, end, len(row)}:
                yield row[:target] + row[begin:until] + [None] * (begin - target) + row[until:]


def needless_waits(data, plan):
    """(vessel, crane) for each that could go on sooner at no cost."""
    cost, found = math.fsum(reference.costs(data, plan).values()), []
    for part in plan["vessels"]:
        rows = part["cranes"]
        for crane, row in enumerate(list(rows)):
            for rows[crane] in brought_forward(row):
                if (
                    all(
                        reference.keeps_distance(data, column) for column in zip(*rows, strict=True)
                    )
                    and math.fsum(reference.costs(data, plan).values()) <= cost + 1e-7
                    and reference.is_valid(data, plan)
                ):
                    found.append((part["name"], crane))
                    break
            rows[crane] = row
    return found


def spare_stints(data, plan):
    """The most by which a vessel's stints outnumber its bays and cranes.

    A pause in which no crane works, as for a break, does not end a stint.
    """
    spare = []
    for vessel, _, rows in reference.parts(data, plan):
        columns = [column for column in zip(*rows, strict=True) if any(column)]
        count = sum(len(stints(row)) for row in zip(*columns, strict=True))
        spare.append(count - len(vessel["workload"]) - len(rows))
    return max(spare)
