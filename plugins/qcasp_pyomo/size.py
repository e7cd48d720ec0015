"""Refuse a model that cannot be built, before trying."""

import os
from collections.abc import Mapping

from qcasp_platform import Pair, Problem, UnsupportedError
from qcasp_pyomo.gangs import pays_by_shift
from qcasp_pyomo.gaps import gaps_between
from qcasp_pyomo.spans import Spans

# Measured on the terminal cases. A row or a variable costs about as much as this many coefficients.
_COEFFICIENTS_PER_OBJECT = 12
_COEFFICIENTS_PER_SECOND = 450_000
_BYTES_PER_COEFFICIENT = 120
# Bounding this many takes about a second, and comes before any model.
_MOST_PAIRS = 2_500


def pair_size(problem: Problem, pair: Pair, completions: range) -> float:
    """Of the tight formulation, in coefficients."""
    tariff, cranes, bays = problem.tariff(pair), pair.cranes, int((pair.need > 0).sum())
    flows = bool(tariff.move_across_idle.any()) + bool(tariff.move.min() < tariff.move.max())
    edges = int(pair.need.sum()) * bays * 0.6 if tariff.imbalance else 0
    objects = cranes * bays * (cranes / 2 + 4 + flows * bays) + 2 * edges
    coefficients = cranes * bays**2 * (cranes / 2 + 4 * flows) + 3 * edges
    periods = completions.stop - pair.first_period
    gap_rows = _gap_rows(pair, periods)
    objects += gap_rows
    coefficients += gap_rows * bays * 0.7
    if pair.rail.whole_lots:
        objects += cranes * (7 * len(pair.rail.lot_periods) + 3 * bays)
        coefficients += 15 * cranes * len(pair.rail.lot_periods)
    if pays_by_shift(tariff):
        objects += 3 * cranes
        coefficients += cranes * (2 * cranes + 2 * bays)
    return periods * (coefficients + _COEFFICIENTS_PER_OBJECT * objects)


def lineup_size(problem: Problem, shortest: Mapping[Pair, Spans]) -> float:
    """At most, given the shortest span of each completion."""
    size = 0.0
    for pair, own in shortest.items():
        spans = int((own.first - pair.first_period + 1).sum())
        size += pair_size(problem, pair, own.completions)
        size += spans * (4 + _COEFFICIENTS_PER_OBJECT)
    return size


def _gap_rows(pair: Pair, periods: int) -> int:
    """In each period, at most one for two cranes, a bay, and a period that they must wait."""
    rows = 0
    for apart in range(1 - pair.cranes, pair.cranes) if pair.rail.gaps.max() > 0 else ():
        longest = gaps_between(pair, 0, apart).max(axis=1).clip(0, periods)
        rows += (pair.cranes - abs(apart)) * int(longest.sum())
    return rows


def paper_size(problem: Problem) -> float:
    instance = problem.instance
    squares = sum(len(vessel.workload) ** 2 for vessel in instance.vessels) * instance.periods
    per_square = sum(
        each.cranes * (3 + each.cranes / 4 + 2 * _COEFFICIENTS_PER_OBJECT)
        for each in instance.contractors
    )
    return squares * (per_square + 6 + 3 * _COEFFICIENTS_PER_OBJECT)


def refuse_too_many_pairs(problem: Problem) -> None:
    if (count := len(problem.candidates)) > _MOST_PAIRS:
        raise UnsupportedError(
            f"there are {count:,} possible pairs of vessel and contractor, and pyomo's limit is "
            f"{_MOST_PAIRS:,}; use the default solver, decompose"
        )


def refuse_if_too_large(sizes: list[float], seconds: float) -> None:
    """The models are built one after another. A second's work is always tried."""
    needed, memory = (
        sum(sizes) / _COEFFICIENTS_PER_SECOND,
        max(sizes, default=0) * _BYTES_PER_COEFFICIENT,
    )
    if memory > _physical_memory() / 2:
        fault = f"would need about {memory / 2**30:,.0f} GB of memory"
    elif needed > max(1.0, seconds):
        fault = f"would take about {needed:,.0f} s to build, which is more than the time limit"
    else:
        return
    raise UnsupportedError(f"the Pyomo model {fault}; use the default solver, decompose")


def _physical_memory() -> int:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return 16 * 2**30
