"""The quick bound where gangs are paid by the shift. docs/decompose.md shows why it holds."""

import numpy as np

from qcasp_platform.jit import compiled
from qcasp_platform.problem.data.arrays import FloatArray, IntArray

_MOST_UNITS, _MOST_STEPS = 1024, 1_000_000


@compiled(inline=True)
def _add_period(
    gangs: FloatArray, wage: float, value: FloatArray, room: IntArray, ending: FloatArray
) -> None:
    """All three are by the gangs ordered. `ending` is `value` if this period must be worked."""
    least, most = np.inf, 0
    for size in range(1, len(gangs)):
        least = min(least, gangs[size] - wage * size)
        most = size if gangs[size] < np.inf else most
        ending[size] = value[size] + least
        value[size] += min(0.0, least)
        room[size] += most


@compiled(inline=True)
def _add_shift(before: FloatArray, value: FloatArray, room: IntArray, unit: int) -> None:
    """before[u]: the least cost of the shifts so far with room for u units of work, or more."""
    for units in range(len(before) - 1, -1, -1):
        least = before[units]
        for size in range(1, len(value)):
            least = min(least, before[max(0, units + room[size] // -unit)] + value[size])
        before[units] = least


@compiled(allocates=True)
def least_shift_costs(
    gangs: FloatArray, prices: FloatArray, shifts: IntArray, work: int, wages: FloatArray
) -> FloatArray:
    """As `least_gang_costs`, with prices[shift, n] for whole gangs that give the work room."""
    sizes, bounds = gangs.shape[1], np.empty(len(gangs))
    affordable = _MOST_STEPS // (sizes * (shifts[-1] - shifts[0] + 1))
    unit = 1 + work // max(1, min(_MOST_UNITS, affordable))
    before = np.empty(1 - work // -unit)
    value, ending, room = np.empty(sizes), np.empty(sizes), np.empty(sizes, np.int64)
    bounds[:] = -np.inf
    for wage in wages:
        before[:] = np.inf
        before[0] = wage * work - (1e-14 + 4e-16 * len(gangs)) * abs(wage) * work  # for rounding
        for period in range(len(gangs)):
            if not period or shifts[period] != shifts[period - 1]:
                if period:
                    _add_shift(before, value, room, unit)
                for size in range(sizes):
                    value[size], room[size] = prices[shifts[period], size], 0
            _add_period(gangs[period], wage, value, room, ending)
            least = np.inf
            for size in range(1, sizes):
                least = min(least, before[max(0, -((room[size] - work) // unit))] + ending[size])
            bounds[period] = max(bounds[period], least)
    return bounds
