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
