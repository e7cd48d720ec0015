"""A line-up's calls in a planner's words, for pages, charts and the terminal."""

from collections.abc import Sequence

from qcasp_platform.analysis.wording import end_in_words, span_of_time
from qcasp_platform.formats.plans.calls import Call
from qcasp_platform.problem.data.times import clock_time, duration
from qcasp_platform.text import counted, money


def times_of(call: Call) -> dict[str, str]:
    """By heading. Only an invalid plan has a call without work."""
    instance, vessel = call.pair.instance, call.pair.vessel
    begins = clock_time(instance, call.first - 1) or str(call.first)
    return {
        "Ready": clock_time(instance, call.pair.first_period) or str(vessel.ready),
        "Begins": begins if call.periods else "-",
        "Ends": end_in_words(instance, call.last) if call.periods else "-",
        "Waited": duration(instance, call.waited) if call.waited else "-",
        "Late": duration(instance, call.late) if call.late else "-",
    }


def delays_of(call: Call) -> list[str]:
    instance = call.pair.instance
    waited = [f"waited {duration(instance, call.waited)}"] if call.waited else []
    return waited + ([f"{duration(instance, call.late)} late"] if call.late else [])


def call_in_words(call: Call) -> str:
    vessel, time = call.pair.vessel, span_of_time(call.pair.instance, call.first, call.last)
    facts = [f"{money(sum(vessel.workload))} containers", time, *delays_of(call)]
    berth = f" at berth {call.berth}" if call.berth else ""
    return f"{vessel.name}{berth} with {call.pair.contractor.name}: {', '.join(facts)}"


def delays_in_words(calls: Sequence[Call]) -> str:
    def summed(delays: list[int], one: str, many: str) -> str:
        if not (count := sum(map(bool, delays))):
            return f"No vessel {one}."
        total = duration(calls[0].pair.instance, sum(delays))
        words = f"{many}, {total} in all" if count > 1 else f"{one}, {total}"
        return f"{counted(count, 'vessel')} {words}."

    words = summed([call.waited for call in calls], "waits", "wait")
    if any(call.pair.vessel.due is not None for call in calls):
        words += " " + summed([call.late for call in calls], "is late", "are late")
    return words
