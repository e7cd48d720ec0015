"""Study results with chosen objectives."""

from qcasp_platform import Progress
from qcasp_platform.study.records import (
    Layout,
    PlannedRun,
    RunRecord,
    StudiedInstance,
    StudyResults,
    Variant,
)


def results_of(objectives, tuned=None):
    """objectives[instance][solver] lists a cost, or None for a failed run, for each seed."""
    runs = [
        RunRecord(
            instance=instance,
            solver=solver,
            seed=seed,
            key="k",
            objective=cost,
            status="error" if cost is None else "feasible",
            trace=[]
            if cost is None
            else [Progress(0.1, 10, 1.5 * cost, None), Progress(0.5, 50, cost, None)],
            contractors=["C1"],
            completions=[3],
        )
        for instance, cells in objectives.items()
        for solver, costs in cells.items()
        for seed, cost in enumerate(costs)
    ]
    variants = [
        Variant(
            label=solver,
            use="tlbo",
            encoding=None,
            options={},
            time_limit=None,
            max_evaluations=100,
            tuned="tlbo" if tuned else None,
            setting=tuned[solver] if tuned else {},
        )
        for solver in next(iter(objectives.values()))
    ]
    data = {"vessels": [{"name": "V1", "due": 2}]}
    layout = Layout(
        name="made up",
        instances=[StudiedInstance(name, data, None, False, name, None) for name in objectives],
        variants=variants,
        runs=[PlannedRun(run.instance, run.solver, run.seed, run.key) for run in runs],
        swept=None,
    )
    return StudyResults(layout, runs)
