import json
from pathlib import Path
from statistics import mean, median

import attrs
import pytest

import qcasp_platform as qcasp
from tests.benchmarks.cases import by_the_minute_on_shifts
from tests.benchmarks.measuring import run_command
from tests.support import generated
from tests.support.helpers import BEST_KNOWN, QUAY, QUAY_EXPECTED, case

SEEDS = range(3)


def test_the_case_study(figure):
    runs = [run_command("solve", "shahid-rajaee", "--json") for _ in range(5)]
    plans = [json.loads(output) for output, _, _ in runs]
    assert {plan["status"] for plan in plans} == {"optimal"}
    figure(
        f"case study: proved in {median(plan['run']['seconds'] for plan in plans):.2f} s; "
        f"whole command {median(seconds for _, seconds, _ in runs):.1f} s"
    )


@pytest.mark.parametrize("seconds", [1, 10])
@pytest.mark.parametrize("name", BEST_KNOWN)
def test_terminal_cases(figure, name, seconds):
    results = [qcasp.solve(case(name), time_limit=seconds, seed=seed) for seed in SEEDS]
    excess = [result.objective / BEST_KNOWN[name] - 1 for result in results]
    figure(
        f"{name}, {seconds} s: {mean(excess):+.3%} against the best known "
        f"(worst {max(excess):+.3%}), certified gap {mean(r.gap for r in results):.2%}"
    )


@pytest.mark.parametrize("name", BEST_KNOWN)
def test_terminal_cases_on_shifts(figure, name):
    instance = generated.on_shifts(case(name))
    gaps = [qcasp.solve(instance, time_limit=10, seed=seed).gap for seed in SEEDS]
    figure(f"{name} on shifts, 10 s: certified gap {mean(gaps):.2%} (worst {max(gaps):.2%})")


@pytest.mark.parametrize("name", ["minutes-1", "minutes-2"])
def test_ships_by_the_minute_on_shifts(figure, name):
    instance = by_the_minute_on_shifts(name)
    gaps = [qcasp.solve(instance, time_limit=2, seed=seed).gap for seed in SEEDS]
    figure(f"{name} on shifts, 2 s: certified gap {mean(gaps):.2%} (worst {max(gaps):.2%})")


@pytest.mark.parametrize("seconds", [1, 10])
def test_lumpy_workloads(figure, seconds):
    instances = [qcasp.generate("terminal", n, lumpy=True, on_rail=n % 2 == 0) for n in range(6)]
    gaps = [qcasp.solve(instance, time_limit=seconds).gap for instance in instances]
    figure(f"lumpy, {seconds} s: certified gap {mean(gaps):.2%} (worst {max(gaps):.2%})")


@pytest.mark.parametrize("name", ["ten times", "long horizon"])
def test_large_instances(figure, tmp_path, name):
    ten_times = qcasp.generate("terminal", vessels=50, contractors=60, bays=24)
    instance = (
        attrs.evolve(ten_times, periods=60) if name == "ten times" else generated.long_horizon()
    )
    qcasp.save_instance(instance, file := tmp_path / "large.json")
    output, _, megabytes = run_command("solve", file, "--json")
    plan = json.loads(output)
    figure(
        f"{name}: certified gap {1 - plan['bound'] / plan['objective']:.2%} "
        f"after {plan['run']['seconds']:.2f} s, {megabytes:.0f} MB"
    )


@pytest.mark.parametrize("name", QUAY_EXPECTED)
def test_the_quay_cases(figure, name):
    instance = qcasp.load_instance(QUAY / f"{name}.json")
    results = [qcasp.solve(instance, time_limit=2, seed=seed) for seed in SEEDS]
    figure(
        f"{name}, 2 s: {[result.objective for result in results]} against {QUAY_EXPECTED[name]}, "
        f"gap {mean(r.gap or 0 for r in results):.2%}, {mean(r.seconds for r in results):.2f} s"
    )


@pytest.mark.parametrize("name", ["shahid-rajaee", "example-quay", QUAY / "lots-travel.json"])
def test_compiling(figure, tmp_path, name):
    """What a command takes the first time, beyond what it takes the second."""
    plan, terms = tmp_path / "plan.json", tmp_path / "terms.toml"
    terms.write_text(
        'format = "qcasp-terms/1"\n[[terms]]\nuse = "shift_gangs"\nlabel = "gang"\ncost = 9\n'
    )
    middle = (
        max(
            part.completion
            for part in qcasp.solve(qcasp.load_instance(name), time_limit=0.1).plan.vessels
        )
        * 2
        // 3
    )
    brief = ["--time-limit", 0.3]
    commands = [
        ["solve", name, *brief, "--output", plan],
        ["check", name, plan],
        ["replan", name, plan, "--from", middle, *brief],
        ["report", name, plan, "--output", tmp_path / "page.html"],
        ["why", name, plan, *brief],
        ["what-if", name, "--terms", terms, *brief],
    ]
    extras = []
    for command in commands:
        cold, warm = (run_command(*command, NUMBA_CACHE_DIR=str(tmp_path))[1] for _ in range(2))
        extras.append(f"{command[0]} {cold - warm:.1f} s")
    figure(f"compiling for {Path(name).stem}: {', '.join(extras)}")
