"""What a plugin declares, who is refused, and who has a name that two plugins use."""

import json

import attrs
import pytest

import qcasp_platform as qcasp
from qcasp_encodings.priority import PriorityEncoding
from qcasp_platform.testing import EncodingTests
from tests.support.helpers import CASES, case, case_plan, one_vessel, plugin, registry_with

TRAVEL, LOTS, PLAIN = case("quay/travel"), case("quay/lots-travel"), case("small-01")
OWN_SEQUENCE = """
import qcasp_platform as qcasp
from qcasp_encodings.priority import PriorityEncoding

class Mine(PriorityEncoding):
    name = "{name}"

@qcasp.hookimpl
def qcasp_encodings():
    return [Mine]
"""


class Old(qcasp.Solver):
    name = "old"

    def solve(self, problem, run):
        run.offer(problem.starting_plan())


@attrs.frozen
class WithAnOption(Old):
    honours: tuple[str, ...] = ("travel",)


def declaring(honours):
    return type("Declaring", (Old,), {"honours": honours})


def solve(instance, solver, **arguments):
    return qcasp.solve(instance, solver, max_evaluations=50, **arguments)


@pytest.mark.parametrize("solver", ["old", Old()])
def test_an_old_solver_is_refused_by_name_with_one_that_would_do(solver):
    registry = registry_with(solvers=[Old])
    message = 'solver "old" does not honour travel and setup time, .*use the solver .*"pyomo"'
    with pytest.raises(qcasp.UnsupportedError, match=message):
        solve(TRAVEL, solver, registry=registry)
    with pytest.raises(qcasp.UnsupportedError, match=message):
        qcasp.what_if(TRAVEL, TRAVEL, solver=solver, registry=registry)
    assert solve(PLAIN, solver, registry=registry).plan


@pytest.mark.parametrize(
    ("name", "rule"), [("break-outage", "forbidden prices"), ("shifts", "shift prices")]
)
def test_old_plugins_are_refused_where_terms_bring_an_addition(name, rule):
    instance = case(f"quay/{name}")
    with pytest.raises(qcasp.UnsupportedError, match=f'"old" does not honour {rule}, .*"pyomo"'):
        solve(instance, Old())
    with pytest.raises(qcasp.UnsupportedError, match=f'"paper" does not honour {rule}, .*"seq'):
        solve(instance, "ga", encoding="paper")


def test_old_plugins_are_refused_on_a_replan():
    old = case_plan("small-01")
    with pytest.raises(
        qcasp.UnsupportedError, match=r'"old" does not honour a fixed past.*"pyomo"'
    ):
        qcasp.replan(PLAIN, old, 2, Old())
    with pytest.raises(qcasp.UnsupportedError, match=r'"paper" does not honour a fixed past.*"seq'):
        qcasp.replan(PLAIN, old, 2, "ga", encoding="paper")


def test_old_plugins_are_refused_on_a_lineup():
    with pytest.raises(qcasp.UnsupportedError, match=r'"old" does not honour berths, .*"pyomo"'):
        solve(case("quay/berths"), Old())
    with pytest.raises(qcasp.UnsupportedError, match=r'"priority" does not honour berths, .*"seq'):
        solve(case("quay/berths"), "ga", encoding="priority")


def test_only_what_is_declared_is_honoured():
    solver = declaring(("travel",))()
    assert solve(TRAVEL, solver).plan
    with pytest.raises(qcasp.UnsupportedError, match="not honour whole lots, which"):
        solve(LOTS, solver)


def test_lots_and_starts_that_bind_nothing_refuse_nobody():
    data = one_vessel([2, 1], 1, 3)
    data["vessels"][0].update(lots=[{"bay": 1, "containers": 1}] * 2, crane_starts={"C1": [2]})
    assert solve(qcasp.Instance.from_data(data), Old()).plan


@pytest.mark.parametrize("encoding", ["priority", PriorityEncoding()])
def test_an_encoding_that_the_user_chose_is_refused(encoding):
    with pytest.raises(qcasp.UnsupportedError, match=r'"priority" .*use the encoding "sequence"'):
        solve(TRAVEL, "tlbo", encoding=encoding)


def test_a_refusal_has_exit_code_2(cli):
    done = cli("solve", CASES / "quay" / "travel.json", "--solver", "ga", "--encoding", "paper")
    assert (done.exit_code, "sequence" in done.stderr) == (2, True)


def test_the_kit_refuses_an_instance_that_the_encoding_does_not_honour():
    batches = EncodingTests.batches.__wrapped__
    with pytest.raises(qcasp.UnsupportedError, match="priority"):
        batches(EncodingTests(), PriorityEncoding(), [TRAVEL], qcasp.Registry.installed())


def test_sequence_stands_in_only_where_the_default_would_be_refused():
    assert [solve(each, "tlbo").encoding for each in (PLAIN, LOTS)] == ["paper", "sequence"]


@pytest.mark.slow
def test_a_study_chooses_the_encoding_and_refuses_by_instance(tmp_path):
    entrants = [qcasp.Entrant("tlbo"), qcasp.Entrant("tlbo", label="named", encoding="priority")]
    study = qcasp.Study(instances=[PLAIN, TRAVEL], solvers=entrants, seeds=1, max_evaluations=200)
    qcasp.run_study(study, tmp_path, jobs=1)
    runs = qcasp.load_study_results(tmp_path).runs
    assert [(run.encoding, run.status) for run in runs] == [
        ("paper", "feasible"),
        ("priority", "feasible"),
        ("sequence", "feasible"),
        ("priority", "refused"),
    ]
    stored = json.loads((tmp_path / "runs" / f"{runs[2].key}.json").read_text())
    assert stored["run"]["encoding"] == "sequence"
    layout = json.loads((tmp_path / "study.json").read_text())
    assert layout["variants"][0]["encoding"] == "paper, sequence"


NOT_DECLARATIONS = [
    (WithAnOption, "an annotation makes honours an option"),
    (declaring("travel"), "must be a tuple"),
    (declaring(lambda self: 1), "must be a tuple"),
    (declaring(("travel", "whole_lot")), 'did you mean "whole_lots"'),
    (declaring([["travel"]]), "unknown name"),
]


@pytest.mark.parametrize(("cls", "complaint"), NOT_DECLARATIONS)
def test_a_plugin_for_this_version_must_declare_well(cls, complaint):
    registry, faulty = qcasp.Registry(), plugin(solvers=[cls])
    faulty.QCASP_API_VERSION = 2
    registry.register(faulty)
    assert complaint in registry.failures[0].message


@pytest.mark.parametrize(("cls", "complaint"), NOT_DECLARATIONS)
def test_an_older_plugin_may_have_its_own_use_for_the_name(cls, complaint):
    registry = registry_with(solvers=[cls])
    assert solve(PLAIN, "old", registry=registry).plan
    with pytest.raises(qcasp.UnsupportedError, match=complaint):
        solve(TRAVEL, "old", registry=registry)


def test_an_outside_sequence_wins_its_name_and_the_bundled_one_still_stands_in():
    class Mine(PriorityEncoding):
        name = "sequence"

    registry = registry_with(encodings=[Mine])
    assert type(registry.create("encoding", "sequence")) is Mine
    assert solve(TRAVEL, "tlbo", registry=registry).encoding == "bundled.sequence"
    with pytest.raises(qcasp.UnsupportedError, match=r'use the encoding "bundled\.sequence"'):
        solve(TRAVEL, "tlbo", encoding="sequence", registry=registry)
    registry.register(plugin(encodings=[Mine]))
    assert "is taken" in registry.failures[0].message


def test_a_file_wins_the_name_until_it_gives_it_up(tmp_path):
    registry, file = qcasp.Registry.installed(), tmp_path / "mine.py"
    for name, holder in [("sequence", "Mine"), ("other", "SequenceEncoding")]:
        file.write_text(OWN_SEQUENCE.format(name=name))
        registry.load_file(file)
        assert registry.entries("encoding")["sequence"].cls.__name__ == holder
    file.write_text(OWN_SEQUENCE.format(name="priority"))
    with pytest.raises(qcasp.PluginError, match="is taken"):
        registry.load_file(file)


def test_plugins_lists_what_each_honours_and_whose_name_was_taken(cli, tmp_path):
    (file := tmp_path / "mine.py").write_text(OWN_SEQUENCE.format(name="sequence"))
    listed = json.loads(cli("--plugin", file, "plugins", "--json").stdout)
    found = {each["name"]: each for each in listed["solvers"] + listed["encodings"]}
    honours = [found[name]["honours"] for name in ("tlbo", "sequence", "bundled.sequence")]
    assert honours == [
        None,
        ["shift_prices"],
        ["berths", "forbidden", "past", "shift_prices", "travel", "whole_lots"],
    ]
    assert found["sequence"]["displaces"] == "bundled.sequence"
    text = " ".join(cli("--plugin", file, "plugins").stdout.split())
    assert "Honours: berths, forbidden, past, shift_prices, travel, whole_lots" in text
    assert "which is now bundled.sequence" in text
