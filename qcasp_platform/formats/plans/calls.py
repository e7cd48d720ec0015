"""A plan as berth planners read it: each vessel's call."""

import attrs

from qcasp_platform.problem.data.instance import Instance, is_lineup
from qcasp_platform.problem.data.pair import Pair, pairs_of
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.stints import Stints, span_of


@attrs.frozen(eq=False)
class Call:
    pair: Pair
    stints: Stints
    first: int
    """The first period that is worked, from 1."""
    last: int

    @property
    def berth(self) -> int:
        """0 on the paper's day."""
        return self.pair.vessel.berth or 0

    @property
    def berthed(self) -> int:
        """The first period of its stay. On the paper's day no vessel waits for a place."""
        return self.first if is_lineup(self.pair.instance) else self.pair.vessel.ready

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
    """A line-up's in the order of time, and a day's from left to right."""
    spans = ((pair, stints, span_of(stints)) for pair, stints in pairs_of(instance, plan))
    calls = [Call(pair, stints, span.start + 1, span.stop) for pair, stints, span in spans]
    return sorted(calls, key=lambda c: (c.first, c.berth)) if is_lineup(instance) else calls
