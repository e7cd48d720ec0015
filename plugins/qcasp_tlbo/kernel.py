"""TLBO's two moves, each in one pass: in numpy they cost more than pricing the plans."""

import numpy as np
from numpy.typing import NDArray

from qcasp_platform import FloatArray, IntArray, compiled

Draws = NDArray[np.uint32]


@compiled(inline=True)
def _moved(key: float, step: float, draw: int) -> float:
    return min(max(key + step * (draw / 2**32), 0.0), 1.0)


@compiled()
def teach(
    students: FloatArray,
    teacher: FloatArray,
    mean: FloatArray,
    factors: FloatArray,
    draws: Draws,
    trials: FloatArray,
) -> None:
    """Move each key a random part of the way from the weighted class mean to the teacher."""
    for row in range(len(students)):
        for key in range(len(mean)):
            step = teacher[key] - factors[row] * mean[key]
            trials[row, key] = _moved(students[row, key], step, draws[row, key])


@compiled()
def learn(
    students: FloatArray, scores: FloatArray, classmates: IntArray, draws: Draws, trials: FloatArray
) -> None:
    """Move each student towards a classmate who is better, or away from one who is not."""
    for row, classmate in enumerate(classmates):
        direction = 1.0 if scores[classmate] < scores[row] else -1.0
        for key in range(students.shape[1]):
            step = direction * (students[classmate, key] - students[row, key])
            trials[row, key] = _moved(students[row, key], step, draws[row, key])
