"""Choose the models to build, and hand what is found to the run."""

import contextlib
import math
import tempfile
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from qcasp_platform import (
    InputError,
    Problem,
    Run,
    UnsupportedError,
    check_writable,
    completion_bounds,
    write_file,
)
from qcasp_pyomo import highs
from qcasp_pyomo.by_pair import PairSolver
from qcasp_pyomo.by_span import solve_lineup, spans_to_model
from qcasp_pyomo.engine import report_bound
from qcasp_pyomo.gangs import pays_by_shift
from qcasp_pyomo.jobs import Build, Jobs
from qcasp_pyomo.lineup import add_lineup
from qcasp_pyomo.model import BuildStopped, Model
from qcasp_pyomo.options import check_highs_options, is_highs, passed_on
from qcasp_pyomo.other_solver import OtherSolver, check_solver
from qcasp_pyomo.paper import add_paper, refuse_extensions
from qcasp_pyomo.size import pair_size, paper_size, refuse_if_too_large, refuse_too_many_pairs
from qcasp_pyomo.whole import add_whole, useful_completions

if TYPE_CHECKING:
    from qcasp_pyomo import PyomoSolver


def prepare(settings: "PyomoSolver", problem: Problem) -> None:
    refuse_too_many_pairs(problem)
    if settings.formulation == "paper":
        refuse_extensions(problem)
    for term in problem.plan_terms:
        if not term.has_pyomo_form:
            message = f"the term {term.spec.use} prices whole plans and has no Pyomo form"
            raise UnsupportedError(f"{message}; use the default solver, decompose")
    if settings.export is not None:
        if Path(settings.export).suffix.lower() not in (".lp", ".mps"):
            raise InputError("a model is saved as .lp or .mps", source=settings.export)
        check_writable(settings.export)
    options = passed_on(settings.solver, settings.solver_options)
    if is_highs(settings.solver):
        check_highs_options(options)
    if settings.solver == "highs":
        highs.start_worker_early()
    else:
        check_solver(settings.solver, options)
    # Compiles the bound's kernels, of which some run only with an imbalance or shift prices.
    tariffs = ((pair, problem.tariff(pair)) for pair in problem.candidates)
    for pair in {(t.imbalance > 0, pays_by_shift(t)): pair for pair, t in tariffs}.values():
        completion_bounds(pair, problem.tariff(pair))


def solve(settings: "PyomoSolver", problem: Problem, run: Run) -> None:
    options = passed_on(settings.solver, settings.solver_options)
    engine = (
        highs.Highs(options, run.seed)
        if settings.solver == "highs"
        else OtherSolver(settings.solver, options)
    )
    if settings.warm_start:
        with contextlib.suppress(InputError):  # no quick plan fits the horizon
            run.offer(problem.starting_plan())
    if settings.export is not None:
        _export(_whole_model(settings, problem, run, math.inf), Path(settings.export), run)
    jobs = Jobs(engine, problem, run, settings.warm_start)
    try:
        if "berths" in problem.additions:
            solve_lineup(problem, run, jobs)
        elif settings.formulation == "tight" and not problem.plan_terms:
            PairSolver(problem, run, jobs).solve()
        else:
            build = _whole_model(settings, problem, run, run.best_objective)
            if not run.infeasibility:
                jobs.solve_whole(build)
    finally:
        engine.cancel()


def _whole_model(settings: "PyomoSolver", problem: Problem, run: Run, ceiling: float) -> Build:
    if settings.formulation == "paper":
        refuse_if_too_large([paper_size(problem)], run.seconds_left)
        return partial(add_paper, problem=problem)
    if "berths" in problem.additions:
        return partial(add_lineup, problem=problem, spans=spans_to_model(problem, run, ceiling))
    completions, bound = useful_completions(problem, ceiling)
    size = sum(pair_size(problem, pair, periods) for pair, periods in completions.items())
    refuse_if_too_large([size], run.seconds_left)
    report_bound(problem, run, bound)
    return partial(add_whole, problem=problem, completions=completions)


def _export(build: Build, path: Path, run: Run) -> None:
    model = Model(lambda: not run.seconds_left)
    try:
        build(model)
    except BuildStopped:
        raise InputError(
            "the time ran out before the model was built; allow more", source=str(path)
        ) from None
    model.finish()
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / f"model{path.suffix.lower()}"
        style = {"symbolic_solver_labels": True}
        if draft.suffix == ".mps":
            style["skip_objective_sense"] = True  # GLPK rejects it, and MPS minimises without
        model.pyomo.write(str(draft), io_options=style)
        write_file(path, draft.read_bytes())
