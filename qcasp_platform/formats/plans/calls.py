"""A line-up as berth planners read it: each vessel's call, in the order of time."""

import attrs

from qcasp_platform.problem.data.arrays import BayArray
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.lifts import parts_of
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.problem.data.plan import Plan, span_of


@attrs.frozen(eq=False)
class Call:
    pair: Pair
    schedule: BayArray
    first: int
    """The first period that is worked, from 1."""
    last: int

    @property
    def berth(self) -> int:
        return self.pair.vessel.berth or 0

    @property
    def periods(self) -> int:
        return self.last - self.first + 1

    @property
    def waited(self) -> int:
        return max(0, self.first - self.pair.vessel.ready)

    @property
    def late(self) -> int:
        due = self.pair.vessel.due
        return 0 if due is None else max(0, self.last - due)


def calls_of(instance: Instance, plan: Plan) -> list[Call]:
    spans = ((pair, schedule, span_of(schedule)) for pair, schedule in parts_of(instance, plan))
    calls = (Call(pair, schedule, span.start + 1, span.stop) for pair, schedule, span in spans)
    return sorted(calls, key=lambda call: (call.first, call.berth))
