"""The contract of encodings, as tests."""

from collections.abc import Iterator

import numpy as np
import pytest

from qcasp_platform.formats.instances.instance_file import load_instance
from qcasp_platform.plugin.honours import honoured_by
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.problem.data.arrays import FORBIDDEN, IDLE, FloatArray
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.plan import PlanBatch
from qcasp_platform.problem.data.rules import HARD_RULES
from qcasp_platform.problem.problem import Problem
from qcasp_platform.running.encoding import Encoding
from qcasp_platform.solving.choice import require_honoured
from qcasp_platform.solving.resolve import build_problem
from qcasp_platform.testing.addition_samples import samples_with
from qcasp_platform.testing.base import PluginTests
from qcasp_platform.testing.samples import sample_instances


class EncodingTests(PluginTests):
    """Define the fixture `encoding`."""

    @pytest.fixture
    def instances(self) -> list[Instance]:
        """Override to test on your own. They must be feasible."""
        return [*sample_instances(), load_instance("shahid-rajaee")]

    @pytest.fixture
    def batches(
        self, encoding: Encoding, instances: list[Instance], registry: Registry
    ) -> list[tuple[Problem, FloatArray]]:
        """The instances, and samples of each addition that the encoding declares."""
        problems = [build_problem(instance, registry) for instance in instances]
        problems += [each.problem(registry) for each in samples_with(honoured_by(type(encoding)))]
        for problem in problems:
            require_honoured(encoding, problem.additions, registry)
        return [(problem, _vectors(encoding.size(problem))) for problem in problems]

    def test_any_vector_decodes_without_interference(
        self, encoding: Encoding, batches: list[tuple[Problem, FloatArray]]
    ) -> None:
        for problem, vectors in batches:
            plans, unfinished = encoding.decode(problem, vectors)
            assert (
                plans.schedules.shape
                == PlanBatch.idle(problem.instance, len(vectors)).schedules.shape
            )
            # On a tiny instance many vectors give the same plan.
            distinct = {
                (plans.contractors[row].tobytes(), plans.schedules[row].tobytes(), left): row
                for row, left in enumerate(unfinished)
            }
            for row in distinct.values():
                # Missing work, and a contractor without an offer, are for `unfinished` to report.
                # The run finds forbidden prices by itself.
                excused = ("forbidden", "workload", "offer") if unfinished[row] else ("forbidden",)
                violations = problem.check(
                    plans.plan(problem.instance, row), by_term=False
                ).violations
                assert not [str(each) for each in violations if each.rule not in excused]

    def test_reports_unfinished_work_truly(
        self, encoding: Encoding, batches: list[tuple[Problem, FloatArray]]
    ) -> None:
        for problem, vectors in batches:
            plans, unfinished = encoding.decode(problem, vectors)
            assert list(unfinished) == list(_missing_work(problem, plans))

    def test_leaves_no_work_if_it_says_so(
        self, encoding: Encoding, batches: list[tuple[Problem, FloatArray]]
    ) -> None:
        if not encoding.always_complete:
            pytest.skip("it does not declare always_complete")
        samples = samples_with(honoured_by(type(encoding)))
        hopeless = [sample.instance for sample in samples if sample.room == "none"]
        for problem, vectors in batches:
            if problem.instance not in hopeless:
                assert not any(_missing_work(problem, encoding.decode(problem, vectors).plans))

    def test_can_keep_hard_rules_if_it_declares_them(
        self, encoding: Encoding, registry: Registry
    ) -> None:
        if HARD_RULES not in (declared := honoured_by(type(encoding))):
            pytest.skip("it does not declare forbidden prices")
        for sample in samples_with(declared):
            if HARD_RULES in sample.additions and sample.room == "ample":
                problem = sample.problem(registry)
                plans, unfinished = encoding.decode(problem, _vectors(encoding.size(problem), 2000))
                valid = (np.asarray(unfinished) == 0) & (problem.price(plans) < FORBIDDEN)
                assert valid.any(), f"no vector keeps the hard rule of {problem.instance.name}"
                assert valid.all() or not encoding.always_complete, (
                    f"it pays a forbidden price on {problem.instance.name}, "
                    "yet declares always_complete"
                )

    def test_a_plan_depends_on_its_vector_alone(
        self, encoding: Encoding, batches: list[tuple[Problem, FloatArray]]
    ) -> None:
        for problem, vectors in batches:
            given = vectors.copy()
            together = encoding.decode(problem, given).plans
            assert np.array_equal(given, vectors), "it changed the vectors"
            for row in range(0, len(vectors), 7):
                alone = encoding.decode(problem, vectors[[row]]).plans
                assert alone.plan(problem.instance, 0) == together.plan(problem.instance, row)


def _vectors(size: int, uniform: int = 30) -> FloatArray:
    rng = np.random.default_rng(0)
    flat = np.outer([0, 0.5, 1, -3, 4], np.ones(size))
    return np.vstack(
        [
            flat,
            rng.random((uniform, size)),
            rng.integers(2, size=(10, size)),
            rng.normal(0.5, 1, (10, size)),
        ]
    )


def _missing_work(problem: Problem, plans: PlanBatch) -> Iterator[int]:
    for contractors, schedules in zip(plans.contractors, plans.schedules, strict=True):
        missing = 0
        for vessel, (contractor, schedule) in enumerate(zip(contractors, schedules, strict=True)):
            pair = problem.pair(vessel, contractor)
            assert (schedule[pair.cranes :] == IDLE).all(), "it used a crane that does not exist"
            left = pair.need - np.bincount(schedule[schedule != IDLE], minlength=pair.bays)
            assert left.min() >= 0, "it worked a bay for longer than the bay needs"
            missing += int(left.sum() if pair.offered else pair.need.sum())
        yield missing
