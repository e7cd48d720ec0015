import json

import pytest

import qcasp_platform as qcasp
from qcasp_platform.formats.disk.bundled import best_known_plan, bundled_paths
from qcasp_platform.formats.instances.instance_file import instance_data
from qcasp_platform.study.grid import expand
from tests.support import reference
from tests.support.helpers import REGISTRY, plan_of


@pytest.mark.parametrize("name", qcasp.bundled_instances())
def test_best_known_plans_are_valid_and_cost_what_they_say(name):
    instance, stored = qcasp.load_instance(name), best_known_plan(name)
    data = instance_data(instance)
    assert reference.is_valid(data, stored)
    assert reference.costs(data, stored) == pytest.approx(stored["costs"])
    assessment = qcasp.check(instance, plan_of(stored), registry=REGISTRY)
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


def test_generate(cli):
    arguments = ["generate", "--size=terminal", "--vessels=4", "--bays=9", "--lumpy", "--on-rail"]
    first, again, other = (json.loads(cli(*arguments, "--seed", n).stdout) for n in (1, 1, 2))
    assert first == again != other
    assert [len(vessel["workload"]) for vessel in first["vessels"]] == [9] * 4
    assert cli("generate", "--vessels=4", "--contractors=3").exit_code == 2
