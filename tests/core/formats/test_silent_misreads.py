"""What planners type and save, and mean otherwise than it would be read."""

import attrs
import openpyxl
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import FIELD, one_vessel, write_instance, write_json

PLANNING = FIELD / "planning"
EXAMPLE = qcasp.load_instance("example-day")


@pytest.fixture
def edited(tmp_path):
    def run(name, edit):
        book = openpyxl.load_workbook(PLANNING / f"{name}.xlsx")
        edit(book)
        book.save(tmp_path / "day.xlsx")
        return qcasp.load_instance(tmp_path / "day.xlsx")

    return run


def stowage_bays(answer):
    return lambda book: book["Settings"].append(["Stowage bays", answer])


@pytest.mark.parametrize(
    ("name", "warning", "kept", "grouped"),
    [
        ("one-hatch", "bays 1, 2 and 3 .* make hatch 2", (60, 0, 60), {2: 120}),
        ("far-bays", "bays 2 and 42 .* neighbours", (120, 120), {2: 120, 42: 120}),
        ("wrong-bay", '"Bay 6" .* the ship.s bay 22', (0, 60, 0, 0, 0, 90), {2: 60, 6: 90}),
    ],
)
def test_headings_that_look_like_stowage_bays(edited, name, warning, kept, grouped):
    with pytest.warns(qcasp.InputWarning, match=f"{warning}.*Stowage bays"):
        assert qcasp.load_instance(PLANNING / f"{name}.xlsx").vessels[0].workload == kept
    assert edited(name, stowage_bays("no")).vessels[0].workload == kept
    (vessel,) = edited(name, stowage_bays("yes")).vessels
    assert dict(zip(vessel.bay_numbers, vessel.workload, strict=True)) == {
        bay: grouped.get(bay, 0) for bay in range(2, vessel.bay_numbers[-1] + 1, 4)
    }


def test_bays_that_cannot_be_stowage_bays_stay_as_they_are(edited):
    def edit(book):
        stowage_bays("yes")(book)
        book["Workload"]["E1"], book["Workload"]["E2"], book["Workload"]["C2"] = "Bay 04", 9, 5

    with pytest.warns(qcasp.InputWarning, match="bays 2 and 4 would overlap"):
        assert edited("one-hatch", edit).vessels[0].workload == (60, 5, 60, 9)


def test_the_template_groups_bays_into_hatches(cli, tmp_path):
    cli("template", path := tmp_path / "quay.xlsx")
    before, book = qcasp.load_instance(path).vessels[0], openpyxl.load_workbook(path)
    for bay in ("05", 7):
        book["Workload"].append([before.name, bay, 10])
    book.save(path)
    after = qcasp.load_instance(path).vessels[0]
    assert after.bay_numbers == before.bay_numbers
    assert after.workload[1] == before.workload[1] + 20


def test_written_headings_cannot_be_taken_for_the_ships_own(tmp_path):
    vessel = qcasp.Vessel("Heron", [0, 60, 0, 0, 0, 90], bay_numbers=list(range(2, 23, 4)))
    day = attrs.evolve(EXAMPLE, vessels=[vessel])
    qcasp.save_instance(day, tmp_path)
    assert "Place 6" in (tmp_path / "workload.csv").read_text()
    assert qcasp.load_instance(tmp_path) == day


def test_a_strict_workbook_is_read():
    assert qcasp.load_instance(PLANNING / "strict.xlsx") == EXAMPLE


def test_a_hidden_vessel_is_planned_and_told_of():
    with pytest.warns(qcasp.InputWarning, match="though hidden") as caught:
        assert qcasp.load_instance(PLANNING / "hidden-rows.xlsx") == EXAMPLE
    assert '"Vessels": row 6 ("Little Auk")' in str(caught[0].message)


@pytest.mark.parametrize(
    ("thing", "setting", "words"),
    [
        (lambda s: s.column_dimensions["C"], ("hidden", True), "column C, though hidden"),
        (lambda s: s, ("sheet_state", "hidden"), "row 2 .*, though hidden"),
        (lambda s: s["A2"], ("font", openpyxl.styles.Font(strike=True)), "struck through"),
    ],
)
def test_whatever_else_seems_gone_is_told_of(edited, thing, setting, words):
    with pytest.warns(qcasp.InputWarning, match=words):
        edited("time-only", lambda book: setattr(thing(book["Workload"]), *setting))


def test_a_rate_that_no_crane_has():
    with pytest.warns(qcasp.InputWarning, match='120 moves an hour, .* each 15 min, .*"30/h"'):
        qcasp.load_instance(PLANNING / "rate-15min.xlsx")


@pytest.mark.parametrize(
    ("period", "rate", "hourly"),
    [("1 min", 27, "1,620"), ("1 h", "27/min", "1,620"), ("8 h", 28, "3.5")],
)
def test_other_rates_that_no_crane_has(tmp_path, period, rate, hourly):
    data = one_vessel([90], 1, 9, rate=rate) | {"period": period}
    with pytest.warns(qcasp.InputWarning, match=f"makes {hourly} moves an hour"):
        qcasp.load_instance(write_instance(tmp_path / "day.json", data))


def test_rounding_says_what_it_adds_and_how_to_avoid_it(cli, tmp_path):
    outcome = cli("solve", PLANNING / "rounding.toml")
    assert 'adds about 2 h 54 min (94%) to the 3 h 6 min that "Cheap" needs' in outcome.stderr
    assert 'period = "1 min"' in outcome.stderr
    text = (PLANNING / "rounding.toml").read_text().replace("periods = 16", 'periods = "16 h"')
    text = text.replace("period_hours = 1", 'period = "1 min"').replace("= 1200", '= "1200/h"')
    text = text.replace("rate = 30", 'rate = "30/h"').replace("rate = 31", 'rate = "31/h"')
    (tmp_path / "fine.toml").write_text(text)
    outcome = cli("solve", tmp_path / "fine.toml", "--json")
    assert '"contractor": "Cheap"' in outcome.stdout
    assert "warning" not in outcome.stderr + cli("solve", PLANNING / "base.toml").stderr


def test_a_replaced_term_names_each_option_that_it_loses(cli, tmp_path):
    files = (PLANNING / "base.toml", PLANNING / "base-work.csv")
    outcome = cli("check", *files, "--terms", PLANNING / "new-price.toml")
    assert (
        "loses time_weighted = false; to keep the other options, write [[change]]" in outcome.stderr
    )
    assert "37,800" in outcome.stdout
    change = write_json(tmp_path / "a.json", {"change": [{"label": "crane_use", "cost": 300}]})
    outcome = cli("check", *files, "--terms", change)
    assert " 7,800" in outcome.stdout
    assert not outcome.stderr
    replace = write_json(tmp_path / "b.json", {"terms": [{"use": "travel", "cost": 1}]})
    assert "per_bay = 15 and across_idle = true" in cli("check", *files, "--terms", replace).stderr
