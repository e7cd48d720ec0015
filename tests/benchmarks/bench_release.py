"""The default solver beside an earlier commit, case by case in one run.

QCASP_RELEASE names the commit. Each side has a process of its own, and they take turns. With
QCASP_THREADS=1 they run at the same time, a core each, which halves the hour that this takes.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
from statistics import mean

import pytest

import qcasp_platform as qcasp
from tests.benchmarks import cases
from tests.support import generated
from tests.support.helpers import BEST_KNOWN, OPTIMA, QUAY_EXPECTED, ROOT, case, needs_classic

RELEASE, THREADS = os.environ.get("QCASP_RELEASE"), int(os.environ.get("QCASP_THREADS", "2"))
pytestmark = pytest.mark.skipif(not RELEASE, reason="QCASP_RELEASE names no commit")

_WORKER = """
import json, sys, warnings
import qcasp_platform as qcasp
warnings.simplefilter("ignore")
for line in sys.stdin:
    file, arguments = json.loads(line)
    result = qcasp.solve(qcasp.load_instance(file), **arguments)
    print(json.dumps([result.objective, result.gap, result.status]), flush=True)
"""


def worker(root):
    folders = os.pathsep.join(str(root / each) for each in (".", "plugins", "instances"))
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _WORKER],
        env=os.environ | {"PYTHONPATH": folders},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        bufsize=1,
    )


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    """Solves an instance on both sides: the release's cost, gap and status, and then ours."""
    folder = tmp_path_factory.mktemp("release")
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")

    def solve(instance, seconds, seed=0):
        qcasp.save_instance(instance, file := folder / "case.json")
        answers = []
        for limit in (0.01, seconds):  # the first compiles, so that the two then start together
            order = json.dumps([str(file), {"time_limit": limit, "seed": seed, "threads": THREADS}])
            for batch in [sides] if THREADS == 1 else [[side] for side in sides]:
                for side in batch:
                    print(order, file=side.stdin)
                answers += [json.loads(side.stdout.readline()) for side in batch]
        return answers[-2:]

    with worker(folder) as release, worker(ROOT) as ours:
        sides = [release, ours]
        yield solve


def line(title, answers):
    old, new = zip(*answers, strict=True)
    rise = mean(now[0] / then[0] - 1 if then[0] else 0 for then, now in answers)
    gaps = (f"{mean(each[1] or 0 for each in side):.3%}" for side in (old, new))
    proofs = (
        str(sum(each[2] in ("optimal", "infeasible") for each in side)) for side in (old, new)
    )
    return f"{title}: cost {rise:+.4%}, gap {' -> '.join(gaps)}, proved {' -> '.join(proofs)}"


@needs_classic
def test_classic(figure, both):
    answers = {each.name: both(each, 10) for each in cases.classic()}
    figure(line(f"{len(answers)} classic, 10 s", answers.values()))
    for name, (then, now) in answers.items():
        if (then[0], then[2]) != (now[0], now[2]):
            figure(f"  {name}: {then[0]:.0f} {then[2]} -> {now[0]:.0f} {now[2]}")


def test_cases_with_a_proof(figure, both):
    quay = [name for name in QUAY_EXPECTED if not name.startswith("minutes")]
    instances = [*map(case, OPTIMA), *map(cases.quay, quay)]
    figure(line(f"{len(instances)} with a proof", [both(each, 10) for each in instances]))


def test_certified_gaps(figure, both):
    ships = ["minutes-1", "minutes-2"]
    lumpy = [qcasp.generate("terminal", n, lumpy=True, on_rail=n % 2 == 0) for n in range(6)]
    rows = {f"{name}, 1 s": [(case(name), 1, seed) for seed in range(3)] for name in BEST_KNOWN}
    rows |= {f"{name}, 10 s": [(case(name), 10)] for name in BEST_KNOWN}
    rows |= {f"{name} on shifts": [(generated.on_shifts(case(name)), 10)] for name in BEST_KNOWN}
    rows |= {name: [(cases.quay(name), 2, seed) for seed in range(2)] for name in ships}
    rows |= {
        f"{name} on shifts": [(cases.by_the_minute_on_shifts(name), 2, seed) for seed in range(3)]
        for name in ships
    }
    rows |= {
        "lumpy, 1 s": [(each, 1) for each in lumpy],
        "50 vessels": [(qcasp.generate("terminal", vessels=50, contractors=60, bays=24), 10)],
        "long horizon": [(generated.long_horizon(), 10)],
        "example-quay": [(qcasp.load_instance("example-quay"), 10)],
        "everything": [(cases.quay("everything"), 30)],
        "280 calls": [(qcasp.generate("terminal", vessels=280, berths=8), 30)],
    }
    for title, runs in rows.items():
        figure(line(title, [both(*each) for each in runs]))
