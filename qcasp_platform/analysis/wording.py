"""Figures in a planner's words, shared by the terminal and the reports."""

from qcasp_platform.analysis.alternatives import Alternative
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.times import clock_time, duration
from qcasp_platform.running.result import Result
from qcasp_platform.text import money


def priced(instance: Instance, amount: float) -> str:
    return f"{money(amount)} {instance.currency or ''}".rstrip()


def span_of_time(instance: Instance, first: int, last: int) -> str:
    if begin := clock_time(instance, first - 1):
        return f"{begin} to {clock_time(instance, last)} ({duration(instance, last - first + 1)})"
    return f"period {first}" if first == last else f"periods {first} to {last}"


def end_in_words(instance: Instance, period: int) -> str:
    return clock_time(instance, period) or str(period)


def edge_in_words(instance: Instance, period: int) -> str:
    """When it ends, for a sentence."""
    return clock_time(instance, period) or f"period {period}"


def new_end_in_words(instance: Instance, later: int) -> list[str]:
    way = "later" if later > 0 else "earlier"
    return [f"ends {duration(instance, abs(later))} {way}"] if later else []


def _among(result: Result) -> str:
    """A replan's status and bound hold only given the past, and count the change cost."""
    if result.replanned_from is None:
        return ""
    return f", given what is done{' and counting the change cost' * result._prices_changes}"


def gap_in_words(result: Result) -> str:
    if result.status == "optimal":
        return f"No plan is cheaper{_among(result)}: that is proved."
    if result.bound is None or result.objective is None:
        return "Whether a cheaper plan exists is not known."
    share = "" if result.gap is None else f", or {result.gap:.2%}"
    saving = priced(result.instance, result.objective + (result.change_cost or 0) - result.bound)
    return (
        f"A better plan may exist, but it could save at most {saving}{share}: it is proved that "
        f"none costs less than {priced(result.instance, result.bound)}{_among(result)}."
    )


def proof(result: Result) -> str:
    if result.status == "optimal":
        return f"No plan is cheaper{_among(result)}."
    if result.bound is None:
        return "No lower bound is known."
    gap = "" if result.gap is None else f" (gap {result.gap:.2%})"
    return f"No plan costs less than {money(result.bound)}{gap}{_among(result)}."


def punctuality(instance: Instance, completion: int, due: int | None) -> str:
    if due is None:
        return ""
    if completion == due:
        return "on time"
    return f"{duration(instance, abs(completion - due))} {'late' if completion > due else 'early'}"


def standing(alternative: Alternative) -> str:
    if alternative.chosen or alternative.reason:
        return alternative.reason or "chosen"
    if alternative.proved:
        return "proved"
    if alternative.bound is None or alternative.total is None:
        return "estimated"
    return f"estimated, at most {money(alternative.total - alternative.bound)} too high"
