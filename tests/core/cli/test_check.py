import json

import pytest

from tests.support.helpers import BEST_KNOWN, CASES, OPTIMA, case_path, write_json


@pytest.mark.parametrize("name", [*OPTIMA, *BEST_KNOWN])
def test_reference_plans_are_valid_and_priced_term_by_term(cli, name):
    plan = CASES / f"{name}.plan.json"
    outcome = cli("check", case_path(name), plan, "--json")
    assert outcome.exit_code == 0
    assert json.loads(outcome.stdout) == {
        "valid": True,
        "violations": [],
        "objective": pytest.approx((OPTIMA | BEST_KNOWN)[name], rel=1e-12),
        "costs": pytest.approx(json.loads(plan.read_text())["costs"], rel=1e-12),
    }


def test_violations_are_listed_with_exit_code_1(cli, tmp_path):
    plan = json.loads((CASES / "shahid-rajaee.plan.json").read_text())
    plan["vessels"][0]["cranes"][0][0] = 4
    file = write_json(tmp_path / "plan.json", plan)

    outcome = cli("check", "shahid-rajaee", file)
    assert outcome.exit_code == 1
    assert "invalid, 3 violations" in outcome.stdout
    assert "V1, period 1, crane 2, bay 3: crosses crane 1 at bay 4" in outcome.stdout
    first = json.loads(cli("check", "shahid-rajaee", file, "--json").stdout)["violations"][0]
    assert [first[key] for key in ("vessel", "period", "crane", "bay")] == ["V1", 1, 2, 3]
