"""The field's public benchmarks. docs/classic-benchmarks.md says what QCASP_CLASSIC must hold."""

import csv
from collections import defaultdict
from statistics import mean

import pytest

import qcasp_platform as qcasp
from tests.support.helpers import CLASSIC, needs_classic


def study_of(folder, seconds):
    """The default solver beside the published values."""
    published = list(csv.DictReader((CLASSIC / "published.csv").read_text().splitlines()))
    rows = [f"{row['instance']},{row['published']},{row['published_seconds']}" for row in published]
    (folder / "published.csv").write_text("\n".join(["instance,objective,seconds", *rows]))
    sets = defaultdict(list)
    for row in published:
        sets[row["set"]].append(row["instance"])
    files = (next((CLASSIC / "instances").glob(f"{row['instance']}.*")) for row in published)
    return qcasp.Study(
        name="The classic benchmarks",
        instances=list(map(qcasp.load_instance, files)),
        solvers=[
            qcasp.Entrant("decompose"),
            qcasp.Entrant(results=folder / "published.csv", label="published"),
        ],
        sets={**sets, "all": ["*"]},
        seeds=1,
        threads=2,
        time_limit=seconds,
    )


def summary(title, pairs):
    cells = [
        title,
        len(pairs),
        f"{mean(theirs.objective for _, theirs in pairs):.1f}",
        f"{mean(theirs.seconds for _, theirs in pairs):.1f}",
        f"{mean(ours.objective for ours, _ in pairs):.1f}",
        f"{mean(ours.seconds for ours, _ in pairs):.2f}",
        f"{mean(ours.objective / theirs.objective - 1 for ours, theirs in pairs):+.3%}",
        sum(ours.objective <= theirs.objective for ours, theirs in pairs),
        sum(ours.status == "optimal" for ours, _ in pairs),
        f"{mean(1 - ours.bound / ours.objective for ours, _ in pairs):.2%}",
    ]
    return f"| {' | '.join(map(str, cells))} |"


@needs_classic
@pytest.mark.filterwarnings("ignore:The cost from published lies below")  # the verdict says it too
@pytest.mark.parametrize("seconds", [1, 10])
def test_every_instance(figure, tmp_path, seconds):
    study = study_of(tmp_path, seconds)
    results = qcasp.run_study(study, tmp_path / "out", jobs=1)
    pairs = {
        ours.instance: (ours, theirs)
        for ours, theirs in zip(results.runs[::2], results.runs[1::2], strict=True)
    }
    figure(f"classic, {seconds} s: {tmp_path / 'out'}")
    for sentence in qcasp.write_study_report(results, tmp_path / "out"):
        figure(sentence)
    for name, members in {**study.sets, "all": pairs}.items():
        figure(summary(name, [pairs[each] for each in members]))
    for name, (ours, theirs) in pairs.items():
        if ours.objective != theirs.objective:
            figure(f"| {name} | {theirs.objective:.0f} | {ours.objective:.0f} | {ours.bound:.0f} |")
