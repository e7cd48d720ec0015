"""The contract of encodings."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import attrs

from qcasp_platform.problem.data.arrays import FloatArray, IntArray
from qcasp_platform.problem.data.plan import PlanBatch
from qcasp_platform.problem.problem import Problem
from qcasp_platform.schema import Checked


class Decoded(NamedTuple):
    plans: PlanBatch
    unfinished: IntArray
    """[plan]: the periods of work that are missing, over all bays. A plan with none is valid,
    unless it pays a forbidden price."""


@attrs.frozen
class Encoding(Checked, ABC):
    """Turns vectors of real keys into plans. The fields are its options."""

    name: ClassVar[str]
    honours: ClassVar[tuple[str, ...]] = ()
    """The rules beyond the paper's that its plans keep, as for a solver."""
    always_complete: ClassVar[bool] = False
    """Whether every vector gives a valid plan, whenever the instance has one."""

    @abstractmethod
    def size(self, problem: Problem) -> int:
        """The length of a vector."""

    @abstractmethod
    def decode(self, problem: Problem, vectors: FloatArray) -> Decoded:
        """Decode vectors[plan, key]. Keys are meant to lie in [0, 1], but any must be taken.

        The plans may leave work unfinished, and should seldom pay a forbidden price. They must
        keep every other rule.
        """
