"""What cost rows are called, and copies without any."""

import json
import re
import zipfile

import attrs
import openpyxl
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import one_schedule, one_vessel, registry_with, write_instance

MONEY = re.compile(r"(?<![\w.#-])(73,?1[39]|8,?641|81,?8\d\d)|XQZ|[Cc]ost|cheaper|Dearer|[Pp]rice")


def text_of(path):
    if path.suffix != ".xlsx":
        return path.read_text()
    with zipfile.ZipFile(path) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())


@pytest.mark.parametrize(
    ("command", "berth"), [("solve", {}), ("report", {"berth": 1}), ("replan", {})]
)
def test_no_prices_leaves_no_money_in_any_file(cli, tmp_path, command, berth):
    data = one_vessel([10], 1, 3, rate=10) | {"currency": "XQZ", "period_hours": 1}
    data["vessels"][0] |= {"berth_cost": 8641, "contract_cost": {"C1": 73193}, **berth}
    data["start"] = "2026-03-02T06:00"
    data["terms"] = [{"use": "contract", "label": "73193 flat"}, {"use": "berth_time"}]
    day, plan = write_instance(tmp_path / "day.json", data), tmp_path / "plan.json"
    result = qcasp.result_of(qcasp.load_instance(day), one_schedule([1, None, None]))
    for path in (plan, tmp_path / "crew.xlsx"):  # the second is then replaced
        qcasp.save_plan(result, path)
        assert "81834" in MONEY.findall(text_of(path))
    files = [tmp_path / f"crew.{suffix}" for suffix in ("html", "xlsx", "csv", "json")]
    page = {
        "solve": [f"--report={files[0]}"],
        "report": [plan, f"--output={files[0]}"],
        "replan": [plan, "--from=1", "--change-cost=73139", f"--report={files[0]}"],
    }[command]
    outcome = cli(command, day, *page, *(f"--output={each}" for each in files[1:]), "--no-prices")
    assert outcome.exit_code == 0
    for path in files:
        assert "V1" in text_of(path)
        assert not MONEY.search(text_of(path)), path.name
    assert qcasp.load_plan(files[-1]) == result.plan


@attrs.frozen
class ReeferPower(qcasp.TariffTerm):
    name = "reefer_power"
    caption: str = "an option, from before there were captions"

    def tariff(self, pair):
        return qcasp.Tariff(fixed=5)


def test_cost_rows_have_words_and_json_keeps_names(tmp_path):
    terms = [{"use": use} for use in ("berth_time", "reefer_power", "contract")]
    terms += [{"use": "travel", "label": "my_travel", "cost": 1}]
    terms += [{"use": "crane_hire", "label": "Contract price", "cost": 1}]
    day = write_instance(tmp_path / "day.json", one_vessel([1], 1, 1) | {"terms": terms})
    registry = registry_with(terms=[ReeferPower])
    result = qcasp.result_of(qcasp.load_instance(day), one_schedule([1]), registry=registry)
    for name in ("work.xlsx", "plan.json"):
        qcasp.save_plan(result, tmp_path / name)
    rows = [row[0] for row in openpyxl.load_workbook(tmp_path / "work.xlsx")["Costs"].values]
    assert rows[1:-1] == [
        "Time at berth",
        "Reefer power",
        "contract",
        "my_travel",
        "Contract price",
    ]
    costs = json.loads((tmp_path / "plan.json").read_text())["costs"]
    assert list(costs)[:2] == ["berth_time", "reefer_power"]
