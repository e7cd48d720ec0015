"""What the manual and `help()` tell plugin authors is true."""

import contextlib
import os
import pydoc
import re
import signal
import sys

import attrs
import pytest

import qcasp_platform as qcasp
from qcasp_platform.problem.data.rules import ADDITIONS
from qcasp_platform.testing.addition_samples import samples_with
from qcasp_pyomo.paper import refuse_extensions
from tests.support.helpers import AWKWARD_NAMES, REGISTRY, ROOT, case
from tests.support.manual import blocks, sample

STUDY = case("shahid-rajaee")


@pytest.mark.parametrize(
    ("cls", "fields"),
    [
        *((cls, cls._fields) for cls in (qcasp.PairArrays, qcasp.PairTariff, qcasp.PairRail)),
        (qcasp.Tariff, list(attrs.fields_dict(qcasp.Tariff))),
        (qcasp.Run, ["seed", "rng", "start", "threads", "stop_flag", "interrupted"]),
    ],
)
def test_help_explains_every_field(cls, fields):
    text = pydoc.render_doc(cls, renderer=pydoc.plaintext)
    explained = re.findall(r"^ \|  (\w+)(?:\[.*?\])?: [A-Z]\S* \S+ \S+", text, re.MULTILINE)
    assert explained == list(fields)


def honoured_by_the_papers_formulation():
    found = set()
    for each in samples_with(frozenset(ADDITIONS)):
        with contextlib.suppress(qcasp.UnsupportedError):
            refuse_extensions(each.problem(REGISTRY))
            found |= each.additions
    return found


def test_the_table_of_who_honours_what_is_true():
    page = (ROOT / "docs" / "solvers.md").read_text(encoding="utf-8")
    section = page.split("## Who honours what")[1].split("\n## ")[0]
    heads, *rows = (line.split(" | ") for line in re.findall(r"^\| (.*) \|$", section, re.M))
    words = ["Travel", "Whole lots", "Hard rules", "Shift prices", "Berths", "past"]
    assert all(word in head for word, head in zip(words, heads[-6:], strict=True))
    stated = {
        name: {key for key, cell in zip(ADDITIONS, cells, strict=True) if cell != "no"}
        for name, *cells in rows
    }
    declared = {"`pyomo` with `formulation=paper`": honoured_by_the_papers_formulation()}
    for package in ("decompose", "pyomo", "pymoo", "tlbo"):
        for solver in __import__(f"qcasp_{package}").qcasp_solvers():
            if solver.default_encoding:
                assert f"`{solver.name}`" in section.split("honour what their encoding")[0][-40:]
            else:
                declared[f"`{solver.name}`"] = set(solver.honours)
    for encoding in __import__("qcasp_encodings").qcasp_encodings():
        declared[f"Encoding `{encoding.name}`"] = set(encoding.honours)
    assert stated == declared


@pytest.fixture
def annealing(tmp_path):
    return sample("plugin-local-search.md", "annealing.py", tmp_path)["Annealing"]()


def test_the_local_search_fits_in_80_lines():
    (_, code), *_ = blocks(ROOT / "docs" / "plugin-local-search.md")
    assert len(code.splitlines()) <= 80


def test_the_local_search_improves_the_starting_plan_and_counts_each_move(annealing, monkeypatch):
    moves, serve = [], qcasp.earliest_starts
    monkeypatch.setattr(qcasp, "earliest_starts", lambda *given: moves.append(1) or serve(*given))
    quay = qcasp.load_instance("example-quay")
    result = qcasp.solve(quay, annealing, max_evaluations=200)
    assert result.evaluations == 1 + len(moves) == 200
    assert result.objective < qcasp.check(quay, qcasp.build_problem(quay).starting_plan()).objective
    last = result.trace[-1]
    assert qcasp.solve(quay, annealing, max_evaluations=last.evaluations).plan == result.plan
    shorter = qcasp.solve(quay, annealing, max_evaluations=last.evaluations - 1)
    assert shorter.objective > result.objective


@pytest.fixture
def outside(tmp_path):
    """The tutorial's wrapper. Its program runs, with some code before and after."""
    wrapper = sample("plugin-executable.md", "outside.py", tmp_path)["Outside"]
    program = (tmp_path / "planner.py").read_text(encoding="utf-8")

    def around(after="", before="", command=None):
        script = tmp_path / "changed.py"
        script.write_text(f"import os, signal\n{before}\n{program}\n{after}", encoding="utf-8")
        return wrapper(command=command or [sys.executable, str(script)])

    return around


def test_the_executable_gets_the_seed_and_any_names(outside, monkeypatch):
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    vessels = [qcasp.Vessel(name, [4, 2], berth_cost=9) for name in AWKWARD_NAMES[-2:]]
    contractors = [qcasp.Contractor(f"Ø{n}", cranes=1, rate=1) for n in range(30)]
    instance = qcasp.Instance(periods=8, vessels=vessels, contractors=contractors)
    one, again, other = (qcasp.solve(instance, outside(), seed=seed).plan for seed in (1, 1, 2))
    assert one == again != other
    assert [part.name for part in one.vessels] == AWKWARD_NAMES[-2:]


@pytest.mark.parametrize(
    ("after", "message"),
    [
        (
            "os.write(2, 'no licence: 中'.encode() + b'\\xff'); sys.exit(7)",
            "code 7: no licence: 中",
        ),
        ("print('Segment 1 done')", "printed b'Segment 1 done.*which is no plan"),
        ("print('[]')", "gave an invalid plan"),
    ],
)
def test_the_executables_failure_is_named_and_its_plans_are_kept(outside, after, message):
    with pytest.raises(qcasp.PluginError, match=f"outside.*{message}") as caught:
        qcasp.solve(STUDY, outside(after))
    assert caught.value.result.plan is not None


def test_a_missing_executable_is_the_users_to_put_right(outside, tmp_path):
    with pytest.raises(qcasp.InputError, match=r"cannot start .*absent"):
        qcasp.solve(STUDY, outside(command=[str(tmp_path / "absent")]))


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize("interrupts", [False, True])
def test_an_executable_that_hangs_is_ended(outside, tmp_path, interrupts):
    pid = tmp_path / "pid"
    stubborn = f"""
signal.signal(signal.SIGTERM, signal.SIG_IGN)
open({str(pid)!r}, "w").write(str(os.getpid()))
"""
    hang = "print('[[\"half a', end='', flush=True); time.sleep(600)"

    def on_progress(progress):
        if interrupts and progress.objective is not None:
            signal.raise_signal(signal.SIGINT)

    limit = 600 if interrupts else 2
    result = qcasp.solve(STUDY, outside(hang, stubborn), time_limit=limit, on_progress=on_progress)
    assert (result.status, result.interrupted) == ("feasible", interrupts)
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text()), 0)
