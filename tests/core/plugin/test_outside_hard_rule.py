"""A hard rule from another package reaches every solver."""

import attrs
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import one_vessel

RULE = """\
import qcasp_platform as qcasp


class Unlashing(qcasp.TariffTerm):
    name = "unlashing"

    def tariff(self, pair):
        return qcasp.Tariff(work=qcasp.forbid(pair.period_numbers == pair.vessel.ready))


@qcasp.hookimpl
def qcasp_terms():
    return [Unlashing]
"""


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Laid out as an installer would."""
    (tmp_path / "unlashing_rule.py").write_text(RULE)
    info = tmp_path / "unlashing_rule-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: unlashing-rule\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[qcasp]\nunlashing = unlashing_rule\n")
    monkeypatch.syspath_prepend(tmp_path)
    return qcasp.Registry.installed()


@pytest.mark.parametrize("solver", ["decompose", "pyomo", "tlbo", "ga", "de"])
def test_fifteen_lines_change_the_result_of_every_solver(installed, solver):
    assert len(RULE.splitlines()) <= 15
    data = one_vessel([2, 2], 2, 4, terms=[{"use": "berth_time"}])
    data["vessels"][0]["berth_cost"] = 10
    free = qcasp.Instance.from_data(data)
    ruled = attrs.evolve(free, terms=[*free.terms, qcasp.TermSpec("unlashing")])
    limit = {"time_limit": 60} if solver in ("decompose", "pyomo") else {"max_evaluations": 300}
    before, after = (
        qcasp.solve(each, solver, registry=installed, **limit) for each in (free, ruled)
    )

    assert (before.objective, after.objective) == (20, 30)
    violations = qcasp.check(ruled, before.plan, registry=installed).violations
    assert {each.term for each in violations} == {"unlashing"}
