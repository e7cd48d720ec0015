"""Generated instances and plans for property tests, as the data of their files."""

import itertools
import math
import random

import attrs
from hypothesis import strategies as st

import qcasp_platform as qcasp
from tests.support import reference


class Choices(random.Random):
    """Random numbers of which the first are read from bytes, where 0 is the plainest choice.

    Hypothesis lowers the bytes of a failing example, which leaves it small numbers and none of the
    options that the failure can do without. Its own `st.randoms` is several times slower, and
    most of its examples are nearly the same.
    """

    def __init__(self, seed, first):
        super().__init__(seed)
        self._bytes = iter(first)

    def random(self):
        """Plainest near 1, since options are chosen by `random() < chance`."""
        byte = next(self._bytes, None)
        return super().random() if byte is None else (255 - byte + super().random()) / 256

    def getrandbits(self, k):
        return super().getrandbits(k)  # or else `Random` would make its bits from `random`

    def randrange(self, *limits):
        return self.choice(range(*limits))

    def choice(self, options):
        return options[-1 - int(self.random() * len(options))]


randoms = st.builds(Choices, st.integers(0, 2**32), st.binary(min_size=400, max_size=400))
"""For the builders below."""


def instance(rng, *, vessels=2, cranes=3, bays=4, periods=4, most_need=2):
    count = rng.randint(1, vessels)
    contractors = [
        {"name": f"C{n + 1}", "cranes": rng.randint(1, cranes), "rate": rng.choice([10, 12.5, 17])}
        for n in range(count + rng.randint(0, 2))
    ]
    horizon = rng.randint(max(1, periods - 2), periods)
    data = {
        "periods": horizon,
        "rules": {
            "safety_margin": rng.choice([0, 0, 1, 1, 2]),
            "idle_cranes": rng.choice(["ignored", "on_rail"]),
        },
        "contractors": contractors,
        "vessels": [_vessel(rng, n, contractors, bays, horizon, most_need) for n in range(count)],
    }
    return data | {"terms": _terms(rng, data)}


def _vessel(rng, index, contractors, bays, periods, most_need):
    workload = [
        rng.randint(1, 10 * most_need) * (rng.random() < 0.8) for _ in range(rng.randint(1, bays))
    ]
    workload[rng.randrange(len(workload))] = rng.randint(1, 10 * most_need)
    vessel = {
        "name": f"V{index + 1}",
        "workload": workload,
        "ready": rng.choice([1, 1, 1, 2]),
        "tardiness_cost": rng.randint(0, 60),
        "earliness_income": rng.randint(0, 60),
        "berth_cost": rng.randint(0, 30),
    }
    if rng.random() < 0.8:
        vessel["due"] = rng.randint(1, periods)
    if rng.random() < 0.7:
        offering = [each for each in contractors if rng.random() < 0.85]
        vessel["contract_cost"] = {each["name"]: rng.randint(0, 50) for each in offering}
    return vessel


def _table(rng, shape, lowest, highest):
    if not shape:
        return rng.randint(lowest, highest)
    return [_table(rng, shape[1:], lowest, highest) for _ in range(shape[0])]


def _terms(rng, data):
    travel = {
        "use": "travel",
        "cost": rng.randint(0, 30),
        "per_bay": rng.choice([0, 4]),
        "across_idle": rng.random() < 0.5,
    }
    if rng.random() < 0.3:
        vessel, contractor = rng.choice(data["vessels"]), rng.choice(data["contractors"])
        bays = len(vessel["workload"])
        table = _table(rng, (contractor["cranes"], bays, bays), 0, 30)
        travel["table"] = {vessel["name"]: {contractor["name"]: table}}
    nights = rng.sample(range(1, data["periods"] + 1), min(2, data["periods"]))
    optional = [
        {"use": "imbalance", "cost": rng.choice([0.05, 0.3, 2])},
        {"use": "crane_use", "cost": rng.randint(0, 9), "time_weighted": rng.random() < 0.5},
        travel,
        {"use": "surcharge", "label": "night", "cost": rng.randint(0, 80), "periods": nights},
        {"use": "minimum_gangs", "cost": rng.randint(0, 30), "gangs": rng.randint(1, 3)},
    ]
    tiers = [{"from": rng.choice([0, 5]), "price": 2}, {"from": rng.randint(6, 30), "price": 1}]
    steps = [{"after": rng.randint(0, 1), "cost": 10}, {"after": 2, "cost": 45}]
    rare = [
        {"use": "crane_hire", "cost": rng.randint(0, 40)},
        {"use": "volume_tariff", "tiers": tiers, "all_units": rng.random() < 0.5},
        {"use": "late_steps", "steps": steps, **rng.choice([{}, {"cap": 60}])},
    ]
    optional += [term for term in rare if rng.random() < 0.4]
    terms = [{"use": use} for use in ("contract", "tardiness", "earliness", "berth_time")]
    terms += [term for term in optional if rng.random() < 0.75]
    for term in terms:
        for scope in ("vessels", "contractors"):
            if rng.random() < 0.1:
                term[scope] = [rng.choice(data[scope])["name"]]
    return terms


def _with_bans(rng, table, share):
    if isinstance(table, list):
        return [_with_bans(rng, each, share) for each in table]
    return math.inf if rng.random() < share else table


def with_hard_rules(rng, data):
    """Add shifts, some of the bundled hard rules, and tariffs with forbidden entries anywhere."""
    periods = range(1, data["periods"] + 1)
    data = data | {"shifts": sorted(rng.sample(periods, rng.randint(0, min(3, len(periods)))))}
    vessel = rng.choice(data["vessels"])
    bay = rng.choice(vessel.get("bay_numbers", range(1, len(vessel["workload"]) + 1)))
    crane = rng.randint(1, max(each["cranes"] for each in data["contractors"]))
    terms = [
        {"use": "no_work", "label": "break", "periods": [rng.choice(periods)]},
        {"use": "no_work", "label": "out", "cranes": [crane], "periods": list(periods[:2])},
        {"use": "no_work", "label": "reach", "cranes": [crane], "bays": [bay]},
        {"use": "max_gangs", "gangs": rng.randint(1, 2), "periods": list(periods[1::2])},
        {"use": "deadline", "grace": rng.randint(0, 2)},
        {"use": "shift_gangs", "cost": rng.randint(1, 60)},
    ]
    data = data | {"terms": [*data["terms"], *(each for each in terms if rng.random() < 0.3)]}
    return with_random_tariffs(rng, data, hard=True) if rng.random() < 0.7 else data


def with_random_tariffs(rng, data, *, hard=False):
    """Add the `tables` term: tariffs of any sign, each with some of its axes."""

    def tariff(bays, cranes):
        periods = data["periods"]
        shapes = {
            "fixed": (),
            "work": (cranes, bays, periods),
            "move": (cranes, bays, bays),
            "move_across_idle": (cranes, bays, bays),
            "completion": (periods,),
            "gangs": (periods, cranes + 1),
            "hire": (cranes,),
        } | ({"shift_gangs": (len({1, *data["shifts"]}), cranes + 1)} if hard else {})
        tables = {
            name: _table(rng, [rng.choice([1, n, n]) for n in shape], rng.choice([-25, 0]), 25)
            for name, shape in shapes.items()
            if rng.random() < 0.6
        }
        if hard:
            shares = {name: rng.choice([0, 0, 0.05, 0.15, 0.4]) for name in tables}
            tables = {name: _with_bans(rng, tables[name], shares[name]) for name in tables}
        return tables | {"imbalance": rng.choice([0, 0.1, 1])}

    tariffs = {
        vessel["name"]: {
            each["name"]: tariff(len(vessel["workload"]), each["cranes"])
            for each in data["contractors"]
        }
        for vessel in data["vessels"]
    }
    return data | {"terms": [*data["terms"], {"use": "tables", "tariffs": tariffs}]}


def with_additions(rng, data):
    """Add some of travel, setup and whole lots, with starts, lots and the ship's bay numbers."""
    rules = {}
    while not any(rules.values()):
        rules = {
            "travel_time": rng.choice([0, 0.3, 0.5, 1, 1, 1.5]),
            "setup_time": rng.choice([0, 0, 0.4, 1]),
            "whole_lots": rng.random() < 0.5,
        }
    rules = data["rules"] | rules | ({"idle_cranes": "on_rail"} if rules["travel_time"] else {})
    vessels = [
        _with_lots_and_starts(rng, each, data["contractors"], rules) for each in data["vessels"]
    ]
    return data | {"rules": rules, "vessels": vessels}


def _with_lots_and_starts(rng, vessel, contractors, rules):
    places = range(1, len(vessel["workload"]) + 1)
    numbers = [4 * place - 2 for place in places] if rng.random() < 0.3 else list(places)
    lots, starts = [], {}
    for number, load in zip(numbers, vessel["workload"], strict=True):
        if load > 1 and rng.random() < 0.5:
            cuts = sorted({0, load, *rng.choices(range(1, load), k=rng.randint(1, 2))})
            lots += [{"bay": number, "containers": b - a} for a, b in itertools.pairwise(cuts)]
    for contractor in contractors:
        for _ in range(rng.choice([0, 3, 30])):
            column = rng.choices([None, *places], k=contractor["cranes"])
            if reference.keeps_distance({"rules": rules}, column):
                starts[contractor["name"]] = [bay and numbers[bay - 1] for bay in column]
                if all(column):
                    break
    own = {} if numbers == list(places) else {"bay_numbers": numbers}
    return vessel | own | {"lots": lots, "crane_starts": starts}


def any_plan(rng, data):
    """A plan of the right shape in which every vessel has some work. It is rarely valid."""
    vessels = []
    for vessel in data["vessels"]:
        contractor = rng.choice(data["contractors"])
        bays = [None, *range(1, len(vessel["workload"]) + 1)]
        rows = [rng.choices(bays, k=data["periods"]) for _ in range(contractor["cranes"])]
        rng.choice(rows)[rng.randrange(data["periods"])] = 1
        vessels.append({"name": vessel["name"], "contractor": contractor["name"], "cranes": rows})
    return {"vessels": vessels}


def long_horizon():
    """50 bays, 6 cranes and 400 periods, at one container a period."""
    rng, base = random.Random(0), qcasp.generate("terminal", vessels=2, contractors=3)
    costs = {"due": 330, "tardiness_cost": 600, "earliness_income": 100, "berth_cost": 300}
    flat_use = qcasp.TermSpec("crane_use", {"cost": 20, "time_weighted": False})
    return attrs.evolve(
        base,
        periods=400,
        contractors=[attrs.evolve(each, cranes=6, rate=1) for each in base.contractors],
        vessels=[
            attrs.evolve(each, workload=[rng.randint(10, 70) for _ in range(50)], **costs)
            for each in base.vessels
        ],
        terms=[flat_use if term.use == "crane_use" else term for term in base.terms],
    )


def tiny(rng, *, additions=False, hard_rules=False, **sizes):
    """An instance that brute force gets through in a moment."""
    while True:
        data = instance(rng, **({"periods": 6} if additions or hard_rules else {}) | sizes)
        data = with_additions(rng, data) if additions else data
        pairs = itertools.product(data["vessels"], data["contractors"])
        schedules = itertools.chain(*(reference.schedules(data, *pair) for pair in pairs))
        if next(itertools.islice(schedules, 1500, None), None) is None:
            return with_hard_rules(rng, data) if hard_rules else data


def tiny_lineup(rng, *, additions=False, hard_rules=False, most_vessels=3):
    """Vessels at up to three berths, which brute force gets through in a moment."""
    while True:
        data = instance(rng, vessels=most_vessels, cranes=2, bays=2, periods=7)
        contractors = data["contractors"][: rng.choice([1, 2, 2, 3])]
        vessels = [
            _vessel(rng, n, contractors, 2, data["periods"], rng.choice([1, 2]))
            | {"berth": rng.choice([1, 2, 4]), "ready": rng.choice([1, 1, 2, 3])}
            for n in range(rng.randint(2, most_vessels))
        ]
        rules = data["rules"] | {"changeover": rng.choice([0, 0, 1])}
        data = data | {"contractors": contractors, "vessels": vessels, "rules": rules}
        data |= {"terms": _terms(rng, data)[: rng.choice([4, 20, 20])]}
        data = with_additions(rng, data) if additions else data
        pairs = itertools.product(data["vessels"], data["contractors"])
        schedules = itertools.chain(*(reference.schedules(data, *pair) for pair in pairs))
        if next(itertools.islice(schedules, 800, None), None) is None:
            return with_hard_rules(rng, data) if hard_rules else data


def as_in_the_paper(data):
    """Without the extensions that the paper's formulation refuses."""
    dropped = ("ready", "vessels", "contractors", "time_weighted", "per_bay", "across_idle")

    def plain(entry):
        return {key: value for key, value in entry.items() if key not in dropped}

    offers = {each["name"]: 20 for each in data["contractors"]}
    vessels = [
        plain(v) | {"contract_cost": offers | v.get("contract_cost", {})} for v in data["vessels"]
    ]
    papers = (
        "imbalance",
        "crane_use",
        "contract",
        "travel",
        "tardiness",
        "earliness",
        "berth_time",
    )
    terms = [plain(term) for term in data["terms"] if term["use"] in papers]
    return data | {"rules": {}, "vessels": vessels, "terms": terms}


def on_shifts(instance, hour=1):
    """Shifts of 8 hours at 1,500 a gang, a break in each, and one crane out for 4 hours."""
    starts = range(1, instance.periods + 1, 8 * hour)
    breaks = [t + 4 * hour + n for t in starts for n in range(hour)]
    out = list(range(2 * hour + 1, 6 * hour + 1))
    terms = [
        qcasp.TermSpec("shift_gangs", {"cost": 1500}),
        qcasp.TermSpec("no_work", {"periods": [t for t in breaks if t <= instance.periods]}),
        qcasp.TermSpec("no_work", {"cranes": [2], "periods": out}, label="repair"),
    ]
    return attrs.evolve(instance, shifts=list(starts), terms=[*instance.terms, *terms])
