import json
from statistics import mean

import attrs
import pytest

import qcasp_platform as qcasp
from tests.benchmarks.measuring import run_command
from tests.support.helpers import QUAY, QUAY_EXPECTED

SEEDS = range(3)


@pytest.mark.parametrize("name", ["week-1", "week-2", "week-3"])
def test_weeks(figure, name):
    result = qcasp.solve(qcasp.load_instance(QUAY / f"{name}.json"), time_limit=10)
    excess = result.objective / QUAY_EXPECTED[name] - 1
    figure(f"{name}: {result.status}, {excess:+.3%}, after {result.seconds:.2f} s")


def test_all_additions(figure):
    result = qcasp.solve(qcasp.load_instance(QUAY / "everything.json"), time_limit=30)
    figure(
        f"everything, 30 s: {result.objective:,.0f}, certified gap {result.gap:.2%}, "
        f"first plan after {result.trace[0].seconds:.2f} s"
    )


def test_ten_times_a_week(figure, tmp_path):
    instance = qcasp.generate("terminal", vessels=280, berths=8)
    qcasp.save_instance(instance, file := tmp_path / "large.json")
    output, seconds, megabytes = run_command("solve", file, "--time-limit", 30, "--json")
    plan = json.loads(output)
    figure(
        f"280 calls, 30 s: certified gap {1 - plan['bound'] / plan['objective']:.2%} after "
        f"{plan['run']['seconds']:.2f} s; whole command {seconds:.1f} s, {megabytes:.0f} MB"
    )


def test_a_crane_fails_midway(figure):
    """Each contractor's middle crane in turn, for good, halfway through the plan."""
    instance = qcasp.load_instance(QUAY / "everything.json")
    plan = qcasp.solve(instance, time_limit=10).plan
    when = max(part.completion for part in plan.vessels) // 2
    down = {"cranes": [2], "periods": list(range(when, instance.periods + 1))}
    for contractor in instance.contractors:
        failure = qcasp.TermSpec("no_work", down, label="failure", contractors=[contractor.name])
        changed = attrs.evolve(instance, terms=[*instance.terms, failure])
        results = [qcasp.replan(changed, plan, when, time_limit=5, seed=seed) for seed in SEEDS]
        gaps = [each.gap for each in results]
        figure(
            f"{contractor.name}'s crane fails, 5 s: certified gap {mean(gaps):.2%} "
            f"(worst {max(gaps):.2%}), after {max(each.seconds for each in results):.2f} s"
        )
