"""Figures in a planner's words, shared by the terminal and the reports."""

from qcasp_platform.analysis.alternatives import Alternative
from qcasp_platform.solving.result import Result


def money(amount: float) -> str:
    return f"{round(amount, 2) + 0.0:,.2f}".removesuffix(".00")


def proof(result: Result) -> str:
    if result.status == "optimal":
        return "No plan is cheaper."
    if result.bound is None:
        return "No lower bound is known."
    gap = "" if result.gap is None else f" (gap {result.gap:.2%})"
    return f"No plan costs less than {money(result.bound)}{gap}."


def punctuality(completion: int, due: int | None) -> str:
    if due is None:
        return ""
    if completion == due:
        return "on time"
    return f"{abs(completion - due)} {'late' if completion > due else 'early'}"


def standing(alternative: Alternative) -> str:
    if alternative.chosen or alternative.reason:
        return alternative.reason or "chosen"
    if alternative.proved:
        return "proved"
    if alternative.bound is None or alternative.total is None:
        return "estimated"
    return f"estimated, at most {money(alternative.total - alternative.bound)} too high"
