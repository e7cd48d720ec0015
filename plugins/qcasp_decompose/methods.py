"""Which methods a pair gets. Only those that a problem needs are imported and compiled."""

from qcasp_decompose.candidate import Candidate
from qcasp_decompose.window import Window
from qcasp_platform import Pair, PairTariff, Problem

# From here the Lagrangian bound is out of reach, and most periods repeat the one before.
_LONG_STAY = 120


def warm_up(problem: Problem) -> None:
    by_stints = {_goes_by_stints(problem, pair) for pair in problem.candidates}
    if False in by_stints:
        from qcasp_decompose.periods import warm_up as periods

        periods.warm_up()
    if True in by_stints:
        from qcasp_decompose.stints import warm_up as stints

        stints.warm_up(problem)


def new_candidate(problem: Problem, pair: Pair, tariff: PairTariff) -> Candidate[Window]:
    if _goes_by_stints(problem, pair):
        from qcasp_decompose.stints.candidate import StintCandidate

        return StintCandidate(pair, tariff)
    from qcasp_decompose.periods.candidate import PeriodCandidate

    return PeriodCandidate(pair, tariff)


def _goes_by_stints(problem: Problem, pair: Pair) -> bool:
    return bool(problem.additions) or (
        pair.periods >= _LONG_STAY and pair.shortest_stay >= _LONG_STAY
    )
