"""The bundled line-ups. As a program, it writes them and improves their best known plans.

python -m tests.support.bundled_lineups SECONDS [NAME ...]
"""

import datetime as dt
import sys
from pathlib import Path

import attrs

import qcasp_platform as qcasp
from qcasp_platform.formats.disk.bundled import best_known_plan
from qcasp_platform.formats.plans.plan_file import plan_data
from qcasp_platform.formats.text.documents import json_text

FOLDER = Path(__file__).parents[2] / "instances" / "qcasp_instances"

IMBALANCE = qcasp.TermSpec("imbalance", {"cost": "0.3/h"})
GANGS = qcasp.TermSpec("shift_gangs", {"cost": 1500})
NIGHT = qcasp.TermSpec("surcharge", {"cost": "140/h", "hours": "22:00-06:00"}, label="night")


def _breaks(*hours):
    return qcasp.TermSpec("no_work", {"hours": list(hours)}, label="breaks")


RECIPES = {
    "generated-lineup-01": ({"berths": 4}, [IMBALANCE]),
    "generated-lineup-02": ({"berths": 3, "lumpy": True}, [IMBALANCE, GANGS]),
    "generated-lineup-03": (
        {"berths": 5, "contractors": 4, "vessels": 30},
        [GANGS, NIGHT, _breaks("12:00-13:00")],
    ),
    "generated-lineup-04": ({"berths": 8}, []),
    "generated-lineup-05": (
        {"berths": 3, "vessels": 12, "period": "1 min"},
        [GANGS, _breaks("10:00-10:30", "18:00-18:30", "02:00-02:30")],
    ),
}
"""By name: the generator's arguments, and the terms to add."""
EXAMPLE = "example-quay"
"""It has no recipe: its file is edited."""


def made(name):
    if name == EXAMPLE:
        return qcasp.load_instance(name)
    arguments, terms = RECIPES[name]
    instance = qcasp.generate("terminal", int(name[-2:]), on_rail=True, **arguments)
    changes = {"name": name, "terms": [*instance.terms, *terms]}
    if GANGS in terms:
        changes |= {
            "start": dt.datetime(2026, 3, 2, 6),
            "shifts": ["06:00", "14:00", "22:00"],
            "periods": f"{round(1.15 * instance.periods * instance.period_hours)} h",  # for breaks
        }
    return attrs.evolve(instance, **changes)


def improve(name, seconds):
    """The stored plan and bound stay, unless they are beaten or the instance has changed."""
    instance, file, plan_file = made(name), FOLDER / f"{name}.json", FOLDER / f"plans/{name}.json"
    stored = best_known_plan(name) if file.exists() else None
    stored = stored if stored and qcasp.load_instance(file) == instance else None
    start = qcasp.load_plan(plan_file) if stored else None
    result = qcasp.solve(instance, time_limit=seconds, start=start)
    if result.plan is None:
        sys.exit(f"{name}: no plan in {seconds:g} s")
    data = plan_data(result, as_stints=True)
    del data["run"]
    if stored:
        data["bound"] = max(filter(None, [data["bound"], stored["bound"]]))
        data["status"] = "optimal" if stored["status"] == "optimal" else data["status"]
    if name in RECIPES:
        qcasp.save_instance(instance, file)
    plan_file.write_text(json_text(data) + "\n")
    cost, bound = data["objective"], data["bound"]
    print(f"{name}: {cost:,.0f}, bound {bound:,.0f}, certified gap {1 - bound / cost:.2%}")


if __name__ == "__main__":
    for each in sys.argv[2:] or RECIPES:
        improve(each, float(sys.argv[1]))
