import json

import pytest

import qcasp_platform as qcasp
from qcasp_platform.formats.disk.bundled import best_known_plan, bundled_paths
from qcasp_platform.formats.instances.instance_file import instance_data
from qcasp_platform.study.grid import expand
from tests.support import reference
from tests.support.bundled_lineups import EXAMPLE, FOLDER, RECIPES, made
from tests.support.helpers import REGISTRY, plan_of

LINEUPS = [*RECIPES, EXAMPLE]


@pytest.mark.parametrize("name", [n for n in qcasp.bundled_instances() if n not in LINEUPS])
def test_best_known_plans_are_valid_and_cost_what_they_say(name):
    instance, stored = qcasp.load_instance(name), best_known_plan(name)
    data = instance_data(instance)
    assert reference.is_valid(data, stored)
    assert reference.costs(data, stored) == pytest.approx(stored["costs"])
    assessment = qcasp.check(instance, plan_of(stored), registry=REGISTRY)
    assert stored["bound"] <= stored["objective"] == pytest.approx(assessment.objective)


@pytest.mark.parametrize("name", LINEUPS)
def test_the_lineups_follow_their_recipes_and_their_plans_cost_what_they_say(name):
    instance, stored = qcasp.load_instance(name), best_known_plan(name)
    assert instance == made(name)
    plan = qcasp.load_plan(FOLDER / "plans" / f"{name}.json")
    assessment = qcasp.check(instance, plan, registry=REGISTRY)
    assert assessment.valid
    assert assessment.costs == pytest.approx(stored["costs"])
    assert stored["bound"] <= stored["objective"] == pytest.approx(assessment.objective)


@pytest.mark.parametrize(("size", "count"), [("small", 30), ("large", 10), ("terminal", 10)])
def test_the_sets_are_what_the_generator_makes(size, count):
    for seed in range(1, count + 1):
        kind = {"on_rail": seed % 2 == 0, "lumpy": seed > 5} if size == "terminal" else {}
        assert qcasp.load_instance(f"generated-{size}-{seed:02}") == qcasp.generate(
            size, seed, **kind
        )


@pytest.mark.parametrize(
    ("name", "runs"),
    [("tuning", 27), ("small", 630), ("large", 210), ("case-study", 40), ("workloads", 231)],
)
def test_the_papers_studies_expand(name, runs):
    assert f"paper-{name}" in bundled_paths("study")
    layout, _ = expand(qcasp.load_study(f"paper-{name}"), REGISTRY)
    assert len(layout.runs) == runs
    assert any(instance.best_known for instance in layout.instances)


@pytest.mark.parametrize(
    "kind",
    [
        {"berths": 1},
        {"berths": 3, "contractors": 1, "lumpy": True},
        {"size": "large", "berths": 2, "contractors": 4, "on_rail": True, "period": "5 min"},
        {"size": "terminal", "berths": 4, "on_rail": True},
    ],
)
def test_generated_lineups_have_a_plan(kind):
    for seed in range(3):
        instance = qcasp.generate(seed=seed, **kind)
        assert len(instance.vessels) == 7 * kind["berths"]
        assert {each.berth for each in instance.vessels} == set(range(1, kind["berths"] + 1))
        plan = qcasp.build_problem(instance, registry=REGISTRY).starting_plan()
        assert not qcasp.check(instance, plan, registry=REGISTRY).violations


def test_generate_a_lineup_by_the_minute(cli):
    arguments = ["generate", "--berths=2", "--vessels=5", "--on-rail"]
    hourly, fine = (json.loads(cli(*arguments, *p).stdout) for p in ([], ["--period=1 min"]))
    assert (hourly["period"], fine["period"]) == ("1 h", "1 min")
    assert "setup_time" not in hourly["rules"]
    assert (fine["rules"]["setup_time"], fine["rules"]["changeover"]) == ("4 min", "1 h")
    for coarse, call in zip(hourly["vessels"], fine["vessels"], strict=True):
        assert coarse["workload"] == call["workload"]
        assert 0 <= 60 * (coarse["ready"] - 1) - (call["ready"] - 1) < 60
    for wrong in (["--period=1 min"], ["--berths=0"], ["--berths=2", "--period=soon"]):
        assert cli("generate", *wrong).exit_code == 2


def test_generate(cli):
    arguments = ["generate", "--size=terminal", "--vessels=4", "--bays=9", "--lumpy", "--on-rail"]
    first, again, other = (json.loads(cli(*arguments, "--seed", n).stdout) for n in (1, 1, 2))
    assert first == again != other
    assert [len(vessel["workload"]) for vessel in first["vessels"]] == [9] * 4
    assert cli("generate", "--vessels=4", "--contractors=3").exit_code == 2
