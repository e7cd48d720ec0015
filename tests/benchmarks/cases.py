"""The cases on which the default solver is compared with a release, or with parts of it off."""

import csv
import random

import attrs

import qcasp_platform as qcasp
from tests.support import foreman, generated
from tests.support.helpers import CLASSIC, FIELD, QUAY, case


def quay(name):
    return qcasp.load_instance(QUAY / f"{name}.json")


def classic():
    rows = csv.DictReader((CLASSIC / "published.csv").read_text().splitlines())
    files = (next((CLASSIC / "instances").glob(f"{row['instance']}.*")) for row in rows)
    return list(map(qcasp.load_instance, files))


def by_the_minute_on_shifts(name):
    instance = generated.on_shifts(quay(name), hour=60)
    return attrs.evolve(instance, vessels=[attrs.evolve(instance.vessels[0], berth_cost=30)])


def by_the_minute_with(name, use, hours, **options):
    """A term that holds in these of every eight hours."""
    instance, minutes = quay(name), [t for t in range(1, 2001) if t // 60 % 8 in hours]
    return attrs.evolve(
        instance,
        periods=2000,
        vessels=[attrs.evolve(instance.vessels[0], berth_cost=4)],
        terms=[*instance.terms, qcasp.TermSpec(use, {"periods": minutes, **options})],
    )


def ablation_groups():
    """By group: instances, each with its time limit."""
    ships = ["minutes-1", "minutes-2"]
    terminal = [case(name) for name in ("shahid-rajaee", "small-06", "terminal-01", "terminal-02")]
    terminal += map(quay, ["travel", "travel-setup-starts", "lots-travel", *ships])
    terminal.append(qcasp.load_instance(FIELD / "planning" / "hopping.toml"))
    terminal += [
        qcasp.Instance.from_data(foreman.ship(random.Random(seed), kind))
        for seed, kind in [(47, "shifts"), (59, "breaks"), (4, "shifts"), (8, "unhurried")]
    ]
    shifts = [*map(quay, ["shifts", "shifts-outage-night", "lots-travel-break", "break-outage"])]
    shifts += [*map(generated.on_shifts, terminal[2:4]), *map(by_the_minute_on_shifts, ships)]
    shifts += [by_the_minute_with(name, "no_work", [3, 7]) for name in ships]
    shifts += [by_the_minute_with(name, "surcharge", [3, 4, 5], cost=5) for name in ships]
    lineups = [(quay(name), 2) for name in ("berths", "berths-outage-travel", "week-2", "week-3")]
    lineups += [(qcasp.load_instance(f"generated-lineup-0{n}"), 2) for n in (2, 3)]
    lineups += [(quay("everything"), 4), (qcasp.load_instance("example-quay"), 2)]
    lineups.append((qcasp.generate("terminal", vessels=140, berths=8), 5))
    return {
        "classic": [(each, 1) for each in classic()[5::9]],
        "terminal": [(each, 1) for each in terminal],
        "shifts": [(each, 1) for each in shifts],
        "line-ups": lineups,
    }
