"""Which of a MILP solver's options leave its bounds and proofs true."""

import re
from collections.abc import Mapping
from typing import Any

import highspy

from qcasp_platform import InputError, require_known

_TIME_LIMIT = re.compile(
    r"time_?limit|tmlim|tilim|sec(onds)?|max_?time|limits/(soft)?time", re.IGNORECASE
)

# These lists name what only steers, stops or logs a search. So an option that a later release of
# a solver adds is not believed until it is known.
_HIGHS_STEERS = re.compile(
    r"(mip|simplex|ipm|ipx|hipo|pdlp|qp|iis|log|highs)_\w+|presolve|parallel|threads"
    r"|solver(_select_strategy)?|run_crossover|random_seed|objective_target|output_flag|ranging"
    r"|timeless_log|write_solution_style|glpsol_cost_row_location|allowed_matrix_scale_factor"
    r"|(restart_)?presolve_(mode|rule_off|rule_logging|reduction_limit|substitution_maxfillin)"
    r"|\w+_perturbation_multiplier|\w+_cleanup_level|factor_pivot_threshold|use_warm_start"
)
_OTHERS_STEER = {
    "scip": r"(branching|conflict|display|heuristics|nodeselection|parallel|presolving|propagating"
    r"|randomization|separating|timing)/(?!.*(tol|eps))[\w/]+|lp/(threads|(init|resolve)algorithm)"
    r"|limits/(gap|absgap|memory|nodes|totalnodes|stallnodes|solutions|bestsol|restarts)",
    "glpk": "mipgap|memlim|seed|log",
    "cbc": "threads|cuts|heur(istics)?|presolve|preprocess|strategy|log|random(cbc)?seed|maxnodes",
    "gurobi": "threads|seed|mipgap(abs)?|mipfocus|method|presolve|cuts|heuristics|symmetry"
    "|nodelimit|solutionlimit|outputflag|logtoconsole|numericfocus",
    "cplex": r"threads|randomseed|parallel|workmem|emphasis_\w+|mip_(strategy|cuts)_\w+"
    "|mip_display|preprocessing_presolve",
    "xpress": "threads|randomseed|presolve|cutstrategy|heuremphasis|outputlog|maxnode",
}
_SET_BY_PYOMO = {"glpk": ("write", "wglp", "cpxlp"), "cbc": ("import", "solve", "solu", "stat")}


def refuse_overwritten(solver: str, options: Mapping[str, Any]) -> None:
    for name in options:
        if _TIME_LIMIT.fullmatch(name):
            message = "is set for each model from the run's time limit; use --time-limit"
            raise InputError(message, "solver_options", name)
        if name in _SET_BY_PYOMO.get(solver, ()):
            raise InputError("is set by Pyomo; leave it out", "solver_options", name)


def check_highs_options(options: Mapping[str, Any]) -> None:
    """HiGHS itself would ignore a misspelt option."""
    for name, value in options.items():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        if highs.getOptionType(name)[0] != highspy.HighsStatus.kOk:
            known = [each for each in dir(highspy.HighsOptions) if not each.startswith("_")]
            require_known("HiGHS option", name, known, "solver_options")
        default = highs.getOptionValue(name)[1]
        if name.endswith("_file") or highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise InputError(f"HiGHS does not take {value!r} here", "solver_options", name)
        # Read back, since HiGHS also takes numbers as text.
        if harm := _harm(name, highs.getOptionValue(name)[1], default):
            raise InputError(harm, "solver_options", name)


def _harm(name: str, value: Any, default: Any) -> str | None:
    if name.endswith("_tolerance"):
        return None if value <= default else f"above {default:g} it could make a bound false"
    if value == default or _HIGHS_STEERS.fullmatch(name):
        return None
    if name == "objective_bound":
        return "could make a bound false; give a plan to beat with --start"
    return "could make a bound or a proof false; leave it out"


def check_scip_options(options: Mapping[str, Any]) -> None:
    import pyscipopt

    scip = pyscipopt.Model()
    for name, value in options.items():
        require_known("SCIP option", name, scip.getParams(), "solver_options")
        try:
            scip.setParam(name, value)
        except (ValueError, TypeError, OverflowError):
            raise InputError(f"SCIP does not take {value!r} here", "solver_options", name) from None


def doubtful_options(solver: str, options: Mapping[str, Any]) -> list[str]:
    """Those that are not known to leave the bounds true. HiGHS's are refused instead."""
    if is_highs(solver):
        return []
    steers = next((each for key, each in _OTHERS_STEER.items() if key in solver), "")
    return [name for name in options if not re.fullmatch(steers, name, re.IGNORECASE)]


def is_highs(solver: str) -> bool:
    """Pyomo has more than one interface to it."""
    return "highs" in solver
