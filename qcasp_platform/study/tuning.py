"""The main effects of a Taguchi design."""

import math
from statistics import fmean
from typing import Any

import attrs

from qcasp_platform.study.measures import Measures
from qcasp_platform.study.taguchi import signal_to_noise


@attrs.frozen
class Effect:
    """One option's levels, each with the mean S/N of the settings that use it."""

    solver: str
    option: str
    levels: list[Any]
    ratios: list[float]

    @property
    def best(self) -> Any:
        return self.levels[self.ratios.index(max(self.ratios))]


def main_effects(measures: Measures) -> list[Effect]:
    """A run's response is its cost over the reference; without a plan, twice the worst."""
    finite = [
        gap
        for solver in measures.solvers
        for gap in map(measures.gap, measures.all_of(solver))
        if gap < math.inf
    ]
    failed = 2 * (1 + max(finite, default=0))
    groups: dict[tuple[str, str], list[tuple[Any, float]]] = {}
    for variant in measures.layout.variants:
        if variant.tuned and (runs := measures.all_of(variant.label)):
            ratio = signal_to_noise([min(1 + measures.gap(run), failed) for run in runs])
            for option, level in variant.setting.items():
                groups.setdefault((variant.tuned, option), []).append((level, ratio))
    effects = []
    for (solver, option), points in groups.items():
        levels = list({repr(level): level for level, _ in points}.values())
        ratios = [fmean(ratio for each, ratio in points if each == level) for level in levels]
        effects.append(Effect(solver, option, levels, ratios))
    return effects
