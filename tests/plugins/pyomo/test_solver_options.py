import re
import shutil
import subprocess

import pytest

import qcasp_platform as qcasp
from qcasp_pyomo.highs import Highs
from qcasp_pyomo.options import passed_on
from tests.support.helpers import OPTIMA, REGISTRY, case, one_vessel, solve_data

needs_glpk = pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
OPTIMUM = OPTIMA["small-08"]


def create(solver, options):
    return REGISTRY.create("solver", "pyomo", {"solver": solver, "solver_options": options})


def solve(options, solver="highs"):
    settings = {"solver": solver, "solver_options": options}
    return qcasp.solve(case("small-08"), "pyomo", options=settings, time_limit=20)


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("user_objective_scale", 2),
        ("user_objective_scale", "-2"),
        ("user_bound_scale", 1),
        ("objective_bound", 100.0),
        ("infinite_cost", 1e15),
        ("infinite_bound", 1e15),
        ("small_matrix_value", 0.5),
        ("large_matrix_value", 10.0),
        ("solve_relaxation", True),
        ("mip_feasibility_tolerance", 0.3),
        ("dual_feasibility_tolerance", "0.1"),
        ("kkt_tolerance", 0.1),
    ],
)
def test_highs_options_that_could_falsify_a_bound_are_left_out(solver, name, value):
    with pytest.warns(qcasp.InputWarning, match=f"{name} is left out, .*could make a bound"):
        create(solver, {name: value})
    assert passed_on(solver, {name: value, "presolve": "off"}) == {"presolve": "off"}


@pytest.mark.slow
def test_a_scaled_objective_gives_no_false_proof():
    options = {"solver_options": {"user_objective_scale": 2}}
    with pytest.warns(qcasp.InputWarning, match="left out"):
        result = qcasp.solve(case("small-07"), "pyomo", options=options, time_limit=10)
    assert result.bound <= OPTIMA["small-07"] + 1e-6


@pytest.mark.parametrize(
    ("solver", "name", "fix"),
    [
        ("highs", "time_limit", "use --time-limit"),
        ("scip_direct", "limits/time", "use --time-limit"),
        ("glpk", "tmlim", "use --time-limit"),
        ("gurobi", "TimeLimit", "use --time-limit"),
        ("glpk", "write", "set by Pyomo"),
    ],
)
def test_no_option_is_dropped_silently(solver, name, fix):
    with pytest.warns(qcasp.InputWarning, match=fix):
        create(solver, {name: 1})


def test_a_misspelt_option_of_scip():
    with pytest.warns(qcasp.InputWarning), pytest.raises(qcasp.InputError, match='"limits/gap"'):
        solve({"limits/gapp": 1}, "scip_direct")


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("highs", {"user_objective_scale": 0, "mip_feasibility_tolerance": 1e-8}),
        ("highs", {"presolve": "off", "random_seed": 3, "solver": "simplex"}),
        ("scip_direct", {"presolving/maxrounds": 0}),
        pytest.param("glpk", {"seed": 3}, marks=needs_glpk),
    ],
)
def test_harmless_options_keep_the_proof(solver, options):
    result = solve(options, solver)
    assert (result.status, result.objective) == ("optimal", OPTIMUM)


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("highs", {"mip_rel_gap": 0.5}),
        ("highs", {"mip_abs_gap": 1e6}),
        ("highs", {"objective_target": 1e9}),
        ("highs", {"mip_max_nodes": 0}),
        ("highs", {"mip_max_leaves": 0}),
        ("scip_direct", {"limits/gap": 0.3}),
        pytest.param("glpk", {"mipgap": 0.3}, marks=needs_glpk),
    ],
)
def test_stopping_early_leaves_a_true_bound(solver, options):
    result = solve(options, solver)
    assert result.status == "feasible"
    assert result.bound < OPTIMUM <= result.objective


def test_a_model_that_a_gap_leaves_open_is_not_solved_over_and_over(monkeypatch):
    solved, real = [], Highs.solve
    monkeypatch.setattr(Highs, "solve", lambda *each: solved.append(1) or real(*each))
    solve({"mip_rel_gap": 0.5})
    assert 0 < len(solved) <= 8 * len(qcasp.build_problem(case("small-08")).candidates)


@pytest.mark.parametrize("name", ["numerics/dualfeastol", "numerics/epsilon"])
def test_another_solvers_bounds_are_not_believed_under_a_doubtful_option(name):
    with pytest.warns(qcasp.InputWarning, match=f"bounds are not used, since {name}"):
        result = solve({name: 1e-7}, "scip_direct")
    assert result.status == "feasible"
    assert result.bound < OPTIMUM <= result.objective


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_the_number_of_threads_may_change_within_a_process(solver):
    assert {solve({"threads": threads}, solver).status for threads in (1, 2, 1)} == {"optimal"}


@pytest.mark.slow
def test_a_study_may_compare_numbers_of_threads(tmp_path):
    two = qcasp.Entrant("pyomo", label="two", options={"solver_options": {"threads": 2}})
    study = qcasp.Study(
        name="Threads",
        instances=[case("small-08")],
        solvers=[qcasp.Entrant("pyomo", label="one"), two],
        seeds=2,
        time_limit=20,
    )
    qcasp.run_study(study, tmp_path, jobs=1)
    assert [run.status for run in qcasp.load_study_results(tmp_path).runs] == ["optimal"] * 4


@needs_glpk
@pytest.mark.parametrize("formulation", ["paper", "tight"])
@pytest.mark.parametrize(("file", "flag"), [("m.mps", "--freemps"), ("m.lp", "--lp")])
def test_glpk_finds_the_optimum_of_an_exported_model(tmp_path, formulation, file, flag):
    terms = [{"use": "imbalance", "cost": 1}, {"use": "travel", "cost": 7}]
    options = {"formulation": formulation, "export": str(tmp_path / file)}
    result = solve_data(one_vessel([2, 1, 3], 2, 4, terms=terms), "pyomo", options=options)
    subprocess.run(["glpsol", flag, file, "-o", "out"], cwd=tmp_path, check=True)
    text = (tmp_path / "out").read_text()
    assert "INTEGER OPTIMAL" in text
    assert float(re.search(r"= (\S+) \(MIN", text)[1]) == pytest.approx(result.objective)
