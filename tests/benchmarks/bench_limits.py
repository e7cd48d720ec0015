import json
import signal
import subprocess
import sys
import time
import tracemalloc

import attrs
import pytest

import qcasp_platform as qcasp
from tests.benchmarks.measuring import run_command
from tests.support.bayplans import interchange, message
from tests.support.helpers import case
from tests.support.oversized import LARGE, PAST_A_LIMIT, large


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_refusals(figure, tmp_path, name):
    _, seconds, megabytes = run_command(*PAST_A_LIMIT[name][0](tmp_path), exit_code=2)
    figure(f"refused, {name}: {seconds:.2f} s, {megabytes:.0f} MB")


@pytest.mark.parametrize("name", LARGE)
def test_large_instances(figure, tmp_path, name):
    qcasp.save_instance(large(name), file := tmp_path / "large.json")
    output, seconds, megabytes = run_command("solve", file, "--json")
    (tmp_path / "plan.json").write_text(output)
    plan, checking = json.loads(output), run_command("check", file, tmp_path / "plan.json")[1]
    gap = "none" if plan["bound"] is None else f"{1 - plan['bound'] / plan['objective']:.1%}"
    figure(
        f"{name}: solver {plan['run']['seconds']:.1f} s, command {seconds:.1f} s, "
        f"{megabytes:.0f} MB, certified gap {gap}; check {checking:.1f} s"
    )


def two_weeks():
    weeks = qcasp.generate(
        "terminal", 1, berths=6, vessels=60, contractors=8, bays=24, on_rail=True, period="1 min"
    )
    contractors = [attrs.evolve(each, cranes=7) for each in weeks.contractors]
    return attrs.evolve(weeks, periods=20_160, contractors=contractors)


def a_month():
    return qcasp.generate(
        "terminal", 1, berths=6, vessels=280, contractors=8, bays=12, period="1 min"
    )


@pytest.mark.parametrize("lineup", [two_weeks, a_month])
def test_a_lineup_by_the_minute(figure, tmp_path, lineup):
    file, plan, work = (tmp_path / name for name in ("calls.json", "plan.json", "work.xlsx"))
    qcasp.save_instance(instance := lineup(), file)
    again = ["--time-limit=5", "--start", plan, "--output", work]
    commands = {
        "solve": ["solve", file, "--time-limit=10", "--output", plan],
        "solve from that plan": ["solve", file, *again],
        "check the plan": ["check", file, plan],
        "check the work list": ["check", file, work],
        "report": ["report", file, plan, "--output", tmp_path / "plan.html"],
    }
    size = f"{len(instance.vessels)} calls over {instance.periods:,} minutes"
    for name, command in commands.items():
        _, seconds, megabytes = run_command(*command)
        figure(f"{size}, {name}: {seconds:.1f} s, {megabytes:.0f} MB")
    assert json.loads(plan.read_text())["format"] == "qcasp-plan/2"


def cost_of(job):
    """The least seconds of two, and the peak megabytes that Python and numpy allocate."""
    times = []
    for _ in range(2):
        started = time.perf_counter()
        job()
        times.append(time.perf_counter() - started)
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak / 2**20


def jobs_for(vessels, folder):
    instance = qcasp.generate("terminal", vessels=vessels, contractors=vessels * 6 // 5, bays=24)
    result = qcasp.solve(instance, options={"iterations": 5})
    for suffix in (".json", ".xlsx"):
        qcasp.save_instance(instance, folder / f"{vessels}{suffix}")
    return {
        "read JSON": lambda: qcasp.load_instance(folder / f"{vessels}.json"),
        "read a workbook": lambda: qcasp.load_instance(folder / f"{vessels}.xlsx"),
        "check and price": lambda: qcasp.check(instance, result.plan),
        "solve, 20 rounds": lambda: qcasp.solve(instance, options={"iterations": 20}),
        "report": lambda: qcasp.write_report(result, folder / "plan.html", time_limit=0),
    }


def test_ten_times_terminal_size(figure, tmp_path):
    usual, tenfold = jobs_for(5, tmp_path), jobs_for(50, tmp_path)
    for name in usual:
        (time_1, memory_1), (time_10, memory_10) = cost_of(usual[name]), cost_of(tenfold[name])
        figure(
            f"ten times, {name}: {time_10:.2f} s ({time_10 / time_1:.1f} x), "
            f"{memory_10:.1f} MB ({memory_10 / memory_1:.1f} x)"
        )


@pytest.mark.parametrize("name", ["terminal-01", *LARGE])
@pytest.mark.parametrize("solver", ["decompose", "pyomo", "tlbo", "ga", "de"])
def test_ctrl_c(figure, tmp_path, solver, name):
    qcasp.save_instance(large(name) if name in LARGE else case(name), tmp_path / "a.json")
    command = ["solve", "a.json", "--solver", solver, "--time-limit=600", "--output=plan.json"]
    process = subprocess.Popen(
        [
            sys.executable,
            "-m",
            "qcasp_platform",
            *command,
            *["--encoding=priority"] * (solver == "tlbo"),
        ],
        cwd=tmp_path,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        refusal = process.communicate(timeout=10)[1].decode().strip()
        figure(f"Ctrl-C, {solver}, {name}: {refusal or 'proved before it was pressed'}")
    except subprocess.TimeoutExpired:
        process.send_signal(signal.SIGINT)
        sent = time.perf_counter()
        process.communicate()
        figure(f"Ctrl-C, {solver}, {name}: ends after {time.perf_counter() - sent:.2f} s")
        assert (process.returncode, bool(qcasp.load_plan(tmp_path / "plan.json").vessels)) == (
            130,
            True,
        )


def test_a_bayplan_of_24000_containers(figure, tmp_path):
    cargo = [(bay, 1000, "BEANR", "NLRTM") for bay in range(2, 98, 4)]
    (tmp_path / "ship.edi").write_text(interchange(message(cargo)))
    output, seconds, _ = run_command(
        "workload", tmp_path / "ship.edi", "--discharge=NLRTM", "--json"
    )
    assert sum(json.loads(output)["workload"]) == 24_000
    figure(f"qcasp workload, 24,000 containers: {seconds:.2f} s, start-up included")
