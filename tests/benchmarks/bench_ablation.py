"""What each search and bound of `decompose` earns: the same cases, with one part switched off.

A case is solved again only if the part took a hand in it. QCASP_PARTS picks parts by a pattern.
"""

import contextlib
import os
import pkgutil
import re
from statistics import mean
from unittest import mock

import attrs
import numpy as np
import pytest

import qcasp_platform as qcasp
from qcasp_platform.problem.problem import prospects_of
from tests.benchmarks.cases import ablation_groups
from tests.support.helpers import needs_classic

pytestmark = pytest.mark.filterwarnings("ignore::qcasp_platform.InputWarning")


def nothing(*_):
    return None


def only_the_start(annealer, start, *_):
    annealer.runs_finished += 1
    return start


def no_annealing(*_):
    yield 1_000_000


def no_beam(*_):
    yield 1000


def no_bound_with_moves(pair, *_):
    return np.zeros(pair.periods + 1, int)


def all_gangs(orders, stay, *_):
    return np.full(orders.shifts[stay - 1] + 1, orders.prices.shape[1] - 1)


# By name: the function, and what stands in for it.
PARTS = {
    "Annealing by periods": ("periods.annealing.annealer.Annealer.advance", only_the_start),
    "Lagrangian bound": ("periods.lagrangian.ascent.list_knapsacks", nothing),
    "Exact search": ("periods.window.list_columns", nothing),
    "Annealing by stints": ("stints.routes.annealer.Annealing.cool", no_annealing),
    "Beam": ("stints.lane.beam_search", no_beam),
    "Packing": ("stints.sharing.packing.search", lambda *_: (1, 0)),
    "By lot": ("stints.proof._has_few_choices", nothing),
    "By period": ("stints.proof.is_small", nothing),
    "Bays in turn": ("stints.shortest_stay._in_turn", lambda _: 1),
    "Filling with setup": ("stints.shortest_stay._fits_with_setups", lambda *_: True),
    "Moves and breaks": ("stints.proof.ends_with_moves", no_bound_with_moves),
    "Orders of gangs": ("ordering.GangOrders.draw", all_gangs),
    "Pauses in dear periods": ("stints.routes.pauses._dear_periods", lambda _: []),
    "The master's multipliers": ("lineup.master.ascent.Ascent.climb", nothing),
    "Probes": ("lineup.probes.Probes.advance", nothing),
    "Passes": ("lineup.passes.Passes.build", nothing),
    "Retiming": ("lineup.subproblems.Subproblems._retime_latest", nothing),
    "Ties: deadline": ("ties.plan._Ties._try_to_end_sooner", nothing),
    "Ties: annealing": ("ties.plan._Ties._anneal", nothing),
    "Ties: closing waits": ("ties.plan._Ties._close_waits", nothing),
}


def solved(instance, seconds):
    """The cost, the certified gap, the stints, and the mean period of work."""
    result = qcasp.solve(instance, time_limit=seconds)
    stints = np.vstack([part.stints for part in result.plan.vessels])
    middle = np.average(stints[:, 2:].mean(axis=1), weights=stints[:, 3] - stints[:, 2])
    return result.objective, 1 if result.gap is None else result.gap, len(stints), middle


def with_all_parts(instance, seconds):
    """The figures, and the names of the parts that were called."""
    qcasp.solve(instance, time_limit=0.01)  # compiling calls some
    with contextlib.ExitStack() as stack:
        used = set()
        for name, (target, _) in PARTS.items():
            stack.enter_context(mock.patch(f"qcasp_decompose.{target}", noting(name, target, used)))
        return solved(instance, seconds), used


def noting(name, target, used):
    original = pkgutil.resolve_name(f"qcasp_decompose.{target}")

    def noted(*arguments):
        used.add(name)
        return original(*arguments)

    return noted


def cell(before, after, *, is_about_ties):
    cost, _, stints, middle = (
        mean(now / then - 1 if then else 0 for then, now in zip(old, new, strict=True))
        for old, new in zip(zip(*before, strict=True), zip(*after, strict=True), strict=True)
    )
    if is_about_ties:
        return f"stints {stints:+.0%}, work {middle:+.1%} later"
    gaps = [figures[1] for figures in after]
    return f"{cost:+.2%}, {mean(gaps):.2%}, {gaps.count(0)}"


@needs_classic
def test_each_part_switched_off(figure):
    groups = ablation_groups()
    whole = {group: [with_all_parts(*each) for each in cases] for group, cases in groups.items()}
    before = {group: [figures for figures, _ in whole[group]] for group in groups}
    figure(f"| Without | {' | '.join(f'{len(groups[each])} {each}' for each in groups)} |")
    cells = [cell(each, each, is_about_ties=False) for each in before.values()]
    figure(f"| Nothing | {' | '.join(cells)} |")
    for name in filter(re.compile(os.environ.get("QCASP_PARTS", "")).search, PARTS):
        (target, stand_in), cells = PARTS[name], []
        for group, cases in groups.items():
            with mock.patch(f"qcasp_decompose.{target}", stand_in):
                after = [
                    solved(*each) if name in used else figures
                    for each, (figures, used) in zip(cases, whole[group], strict=True)
                ]
            is_used = any(name in used for _, used in whole[group])
            is_about_ties = name.startswith("Ties")
            cells.append(cell(before[group], after, is_about_ties=is_about_ties) if is_used else "")
        figure(f"| {name} | {' | '.join(cells)} |")


def test_the_quick_plan_without_its_beam(figure):
    """The core's own search, on line-ups whose horizon is cut to the end of a known plan."""
    tight = []
    for seed in range(20):
        instance = qcasp.generate("terminal", seed, vessels=12, berths=3)
        instance = attrs.evolve(instance, terms=[qcasp.TermSpec("berth_time")])
        plan = qcasp.solve(instance, time_limit=0.2).plan
        tight.append(attrs.evolve(instance, periods=max(part.completion for part in plan.vessels)))

    def count_quick_plans():
        return sum(prospects_of(qcasp.build_problem(each)).quick_plan[1] for each in tight)

    with mock.patch("qcasp_platform.problem.feasibility.first_come._in_time", nothing):
        without = count_quick_plans()
    figure(f"quick plans for 20 tight line-ups: {count_quick_plans()}, without the beam {without}")
