"""`Problem.is_valid` against the independent reading of the rules, and against `check`."""

import contextlib
import math
import random

import numpy as np
import pytest

import qcasp_platform as qcasp
from qcasp_platform.problem.data.rules import ADDITIONS
from qcasp_platform.testing.addition_samples import Sample, samples_with
from tests.support import generated, reference
from tests.support.helpers import REGISTRY, case, case_plan, data_of, problem_of


def moved(rng, problem, plan):
    """One vessel's index, and the plan with that vessel changed."""
    parts = list(plan.vessels)
    v = rng.randrange(len(parts))
    schedule, kind = parts[v].schedule.copy(), rng.random()
    contractor = parts[v].contractor
    one, other = ([rng.randrange(n) for n in schedule.shape] for _ in range(2))
    if kind < 0.15:
        pair = problem.pair(v, rng.randrange(len(problem.instance.contractors)))
        with contextlib.suppress(qcasp.InputError):
            if pair.feasible:
                schedule, contractor = pair.fastest_schedule(), pair.contractor.name
    elif kind < 0.35:
        schedule = np.roll(schedule, rng.choice([-1, 1, 2]), axis=1)
    elif kind < 0.4:
        schedule[*one] = qcasp.IDLE
    else:
        schedule[*one], schedule[*other] = schedule[*other], schedule[*one]
    parts[v] = qcasp.VesselPlan(parts[v].name, contractor, schedule)
    return v, qcasp.Plan(parts)


def walk(rng, problem, steps):
    """Moves from valid plans, each with its verdict."""
    try:
        plan = problem.starting_plan()
    except qcasp.InputError:
        return
    for _ in range(steps):
        v, trial = moved(rng, problem, plan)
        verdict = problem.is_valid(trial, changed=[v])
        assert verdict == problem.is_valid(trial)
        yield trial, verdict
        plan = trial if verdict else plan


@pytest.mark.slow
@pytest.mark.parametrize("make", [generated.tiny, generated.tiny_lineup])
@pytest.mark.parametrize("more", [False, True])
def test_it_agrees_with_the_reference(make, more):
    rng, verdicts = random.Random(1), []
    for _ in range(25):
        data = make(rng, additions=more, hard_rules=more)
        for plan, verdict in walk(rng, problem_of(data), 30):
            keeps_rules = reference.is_valid(data, data_of(plan))
            assert verdict == (
                keeps_rules and sum(reference.costs(data, data_of(plan)).values()) < math.inf
            )
            verdicts.append(verdict)
    assert 20 < sum(verdicts) < len(verdicts) - 20


@pytest.mark.slow
def test_it_agrees_with_check_under_every_addition():
    rng, broken, met = random.Random(2), set(), set()
    for sample in samples_with(frozenset(ADDITIONS)):
        problem = sample.problem(REGISTRY)
        for plan, verdict in walk(rng, problem, 40):
            assessment = problem.check(plan)
            assert verdict == assessment.valid
            broken |= {each.rule for each in assessment.violations}
            met |= problem.additions
    assert met == set(ADDITIONS)
    assert broken >= {"travel", "lot", "forbidden", "lineup", "interference", "workload"}


def test_a_forbidden_move_from_a_cranes_last_bay_is_invalid():
    instance = qcasp.Instance(
        periods=3,
        contractors=[qcasp.Contractor("C", cranes=1, rate=1)],
        vessels=[qcasp.Vessel("V", [1, 1, 1])],
    )

    def plan(*bays):
        return qcasp.Plan([qcasp.VesselPlan("V", "C", [bays])])

    long_move = qcasp.forbid(np.abs(np.arange(3)[:, None] - np.arange(3)) > 1)
    sample = Sample(instance, "ample", {"move_across_idle": long_move}, plan(0, -1, -1))
    problem = sample.problem(REGISTRY)
    for rest, is_valid in ((plan(-1, 1, 2), True), (plan(-1, 2, 1), False)):
        assert problem.is_valid(rest, changed=[0]) == problem.check(rest).valid == is_valid


def test_unchanged_vessels_are_trusted_and_misfits_are_invalid():
    problem = qcasp.build_problem(case("shahid-rajaee"))
    first, *others = case_plan("shahid-rajaee").vessels
    for schedule in (first.schedule[:, :2], first.schedule + 99, first.schedule[:1]):
        plan = qcasp.Plan([*others, qcasp.VesselPlan(first.name, first.contractor, schedule)])
        assert not problem.is_valid(plan, changed=[0])
        assert problem.is_valid(plan, changed=np.array([1, 2]))
    assert not problem.is_valid(qcasp.Plan(others), changed=[1])
    for wrong in (-1, 4, first.name):
        with pytest.raises(ValueError, match="vessels are 0 to 3"):
            problem.is_valid(plan, changed=[wrong])
