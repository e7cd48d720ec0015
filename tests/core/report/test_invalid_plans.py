import html
import random
import re
from typing import get_args

import attrs
import numpy as np
import pytest

import qcasp_platform as qcasp
from qcasp_platform.formats.plans.conditions import Conditions
from qcasp_platform.problem.validity.violation import Rule
from qcasp_platform.report.invalid.charts import draw_faulty_schedule
from qcasp_platform.report.invalid.faults import numbered
from qcasp_platform.report.invalid.page import invalid_page
from tests.support.helpers import AWKWARD_NAMES, CASES, QUAY, one_schedule, one_vessel, problem_of

FIELD = CASES / "field" / "planning"
_ = None


def text_of(page):
    return html.unescape(page.decode())


def hints(page):
    """What pointing at the charts' marks shows."""
    return " | ".join(re.findall(r"<title>(\d+\. .*?)</title>", text_of(page)))


def test_an_unfinished_plan_is_drawn_with_its_open_work(cli, tmp_path):
    outputs = [f"--output={tmp_path / name}" for name in ("work.xlsx", "plan.html")]
    run = cli("report", FIELD / "base.toml", FIELD / "unfinished.csv", *outputs)
    assert run.exit_code == 1
    assert "work.xlsx is not written" in run.stderr
    assert [each.name for each in tmp_path.iterdir()] == ["plan.html"]
    page = text_of((tmp_path / "plan.html").read_bytes())
    assert "This plan is invalid: it has 1 violation." in page
    assert "It leaves 120 containers open, on Heron." in page
    assert "120 open</text>" in page
    assert "Crane 2, bay 4: 150 containers" in page


def two_vessels(**more):
    data = one_vessel([2], 1, 6)
    data["contractors"].append({"name": "C2", "cranes": 1, "rate": 1})
    data["vessels"] = [{"name": name, "workload": [2], **more} for name in ("V1", "V2")]
    return data


def both(first, second):
    row = [[0, 0, -1, -1, -1, -1]]
    return qcasp.Plan([qcasp.VesselPlan("V1", first, row), qcasp.VesselPlan("V2", second, row)])


def changed(data, **vessel):
    return data | {"vessels": [data["vessels"][0] | vessel, *data["vessels"][1:]]}


OFFERED = changed(two_vessels(), contract_cost={"C2": 5})
WIND = [{"use": "no_work", "periods": [2]}]
BROKEN = {
    "assignment": (two_vessels(), both("C2", "C1")),
    "offer": (OFFERED | {"terms": [*WIND, {"use": "contract"}]}, both("C1", "C2")),
    "shape": (one_vessel([1], 1, 2), one_schedule([1, 7, 1], [_, 1, _])),
    "interference": (one_vessel([2, 2], 2, 3), one_schedule([2, 2, _], [1, 1, _])),
    "workload": (one_vessel([1, 0], 1, 4), one_schedule([1, 1, 2, _])),
    "ready": (changed(one_vessel([2], 1, 6), ready=4), one_schedule([1, 1, _, _, _, _])),
    "travel": (
        one_vessel([1, 1], 1, 4, travel_time=1, idle_cranes="on_rail"),
        one_schedule([1, 2, _, _]),
    ),
    "lot": (one_vessel([2], 2, 3, whole_lots=True), one_schedule([1, _, _], [_, 1, _])),
    "forbidden": (one_vessel([2], 1, 4, terms=WIND), one_schedule([1, 1, _, _])),
    "lineup": (two_vessels(berth=1), both("C1", "C2")),
}


@pytest.mark.parametrize("rule", get_args(Rule))
def test_every_kind_of_violation_is_listed_and_marked(rule):
    problem, plan = problem_of(BROKEN[rule][0]), BROKEN[rule][1]
    first = next(each for each in problem.check(plan).violations if each.rule == rule)
    page = invalid_page(problem, plan)
    assert f"<bdi>{first}" in text_of(page)
    assert hints(page).count(str(first)) >= (2 if rule == "lineup" else 1)


@pytest.mark.parametrize(
    ("rule", "places"),
    [
        ("interference", [(1, 2, 1)]),
        ("workload", [(2, 2, 1), (3, 3, 2)]),
        ("ready", [(1, 2, 1)]),
        ("travel", [(2, 2, 2)]),
        ("forbidden", [(2, 2, 1)]),
    ],
)
def test_a_mark_covers_the_periods_and_the_bay_at_fault(rule, places):
    problem, plan = problem_of(BROKEN[rule][0]), BROKEN[rule][1]
    conditions = Conditions(problem.instance, plan, problem.terms)
    faults = numbered(problem.check(plan).violations)
    axes = draw_faulty_schedule(conditions.calls[0], conditions, faults, _)
    [marks] = [each for each in axes.collections if each.get_gid() == "violations"]
    boxes = [path.get_extents() for path in marks.get_paths()]
    assert [(b.x0 + 0.5, b.x1 - 0.5, round(b.y0 + 1.46)) for b in boxes] == places
    assert axes.get_xlim()[0] <= boxes[0].x0


@pytest.mark.parametrize("more", [{}, {"berth": 1}])
def test_a_vessel_left_out_or_left_idle_is_all_open(more):
    problem = problem_of(two_vessels(**more))
    idle = qcasp.VesselPlan("V1", "C1", [[-1] * 6])
    for parts in ([], [idle], [attrs.evolve(idle, contractor="Nobody")]):
        page = invalid_page(problem, qcasp.Plan(parts))
        assert "It leaves 4 containers open, on V1 and V2." in text_of(page)


def test_a_bay_that_is_begun_has_only_its_rest_open():
    page = invalid_page(problem_of(one_vessel([70], 1, 3, rate=30)), one_schedule([1, _, _]))
    assert "It leaves 40 containers open" in text_of(page)


def test_names_stay_text():
    problem = problem_of(changed(one_vessel([2], 1, 2), name=AWKWARD_NAMES[0]))
    page = invalid_page(problem, qcasp.Plan([qcasp.VesselPlan(AWKWARD_NAMES[0], "C1", [[0, -1]])]))
    assert b"<script>" not in page
    assert AWKWARD_NAMES[0] in hints(page)


def damaged(rng, instance, plan):
    parts = []
    for part in plan.vessels:
        schedule = np.roll(part.schedule, rng.choice([0, -2, 3]), axis=1)
        for _ in range(rng.randrange(4)):
            begin = rng.randrange(schedule.shape[1])
            schedule[rng.randrange(len(schedule)), begin : begin + 3] = rng.randrange(-1, 5)
        contractor = rng.choice([part.contractor, rng.choice(instance.contractors).name])
        parts += [qcasp.VesselPlan(part.name, contractor, schedule)] * rng.choice([0, 1, 1, 1, 2])
    return qcasp.Plan(parts)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["lots-travel-break", "reach-max-gangs", "berths-changeover-shifts", "deadline-break"]
)
def test_any_damaged_plan_is_drawn_with_all_its_violations(name):
    problem = qcasp.build_problem(qcasp.load_instance(QUAY / f"{name}.json"))
    rng, valid = random.Random(name), qcasp.load_plan(QUAY / f"{name}.plan.json")
    for _ in range(6):
        plan = damaged(rng, problem.instance, valid)
        page = text_of(invalid_page(problem, plan))
        assert all(str(each.violation) in page for each in numbered(problem.check(plan).violations))
