"""Compile, or load, the kernels that a problem needs, by using them on a tiny one.

numba compiles one function at a time in a process. So once one has to be compiled, a second process
runs this module, and the two share out the jobs.
"""

import contextlib
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
from numba.core import event

from qcasp_decompose.tariffs import tables_of
from qcasp_platform import (
    Contractor,
    Instance,
    Pair,
    PairTariff,
    PlanBatch,
    Problem,
    Vessel,
    completion_bounds,
    price_floor,
)

_NEVER = np.zeros(1, np.bool_)


def _tiny_problem() -> Problem:
    vessel, contractor = Vessel("V", [2, 1, 1], berth=1), Contractor("C", 2, 1)
    return Problem(Instance(periods=2, vessels=[vessel], contractors=[contractor]), [])


def _period_annealing(pair: Pair, tariff: PairTariff) -> None:
    from qcasp_decompose.periods.candidate import PeriodCandidate

    plan = pair.plan(stints=pair.lay_out())
    PeriodCandidate(pair, tariff).tidied(plan, 0, np.random.default_rng(0), _NEVER)


def _period_bounds(pair: Pair, tariff: PairTariff) -> None:
    from qcasp_decompose.periods.exact.columns import list_columns
    from qcasp_decompose.periods.exact.search import ExactSearch
    from qcasp_decompose.periods.lagrangian.ascent import Ascent
    from qcasp_decompose.periods.lagrangian.relaxed import relax_pair

    floor, columns = price_floor(pair, tariff), list_columns(pair)
    ascent = Ascent(relax_pair(pair, tariff, floor, range(2, 3)), floor)
    ascent.advance(0.0, 0.0, _NEVER)
    assert columns is not None
    ExactSearch(pair, tariff, columns, ascent).advance(ascent.best_multipliers(), -2, -1, 2**16)


def _period_construction(pair: Pair, _: PairTariff) -> None:
    from qcasp_decompose.periods.annealing.construction import fullest_first

    fullest_first(pair.arrays, 2, 1.0)


def _route_annealing(pair: Pair, tariff: PairTariff) -> None:
    from qcasp_decompose.stints.candidate import StintCandidate

    plan = pair.plan(stints=pair.lay_out())
    StintCandidate(pair, tariff).tidied(plan, 0, np.random.default_rng(0), _NEVER)


def _stint_bounds(pair: Pair, tariff: PairTariff) -> None:
    """Any pair may be small enough for the exhaustive search once it is replanned."""
    from qcasp_decompose.stints.exhaustive.by_period import ExhaustiveSearch
    from qcasp_decompose.stints.ship import ship_of
    from qcasp_decompose.stints.shortest_stay import shortest_stay

    shortest_stay(ship := ship_of(pair, tariff))
    ExhaustiveSearch(pair, tariff, ship).advance(1, -1, 2**12)


def _beam(pair: Pair, tariff: PairTariff) -> None:
    from qcasp_decompose.stints.sharing.beam import beam_search, random_style
    from qcasp_decompose.stints.ship import ship_of

    rng = np.random.default_rng(0)
    list(beam_search(ship_of(pair, tariff), 2, 1, random_style(rng), rng))


def _lot_bounds(pair: Pair, tariff: PairTariff) -> None:
    from qcasp_decompose.stints.exhaustive import by_lot
    from qcasp_decompose.stints.sharing import packing
    from qcasp_decompose.stints.ship import ship_of

    ship = ship_of(pair, tariff)
    packing.search(ship, packing.new_packing(ship, 2, 0), 1)
    by_lot.search(ship, by_lot.new_order(ship, 2, 0), 1)


def _master(*_: object) -> None:
    from qcasp_decompose.lineup.master.ascent import Ascent
    from qcasp_decompose.lineup.master.beam import beam_search
    from qcasp_decompose.lineup.master.table import retimed
    from qcasp_decompose.lineup.pair_bounds import PairBounds

    bounds = PairBounds(_tiny_problem(), 3)
    bounds.add_vessel(0)
    multipliers, to_go = Ascent(bounds.table, 1).guide(bounds.table)[1:]
    calls = beam_search(bounds.table, multipliers, to_go, 1, np.inf, _NEVER).calls
    assert calls is not None
    retimed(bounds.table, calls)


def _core_prices(pair: Pair, _: PairTariff) -> None:
    _tiny_problem().price(PlanBatch.idle(pair.instance, 1))


def _core_bounds(pair: Pair, tariff: PairTariff) -> None:
    pair.lay_out([(0, 0, 0, 1)])
    completion_bounds(pair, tariff.with_tables(imbalance=1))


def _shift_bounds(pair: Pair, tariff: PairTariff) -> None:
    every_table = {name: table + 1 for name, table in tables_of(tariff).items()}
    completion_bounds(pair, tariff.with_tables(**every_table))


# By what needs them. The longest come first, so that neither process waits long at the end.
_JOBS: dict[Callable[[Pair, PairTariff], None], str] = {
    _route_annealing: "stints",
    _beam: "whole_lots",
    _period_annealing: "periods",
    _period_bounds: "periods",
    _master: "berths",
    _stint_bounds: "stints",
    _lot_bounds: "whole_lots",
    _core_bounds: "any",
    _shift_bounds: "shift_prices",
    _core_prices: "any",
    _period_construction: "periods",
}
_warm: set[str] = set()


def warm_up(needs: Iterable[str]) -> None:
    if not (cold := {"any", *needs} - _warm):
        return
    with contextlib.ExitStack() as stack, contextlib.suppress(OSError):
        claims = stack.enter_context(tempfile.TemporaryDirectory())
        helper = _Helper([sys.executable, "-P", "-m", __name__, claims, *cold], stack)
        with event.install_listener("numba:compile", helper):
            _do_jobs(cold, claims)
    _do_jobs(cold, None)
    _warm.update(cold)


class _Helper(event.Listener):  # type: ignore[misc]
    """Starts the second process as compiling begins. The stack waits for its end."""

    def __init__(self, command: list[str], stack: contextlib.ExitStack) -> None:
        self._commands, self._stack = [command] if sys.executable else [], stack

    def on_start(self, _: object) -> None:
        if self._commands:
            quiet = subprocess.DEVNULL
            with contextlib.suppress(OSError):
                self._stack.enter_context(
                    subprocess.Popen(self._commands.pop(), stdin=quiet, stdout=quiet, stderr=quiet)
                )

    def on_end(self, _: object) -> None:
        pass


def _do_jobs(needs: set[str], claims: str | None) -> None:
    """With a folder of claims, only those that the other process has not taken."""
    problem = _tiny_problem()
    pair = problem.pair(0, 0)
    for job in (job for job, need in _JOBS.items() if need in needs):
        if claims is None or _claim(Path(claims, job.__name__)):
            job(pair, problem.tariff(pair))


def _claim(path: Path) -> bool:
    try:
        path.mkdir()
    except FileExistsError:
        return False
    return True


if __name__ == "__main__":
    _do_jobs(set(sys.argv[2:]), sys.argv[1])
