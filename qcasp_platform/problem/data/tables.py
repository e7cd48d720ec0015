"""Read a tariff's tables in compiled code. An axis of length 1 stands for every index."""

from qcasp_platform.jit import compiled
from qcasp_platform.problem.data.arrays import FloatArray


@compiled(inline=True)
def entry(table: FloatArray, first: int, second: int, third: int) -> float:
    """An entry of a table in which an axis of length 1 stands for every index."""
    a, b, c = table.shape
    price: float = table[min(first, a - 1), min(second, b - 1), min(third, c - 1)]
    return price


@compiled(inline=True)
def entry_of_two(table: FloatArray, first: int, second: int) -> float:
    price: float = table[min(first, table.shape[0] - 1), min(second, table.shape[1] - 1)]
    return price


@compiled(inline=True)
def entry_of_one(table: FloatArray, index: int) -> float:
    price: float = table[min(index, len(table) - 1)]
    return price
