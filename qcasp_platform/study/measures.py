"""From runs to comparable numbers: each instance's reference, gaps, and the anytime measure."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qcasp_platform.problem.data.arrays import FloatArray
from qcasp_platform.running.result import tolerance
from qcasp_platform.study.records import RunRecord, StudiedInstance, StudyResults, layout_of


class Measures:
    def __init__(self, results: StudyResults) -> None:
        self.layout, self.runs, self.missing = layout_of(results), results.runs, results.missing
        self.solvers = [variant.label for variant in self.layout.variants]
        self._cells: dict[tuple[str, str], list[RunRecord]] = defaultdict(list)
        for run in self.runs:
            self._cells[run.instance, run.solver].append(run)
        self.reference: dict[str, float] = {}
        """The optimum or the best value known, for each instance that has one."""
        self.proved: set[str] = set()
        for instance in self.layout.instances:
            runs = [run for solver in self.solvers for run in self.of(instance.name, solver)]
            known = [
                each
                for each in (instance.best_known, *(r.objective for r in runs))
                if each is not None
            ]
            if known:
                self.reference[instance.name] = min(known)
            if instance.proved or any(run.status == "optimal" for run in runs):
                self.proved.add(instance.name)
        self.instances = list(self.reference)
        """Those that can be compared on."""
        self.sweeps: dict[str, list[StudiedInstance]] = {}
        """By the instance's own name, in order of the swept value."""
        for instance in sorted(self.layout.instances, key=lambda each: each.value or 0):
            if instance.value is not None:
                self.sweeps.setdefault(instance.base, []).append(instance)
        self.by_evaluations = all(variant.max_evaluations for variant in self.layout.variants)
        """Whether effort is counted in evaluations, and not in seconds."""
        limits = [
            v.max_evaluations if self.by_evaluations else v.time_limit for v in self.layout.variants
        ]
        spent = [] if all(limits) else [run.seconds for run in self.runs]
        self.budget = float(max([1e-6, *filter(None, limits), *spent]))

    def of(self, instance: str, solver: str) -> list[RunRecord]:
        return self._cells.get((instance, solver), [])

    def all_of(self, solver: str) -> list[RunRecord]:
        return [run for instance in self.instances for run in self.of(instance, solver)]

    def best(self, instance: str, solver: str) -> RunRecord | None:
        valid = [run for run in self.of(instance, solver) if run.objective is not None]
        return min(valid, key=self.gap, default=None)

    def winner(self, instance: str) -> RunRecord | None:
        """The best run of any solver."""
        return min(
            filter(None, (self.best(instance, s) for s in self.solvers)), key=self.gap, default=None
        )

    def gap(self, run: RunRecord) -> float:
        """The excess over the reference, as a share of it; inf for a run without a plan."""
        return self._gap(run.instance, run.objective)

    def gaps_over(self, run: RunRecord, efforts: FloatArray) -> FloatArray:
        """The best plan's gap after each amount of effort."""
        gaps = np.array([math.inf, *(self._gap(run.instance, at.objective) for at in run.trace)])
        return gaps[np.searchsorted(self._efforts(run), efforts, side="right")]

    def anytime(self, run: RunRecord) -> float:
        """The gap averaged over the budget, counted as 1 at most, and while there is no plan."""
        edges = np.clip([0.0, *self._efforts(run), self.budget], 0, self.budget)
        return float(np.diff(edges) @ self.gaps_over(run, edges[:-1]).clip(max=1)) / self.budget

    def _efforts(self, run: RunRecord) -> Sequence[float]:
        return [at.evaluations if self.by_evaluations else at.seconds for at in run.trace]

    def _gap(self, instance: str, objective: float | None) -> float:
        if objective is None:
            return math.inf
        reference = self.reference[instance]
        if objective - reference <= tolerance(reference):
            return 0.0
        # Rounded, so that equal costs summed in another order still tie.
        return round((objective - reference) / max(abs(reference), 1.0), 12)
