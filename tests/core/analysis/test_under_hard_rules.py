import json

import pytest

import qcasp_platform as qcasp
from tests.support.helpers import with_terms, write_instance, write_json

DAY = {
    "periods": 6,
    "contractors": [
        {"name": "Slow", "cranes": 1, "rate": 10},
        {"name": "Fast", "cranes": 2, "rate": 10},
    ],
    "vessels": [
        {"name": "Tern", "workload": [20, 20], "due": 3, "contract_cost": {"Slow": 10, "Fast": 70}}
    ],
    "terms": [{"use": "contract"}],
}
DEADLINE = {"use": "deadline"}
WIND = {"use": "no_work", "label": "wind", "periods": [1, 2]}


@pytest.fixture
def what_if(cli, tmp_path):
    def run(data, **changes):
        day = write_instance(tmp_path / "day.json", data)
        arguments = ["what-if", day, "--terms", write_json(tmp_path / "terms.json", changes)]
        text, printed = cli(*arguments), cli(*arguments, "--json")
        assert text.exit_code == printed.exit_code
        found = json.loads(printed.stdout, parse_constant=pytest.fail)
        return text.exit_code, " ".join(text.stdout.split()), found

    return run


def test_a_new_rule_that_the_old_plan_breaks(what_if):
    code, text, found = what_if(DAY, terms=[DEADLINE])
    assert (code, found["before"]["objective"], found["after"]["objective"]) == (0, 10, 70)
    assert (found["kept"]["valid"], found["kept"]["violations"][0]["term"]) == (False, "deadline")
    assert 'cannot be kept, since it breaks "deadline"' in text
    assert "Total 10 70 +60" in text


def test_new_rules_that_leave_no_plan(what_if):
    code, text, found = what_if(DAY, terms=[DEADLINE, WIND])
    assert (code, found["before"]["objective"], found["after"]["status"]) == (1, 10, "infeasible")
    assert "New terms: there is no valid plan." in text


def test_a_change_that_makes_a_plan_possible(what_if):
    change = [{"label": "deadline", "grace": 1}]
    code, text, found = what_if(with_terms(DAY, DEADLINE, WIND), change=change)
    assert (code, found["before"]["status"], found["kept"]) == (0, "infeasible", None)
    assert "Today's terms: there is no valid plan." in text
    assert "New terms: 70." in text


def test_new_shifts(what_if):
    today = with_terms(DAY, {"use": "shift_gangs", "cost": 5}) | {"shifts": [1]}
    code, text, found = what_if(today, shifts=[1, 3, 5])
    assert (code, found["before"]["objective"], found["after"]["objective"]) == (0, 15, 20)
    assert text.startswith("The shifts change.")


def test_a_cheaper_plan_that_breaks_todays_rules_is_not_todays():
    today, relaxed = map(qcasp.Instance.from_data, (with_terms(DAY, DEADLINE), DAY))
    outcome = qcasp.what_if(today, relaxed, solver="tlbo", encoding="sequence", max_evaluations=300)
    assert (outcome.before.objective, outcome.after.objective) == (70, 10)


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ([DEADLINE, WIND | {"periods": [6]}], 'ruled out by "deadline"'),
        ([DEADLINE | {"grace": 1}, WIND], 'ruled out by "deadline" and "wind"'),
    ],
)
def test_why_names_the_rules_that_bar_a_contractor(rules, reason):
    instance = qcasp.Instance.from_data(with_terms(DAY, *rules))
    slow, fast = qcasp.alternatives(instance, qcasp.solve(instance).plan)
    assert (slow.reason, slow.proved, slow.total, fast.total) == (reason, True, None, 70)
