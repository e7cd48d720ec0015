import attrs
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import case, case_path, case_plan


def costs_under(tmp_path, text):
    (tmp_path / "terms.toml").write_text(text)
    instance = qcasp.apply_terms(case("small-01"), tmp_path / "terms.toml")
    return qcasp.check(instance, case_plan("small-01")).costs


def test_terms_are_dropped_replaced_and_added(tmp_path):
    text = """
        drop = ["imbalance"]
        [[terms]]
        use = "travel"
        cost = 3
        [[terms]]
        use = "travel"
        label = "wear"
        cost = 10
    """
    costs = costs_under(tmp_path, text)
    assert "imbalance" not in costs
    assert (costs["travel"], costs["wear"], costs["contract"]) == (33, 110, 570)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('drop = ["travle"]', 'drop: unknown label "travle"; did you mean "travel"'),
        ('dorp = ["travel"]', 'unknown key "dorp"'),
        ('[[terms]]\nuse = "nothing"', 'unknown term "nothing"'),
        ('[[terms]]\nuse = "contract"\ncontractors = ["C9"]', 'unknown contractor "C9"'),
        ('[[terms]]\nuse = "contract"\n[[terms]]\nuse = "contract"', 'duplicate "contract"'),
    ],
)
def test_a_name_that_matches_nothing_is_an_error_in_that_file(tmp_path, text, message):
    with pytest.raises(qcasp.InputError, match=f"terms.toml: .*{message}"):
        costs_under(tmp_path, text)


def test_replacing_a_term_for_all_by_one_for_a_few(tmp_path, cli):
    text = '[[terms]]\nuse = "travel"\ncost = 3\ncontractors = ["C1"]'
    with pytest.warns(qcasp.InputWarning, match="others no longer pay"):
        costs_under(tmp_path, text)
    said = cli("what-if", case_path("small-01"), "--terms", tmp_path / "terms.toml").stdout
    assert said.startswith("Replaced: travel.\n")


def under(tmp_path, text, *terms):
    (tmp_path / "terms.toml").write_text(text)
    today = attrs.evolve(case("small-01"), terms=terms, period_hours=1, start="2026-03-02T06:00")
    return qcasp.apply_terms(today, tmp_path / "terms.toml")


WEAR = qcasp.TermSpec("travel", {"cost": 3, "per_bay": 2}, label="wear", vessels=["V1"])


def test_a_change_keeps_the_other_options_the_scope_and_the_order(tmp_path):
    text = '[[change]]\nlabel = "wear"\ncost = 5\ncontractors = ["C1"]'
    expected = attrs.evolve(WEAR, options={"cost": 5, "per_bay": 2}, contractors=["C1"])
    other = qcasp.TermSpec("contract")
    assert under(tmp_path, text, WEAR, other).terms == (expected, other)


def test_a_change_replaces_an_option_that_a_workbook_headed_with_a_unit(tmp_path):
    use = qcasp.TermSpec("crane_use", {"cost_per_hour": 3})
    [term] = under(tmp_path, '[[change]]\nlabel = "crane_use"\ncost = "5/h"', use).terms
    assert term.options == {"cost": "5/h"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[change]]\nlabel = "waer"\ncost = 1', r'change\[1\].label: .*did you mean "wear"'),
        ("[[change]]\ncost = 1", "label: missing"),
        ('[[change]]\nlabel = "wear"', "changes nothing"),
        ('[[change]]\nlabel = "wear"\nuse = "contract"', "use: a change keeps"),
        ('[[change]]\nlabel = "wear"\ncots = 1', 'did you mean "cost"'),
        ('[[change]]\nlabel = "wear"\nvessels = ["V9"]', 'unknown vessel "V9"'),
        ('drop = ["wear"]\n[[change]]\nlabel = "wear"\ncost = 1', "also drops"),
        ('shifts = ["noon"]', r"shifts\[1\]: .*not when a shift begins"),
    ],
)
def test_a_bad_change_is_an_error_in_that_file(tmp_path, text, message):
    with pytest.raises(qcasp.InputError, match=f"terms.toml: .*{message}"):
        qcasp.build_problem(under(tmp_path, text, WEAR))


def test_a_terms_file_brings_its_shifts(tmp_path):
    assert under(tmp_path, 'shifts = [08:00:00, "20:00"]').shifts == ("08:00", "20:00")
