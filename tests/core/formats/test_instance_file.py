import datetime as dt
import json

import attrs
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import EXPECTED, case, case_data, write_json

DELETE = object()


def changed(path, value):
    data = owner = case_data("small-01")
    for step in path[:-1]:
        owner = owner[step]
    if value is DELETE:
        del owner[path[-1]]
    else:
        owner[path[-1]] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["period"], 3, "3.0 is no length of a period"),
        (["periods"], DELETE, "periods: missing; add it as a whole number"),
        (["periods"], 2.5, "periods: 2.5 is not a whole number"),
        (["periods"], True, "periods: expected a number, not true"),
        (["periods"], 10**12, "it must be at most 100,000"),
        (["format"], DELETE, 'format: missing; add it as "qcasp-instance/1"'),
        (["format"], "qcasp-instance/2", "a newer release wrote this file"),
        (["format"], "qcasp-plan/1", "another kind of file"),
        (["start"], "monday", 'start: "monday" is not a date and time'),
        (["rules"], {"idle_cranes": "on rail"}, 'did you mean "on_rail"?'),
        (["vessels"], [], "vessels: [] is empty"),
        (["vessels", 1, "workload", 2], -4, 'vessels["V2"].workload[3]: -4 is negative'),
        (["vessels", 1, "workload"], [0, 0], 'vessels["V2"].workload: [0.0, 0.0] is no work'),
        (["vessels", 1, "workload"], [1e-12], "rounds to no work"),
        (["vessels", 1, "workload"], "12", 'expected a list, not "12"'),
        (["vessels", 0, "berth_cost"], float("nan"), "berth_cost: NaN is not finite"),
        (["vessels", 0, "berth_cost"], 10**400, "is too large"),
        (["vessels", 0, "berth_cost"], "170", "without quotes"),
        (["vessels", 0, "dew"], 1, 'vessels["V1"]: unknown key "dew"'),
        (["vessels", 0, "name"], "V2", 'vessels[2].name: duplicate "V2", as in entry 1'),
        (["vessels", 0, "name"], "\ud800", "half a Unicode character"),
        (["vessels", 0, "contract_cost", "c4"], 1, 'unknown contractor "c4"; did you mean "C4"?'),
        (["contractors", 0, "rate"], 0, 'contractors["C1"].rate: 0 is out of range'),
        (["contractors", 0, "rate"], float("inf"), "Infinity is not finite"),
        (["terms", 0, "use"], "imbalanse", 'unknown term "imbalanse"; did you mean "imbalance"?'),
        (["terms", 0, "use"], "os.system", 'unknown term "os.system"'),
        (["terms", 0, "use"], DELETE, "terms[1].use: missing"),
        (["terms", 0, "costs"], 1, 'terms["imbalance"]: unknown option "costs"; did you mean'),
        (["terms", 0, "cost"], DELETE, 'terms["imbalance"].cost: missing; add it as a number'),
        (["terms", 0, "cost"], -1, 'terms["imbalance"].cost: -1 is negative'),
        (["terms", 0, "label"], "travel", 'duplicate "travel"'),
        (["terms", 0, "vessels"], ["V7"], 'terms["imbalance"].vessels: unknown vessel "V7"'),
        (["terms", 3, "cost"], DELETE, 'terms["travel"].cost: missing'),
        (["terms", 3, "table"], {"V1": {"C2": [[[1]]]}}, "it must be 2 x 6 x 6"),
        (["terms", 3, "table"], {"V1": {"X": []}}, 'unknown contractor "X"'),
    ],
    ids=lambda value: str(value)[:30] if isinstance(value, list) else "",
)
def test_bad_input_gets_one_message_and_exit_code_2(cli, tmp_path, path, value, message):
    file = write_json(tmp_path / "bad.json", changed(path, value))
    outcome = cli("solve", file)
    [line] = outcome.stderr.splitlines()
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert line.startswith(f"error: {file}: ")
    assert message in line


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", b"", "the file is empty"),
        ("a.json", b'{"a": 1,\n}', "not valid JSON"),
        ("a.json", b"[1]", "expected keys with values"),
        ("a.json", b'{"a": 1, "a": 2}', 'the key "a" stands twice'),
        ("a.json", b"[" * 100_000, "nested more deeply than the limit"),
        ("a.json", b'{"a": ' + b"1" * 5000 + b"}", "too many digits"),
        ("a.toml", b"a = ", "not valid TOML"),
    ],
    ids=range(7),
)
def test_unreadable_files(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(qcasp.InputError, match=f"{name}: .*{message}"):
        qcasp.load_instance(tmp_path / name)


def test_a_missing_file_suggests_the_nearest(tmp_path):
    (tmp_path / "monday.json").touch()
    with pytest.raises(qcasp.InputError, match=r'did you mean "monday\.json"'):
        qcasp.load_instance(tmp_path / "mondya.json")
    with pytest.raises(qcasp.InputError, match='did you mean "shahid-rajaee"'):
        qcasp.load_instance("shahid")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings_read_alike(tmp_path, encoding):
    text = json.dumps(changed(["name"], "بندر 港"), indent=1, ensure_ascii=False)
    (tmp_path / "a.json").write_text(text, encoding, newline="\r\n")
    assert qcasp.load_instance(tmp_path / "a.json") == attrs.evolve(
        case("small-01"), name="بندر 港"
    )


@pytest.mark.parametrize("suffix", [".json", ".toml"])
@pytest.mark.parametrize("name", EXPECTED)
def test_saving_loses_nothing(tmp_path, name, suffix):
    instance = attrs.evolve(case(name), start=dt.datetime(2026, 3, 2, 6), currency="€")
    qcasp.save_instance(instance, tmp_path / f"copy{suffix}")
    assert qcasp.load_instance(tmp_path / f"copy{suffix}") == instance


def test_default_terms(tmp_path):
    instance = qcasp.load_instance(write_json(tmp_path / "a.json", changed(["terms"], DELETE)))
    uses = [term.use for term in instance.terms]
    assert uses == ["contract", "tardiness", "earliness", "berth_time"]


def test_a_cost_that_no_term_reads_draws_a_warning(tmp_path):
    instance = qcasp.load_instance(write_json(tmp_path / "a.json", changed(["terms", 6], DELETE)))
    with pytest.warns(qcasp.InputWarning, match="V1 has berth_cost, but no listed term reads it"):
        qcasp.build_problem(instance)


def test_instances_built_in_python_meet_the_same_checks():
    with pytest.raises(qcasp.InputError, match=r"workload\[2\]: -1 is negative"):
        qcasp.Vessel("V1", [3, -1])
