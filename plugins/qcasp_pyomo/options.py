"""Which of a MILP solver's options leave its bounds and proofs true."""

import re
import warnings
from collections.abc import Mapping
from typing import Any

import highspy

from qcasp_platform import InputError, InputWarning, require_known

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


def warn_of_options(solver: str, options: Mapping[str, Any]) -> None:
    """They are no errors, since the first release took them."""
    for name, value in options.items():
        if harm := _harm(solver, name, value):
            _warn(f"{name} is left out, since it {harm}")
    if doubtful := doubtful_options(solver, passed_on(solver, options)):
        _warn(f"{solver}'s bounds are not used, since {', '.join(doubtful)} could make them false")


def passed_on(solver: str, options: Mapping[str, Any] | None) -> dict[str, Any]:
    return {key: value for key, value in (options or {}).items() if not _harm(solver, key, value)}


def check_highs_options(options: Mapping[str, Any]) -> None:
    """HiGHS itself would ignore a misspelt option."""
    for name, value in options.items():
        if _quiet_highs().getOptionType(name)[0] != highspy.HighsStatus.kOk:
            known = [each for each in dir(highspy.HighsOptions) if not each.startswith("_")]
            require_known("HiGHS option", name, known, "solver_options")
        if _as_highs_reads(name, value) is None:
            raise InputError(f"HiGHS does not take {value!r} here", "solver_options", name)


def _harm(solver: str, name: str, value: Any) -> str | None:
    if _TIME_LIMIT.fullmatch(name):
        return "is set for each model from the run's time limit; use --time-limit"
    if name in _SET_BY_PYOMO.get(solver, ()):
        return "is set by Pyomo"
    if not is_highs(solver) or (read := _as_highs_reads(name, value)) is None:
        return None
    default = _quiet_highs().getOptionValue(name)[1]
    if name.endswith("_tolerance"):
        return None if read <= default else f"could make a bound false above {default:g}"
    if read == default or _HIGHS_STEERS.fullmatch(name):
        return None
    fix = "; give a plan to beat with --start" if name == "objective_bound" else ""
    return f"could make a bound or a proof false{fix}"


def _as_highs_reads(name: str, value: Any) -> Any:
    """It also takes numbers as text. None if it is refused."""
    highs = _quiet_highs()
    if name.endswith("_file") or highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
        return None
    return highs.getOptionValue(name)[1]


def _quiet_highs() -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def _warn(message: str) -> None:
    warnings.warn(f"solver_options: {message}", InputWarning, stacklevel=3)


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
    """Those that are not known to leave the bounds true. HiGHS's are left out instead."""
    if is_highs(solver):
        return []
    steers = next((each for key, each in _OTHERS_STEER.items() if key in solver), "")
    return [name for name in options if not re.fullmatch(steers, name, re.IGNORECASE)]


def is_highs(solver: str) -> bool:
    """Pyomo has more than one interface to it."""
    return "highs" in solver
