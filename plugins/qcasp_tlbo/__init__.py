"""Teaching-learning-based optimisation, as Safaeian, Etebari and Vahdani (2021) apply it."""

from typing import Annotated, Literal

import attrs
import numpy as np
from annotated_types import Ge, Le
from numpy.random import Generator
from numpy.typing import NDArray

from qcasp_platform import Amount, FloatArray, Problem, Run, Solver, UnsupportedError, hookimpl

_MOST_KEYS = 50_000_000  # about 1 GB


@attrs.frozen
class Tlbo(Solver):
    """The paper's teaching-learning-based optimisation."""

    name = "tlbo"
    default_encoding = "paper"

    students: Annotated[int, Ge(2), Le(100_000), "The size of the class."] = 100
    teaching_factor: Annotated[
        Amount | Literal["random"], 'The weight of the class mean; "random" is Rao\'s 1 or 2.'
    ] = 0.8

    def prepare(self, problem: Problem) -> None:
        students, scores, rng = np.zeros((2, 1)), np.zeros(2), np.random.default_rng(0)
        for phase in (self._teacher_phase, self._learner_phase):
            phase(students, scores, rng, np.empty_like(students))

    def solve(self, problem: Problem, run: Run) -> None:
        if self.students * run.dimension > _MOST_KEYS:
            raise UnsupportedError(
                f"{self.students:,} students x {run.dimension:,} keys are more than tlbo's limit "
                f"of {_MOST_KEYS:,}; use fewer students, or the encoding priority"
            )
        students = run.rng.random((self.students, run.dimension))
        scores = run.evaluate(students)
        trials = np.empty_like(students)
        while not run.should_stop:
            for phase in (self._teacher_phase, self._learner_phase):
                phase(students, scores, run.rng, trials)
                trial_scores = run.evaluate(trials)
                improved = trial_scores < scores
                students[improved], scores[improved] = trials[improved], trial_scores[improved]

    def _teacher_phase(
        self, students: FloatArray, scores: FloatArray, rng: Generator, trials: FloatArray
    ) -> None:
        from qcasp_tlbo.kernel import teach

        if self.teaching_factor == "random":
            factors = rng.integers(1, 3, len(students)).astype(np.float64)
        else:
            factors = np.full(len(students), self.teaching_factor)
        teacher, mean = students[scores.argmin()], students.mean(axis=0)
        teach(students, teacher, mean, factors, _draws(rng, students), trials)

    def _learner_phase(
        self, students: FloatArray, scores: FloatArray, rng: Generator, trials: FloatArray
    ) -> None:
        from qcasp_tlbo.kernel import learn

        size = len(students)
        classmates = (np.arange(size) + rng.integers(1, size, size)) % size
        learn(students, scores, classmates, _draws(rng, students), trials)


def _draws(rng: Generator, students: FloatArray) -> NDArray[np.uint32]:
    """32 random bits a key, which is several times as fast as drawing floats."""
    raw = rng.bit_generator.random_raw(-(-students.size // 2))
    return raw.view(np.uint32)[: students.size].reshape(students.shape)


@hookimpl
def qcasp_solvers() -> list[type[Solver]]:
    return [Tlbo]
