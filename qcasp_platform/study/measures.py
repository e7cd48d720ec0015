"""From runs to comparable numbers: each instance's reference, gaps, and the anytime measure."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qcasp_platform.problem.data.arrays import FloatArray
from qcasp_platform.running.result import relative_gap, tolerance
from qcasp_platform.running.run import refutes
from qcasp_platform.study.judging import cheapest_plans, proved_bounds
from qcasp_platform.study.records import RunRecord, StudiedInstance, StudyResults, layout_of


class Measures:
    def __init__(self, results: StudyResults) -> None:
        self.layout, self.runs, self.missing = layout_of(results), results.runs, results.missing
        self.solvers = [variant.label for variant in self.layout.variants]
        self.outside = {each.label: each.results for each in self.layout.variants if each.results}
        """The solvers that were run elsewhere, with their files."""
        self.run_here = [each for each in self.layout.variants if not each.results]
        self._cells: dict[tuple[str, str], list[RunRecord]] = defaultdict(list)
        for run in self.runs:
            self._cells[run.instance, run.solver].append(run)
        self.reference: dict[str, float] = {}
        """The optimum or the best value known, for each instance that has one."""
        self.proved: set[str] = set()
        self.bounds = proved_bounds(self.layout, self.runs)
        cheapest = cheapest_plans(self.layout, self.runs)
        for instance in self.layout.instances:
            name = instance.name
            costs = [run.objective for solver in self.solvers for run in self.of(name, solver)]
            costs += [instance.best_known, *cheapest.get(name, ())[:1]]
            if known := [each for each in costs if each is not None]:
                self.reference[name] = least = min(known)
                bound = self.bounds.get(name, -math.inf)
                if relative_gap(least, bound) == 0 and not refutes(least, bound):
                    self.proved.add(name)
        self.instances = list(self.reference)
        """Those that can be compared on."""
        self.sweeps: dict[str, list[StudiedInstance]] = {}
        """By the instance's own name, in order of the swept value."""
        for instance in sorted(self.layout.instances, key=lambda each: each.value or 0):
            if instance.value is not None:
                self.sweeps.setdefault(instance.base, []).append(instance)
        self.by_evaluations = all(variant.max_evaluations for variant in self.run_here)
        """Whether effort is counted in evaluations, and not in seconds."""
        limits = [v.max_evaluations if self.by_evaluations else v.time_limit for v in self.run_here]
        spent = (
            [] if all(limits) else [r.seconds for r in self.runs if r.solver not in self.outside]
        )
        self.budget = float(max([1e-6, *filter(None, limits), *spent]))

    def of(self, instance: str, solver: str) -> list[RunRecord]:
        return self._cells.get((instance, solver), [])

    def marked(self, solver: str) -> str:
        return f"{solver} (unchecked)" if solver in self.outside else solver

    def all_of(self, solver: str) -> list[RunRecord]:
        return [run for instance in self.instances for run in self.of(instance, solver)]

    def best(self, instance: str, solver: str) -> RunRecord | None:
        valid = [run for run in self.of(instance, solver) if run.objective is not None]
        return min(valid, key=self.gap, default=None)

    def winner(self, instance: str) -> RunRecord | None:
        """The best run whose plan is at hand."""
        runs = (run for s in self.solvers for run in self.of(instance, s) if run.completions)
        return min(runs, key=self.gap, default=None)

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
