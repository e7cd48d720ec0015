"""The public names of `qcasp_platform`."""

from qcasp_platform.analysis.alternatives import Alternative, alternatives
from qcasp_platform.analysis.what_if import WhatIf, what_if
from qcasp_platform.errors import (
    InputError,
    InputWarning,
    PluginError,
    QcaspError,
    UnsupportedError,
    require_known,
)
from qcasp_platform.formats.bayplan.workload import Workload, load_workload
from qcasp_platform.formats.disk.bundled import bundled_instances
from qcasp_platform.formats.disk.files import check_writable, write_file
from qcasp_platform.formats.instances.instance_file import (
    convert_instance,
    load_instance,
    save_instance,
)
from qcasp_platform.formats.instances.terms_file import apply_terms
from qcasp_platform.formats.plans.plan_file import load_plan, save_plan
from qcasp_platform.jit import compiled
from qcasp_platform.plugin.hooks import API_VERSION, hookimpl
from qcasp_platform.plugin.registry import PluginFailure, PluginInfo, Registry
from qcasp_platform.plugin.solver import Solver
from qcasp_platform.problem.data.arrays import (
    FORBIDDEN,
    IDLE,
    BayArray,
    FloatArray,
    IntArray,
    PairArrays,
    PairRail,
    PairTariff,
    forbid,
)
from qcasp_platform.problem.data.instance import Instance, TermSpec
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, PlanBatch, VesselPlan
from qcasp_platform.problem.data.quay import earliest_starts
from qcasp_platform.problem.data.rules import Rules
from qcasp_platform.problem.data.vessel import Contractor, Lot, Vessel
from qcasp_platform.problem.pricing.model_view import ModelView
from qcasp_platform.problem.pricing.objective import AppliedTerm
from qcasp_platform.problem.pricing.schedules import price_schedule
from qcasp_platform.problem.pricing.tariff import Tariff
from qcasp_platform.problem.pricing.term import PlanTerm, TariffTerm, Term
from qcasp_platform.problem.problem import Assessment, Problem
from qcasp_platform.problem.toolkit.assignment import best_assignment, best_totals
from qcasp_platform.problem.toolkit.bounds import PriceFloor, completion_bounds, price_floor
from qcasp_platform.problem.validity.violation import Violation
from qcasp_platform.replanning.replan import replan
from qcasp_platform.report import cells  # noqa: F401  (it registers the results' HTML)
from qcasp_platform.report.entry import write_report, write_study_report
from qcasp_platform.report.frames import costs_frame, runs_frame, work_list_frame
from qcasp_platform.running.encoding import Decoded, Encoding
from qcasp_platform.running.result import Progress, Result
from qcasp_platform.running.run import Run
from qcasp_platform.running.scoring import UNFINISHED_SCORE
from qcasp_platform.schema import Amount, Count, Measure
from qcasp_platform.solving.resolve import build_problem, check, result_of
from qcasp_platform.solving.solve import solve
from qcasp_platform.study.generator import generate
from qcasp_platform.study.records import RunRecord, StudyResults
from qcasp_platform.study.runner import run_study
from qcasp_platform.study.spec import Entrant, Study, Sweep, load_study
from qcasp_platform.study.store import load_study_results

__all__ = [
    "API_VERSION",
    "FORBIDDEN",
    "IDLE",
    "UNFINISHED_SCORE",
    "Alternative",
    "Amount",
    "AppliedTerm",
    "Assessment",
    "BayArray",
    "Contractor",
    "Count",
    "Decoded",
    "Encoding",
    "Entrant",
    "FloatArray",
    "InputError",
    "InputWarning",
    "Instance",
    "IntArray",
    "Lot",
    "Measure",
    "ModelView",
    "Pair",
    "PairArrays",
    "PairRail",
    "PairTariff",
    "Plan",
    "PlanBatch",
    "PlanTerm",
    "PluginError",
    "PluginFailure",
    "PluginInfo",
    "PriceFloor",
    "Problem",
    "Progress",
    "QcaspError",
    "Registry",
    "Result",
    "Rules",
    "Run",
    "RunRecord",
    "Solver",
    "Study",
    "StudyResults",
    "Sweep",
    "Tariff",
    "TariffTerm",
    "Term",
    "TermSpec",
    "UnsupportedError",
    "Vessel",
    "VesselPlan",
    "Violation",
    "WhatIf",
    "Workload",
    "alternatives",
    "apply_terms",
    "best_assignment",
    "best_totals",
    "build_problem",
    "bundled_instances",
    "check",
    "check_writable",
    "compiled",
    "completion_bounds",
    "convert_instance",
    "costs_frame",
    "earliest_starts",
    "forbid",
    "generate",
    "hookimpl",
    "load_instance",
    "load_plan",
    "load_study",
    "load_study_results",
    "load_workload",
    "price_floor",
    "price_schedule",
    "replan",
    "require_known",
    "result_of",
    "run_study",
    "runs_frame",
    "save_instance",
    "save_plan",
    "solve",
    "what_if",
    "work_list_frame",
    "write_file",
    "write_report",
    "write_study_report",
]
