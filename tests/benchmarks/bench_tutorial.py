"""The search in docs/plugin-local-search.md, as it stands on the page."""

import time
import timeit

import pytest

import qcasp_platform as qcasp
from qcasp_platform.kernels import price_stints
from tests.support.helpers import CLASSIC, needs_classic
from tests.support.manual import sample

K83 = CLASSIC / "instances" / "k83.json"
K83_OPTIMUM = 316


@pytest.fixture
def page(tmp_path):
    return sample("plugin-local-search.md", "annealing.py", tmp_path)


def microseconds(function):
    return 1e6 * min(timeit.Timer(function, timer=time.process_time).repeat(5, 500)) / 500


@needs_classic
def test_k83_in_two_seconds(figure, page):
    instance, enough = qcasp.load_instance(K83), 1.01 * K83_OPTIMUM
    solver = page["Annealing"]()
    results = [qcasp.solve(instance, solver, time_limit=2, threads=1, seed=n) for n in range(10)]
    costs = [each.objective for each in results]
    assert max(costs) <= enough
    reached = [next(at for at in each.trace if at.objective <= enough) for each in results]
    figure(
        f"tutorial, k83, 2 s, 10 seeds: {min(costs):.0f} to {max(costs):.0f}; within 1% after at "
        f"most {max(at.evaluations for at in reached):,} moves and "
        f"{max(at.seconds for at in reached):.2f} s"
    )


@pytest.mark.parametrize("name", [pytest.param(K83, marks=needs_classic), "example-quay"])
def test_the_time_of_a_move(figure, page, name):
    instance = qcasp.load_instance(name)
    problem, solver = qcasp.build_problem(instance), page["Annealing"]()
    plan = qcasp.solve(instance, solver, max_evaluations=500).plan
    chosen = {(part.name, part.contractor) for part in plan.vessels}
    pairs = [p for p in problem.candidates if (p.vessel.name, p.contractor.name) in chosen]
    calls = list(map(page["new_call"], pairs))
    stints = page["lay_out"](problem, calls)
    laying_out = microseconds(lambda: page["lay_out"](problem, calls))
    pricing = microseconds(
        lambda: [price_stints(pair.arrays, problem.tariff(pair), stints[pair]) for pair in pairs]
    )
    started = time.process_time()
    moves = qcasp.solve(instance, solver, max_evaluations=5000).evaluations
    in_all = 1e6 * (time.process_time() - started) / moves
    figure(
        f"tutorial, {instance.name}: {in_all:.0f} µs of CPU time a move, of which "
        f"{laying_out:.0f} lay out and {pricing:.0f} price"
    )
