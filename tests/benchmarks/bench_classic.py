"""The field's public benchmarks. docs/classic-benchmarks.md says what QCASP_CLASSIC must hold."""

import csv
import itertools
from statistics import mean
from typing import NamedTuple

import pytest

import qcasp_platform as qcasp
from tests.support.helpers import CLASSIC, needs_classic


class Row(NamedTuple):
    name: str
    family: str
    published: int
    published_seconds: float
    result: qcasp.Result

    @property
    def excess(self):
        return self.result.objective / self.published - 1


def summary(title, rows):
    cells = [
        title,
        len(rows),
        f"{mean(row.published for row in rows):.1f}",
        f"{mean(row.published_seconds for row in rows):.1f}",
        f"{mean(row.result.objective for row in rows):.1f}",
        f"{mean(row.result.seconds for row in rows):.2f}",
        f"{mean(row.excess for row in rows):+.3%}",
        sum(row.excess <= 0 for row in rows),
        sum(row.result.status == "optimal" for row in rows),
        f"{mean(row.result.gap for row in rows):.2%}",
    ]
    return f"| {' | '.join(map(str, cells))} |"


@needs_classic
@pytest.mark.parametrize("seconds", [1, 10])
def test_every_instance(figure, seconds):
    rows = []
    for entry in csv.DictReader((CLASSIC / "published.csv").read_text().splitlines()):
        name, published = entry["instance"], int(entry["published"])
        instance = qcasp.load_instance(next((CLASSIC / "instances").glob(f"{name}.*")))
        result = qcasp.solve(instance, time_limit=seconds)
        rows.append(Row(name, entry["set"], published, float(entry["published_seconds"]), result))
    figure(f"classic, {seconds} s: worst {max(row.excess for row in rows):+.2%}")
    for family, group in itertools.groupby(rows, lambda row: row.family):
        figure(summary(family, list(group)))
    figure(summary("all", rows))
    for row in rows:
        if row.excess:
            ours = f"{row.result.objective:.0f}, bound {row.result.bound:.0f}"
            figure(f"{row.name}: published {row.published}, ours {ours}")
