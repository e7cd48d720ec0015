import json
import re
import textwrap
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydifact.parser import Parser

import qcasp_platform as qcasp
from qcasp_platform.formats.bayplan import edifact
from qcasp_platform.formats.bayplan.hatches import hatch_of_each, with_empty_hatches
from tests.support.bayplans import ARRIVAL, DEPARTURE, interchange, message
from tests.support.helpers import PUBLIC_BAYPLANS, one_vessel, write_instance

CLEAN = interchange(message(ARRIVAL))
EXPECTED = qcasp.Workload(hatches=[2, 6, 10, 14, 18], moves=[5, 0, 0, 0, 6])


@pytest.fixture
def count(tmp_path):
    def run(content, port="NLRTM", **arguments):
        path = tmp_path / "ship.edi"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return qcasp.load_workload(port, arrival=path, **arguments)

    return run


@pytest.mark.skipif(not PUBLIC_BAYPLANS.is_dir(), reason="the public bayplans are not here")
def test_public_bayplans(cli):
    for case in json.loads((PUBLIC_BAYPLANS / "expected.json").read_text()):
        arguments = (PUBLIC_BAYPLANS / case["file"], case["flag"], case["port"], "--json")
        counted = json.loads(cli("workload", *arguments).stdout)
        assert [moves for moves in counted["workload"] if moves] == case["moves"]
        assert len(counted["hatches"]) == len(counted["workload"])


@pytest.mark.parametrize("version", ["1.5", "2.2", "3.1"])
def test_versions(count, version):
    assert count(interchange(message(ARRIVAL, version))) == EXPECTED


def wrapped(text, width):
    return "\r\n".join(re.findall(f".{{1,{width}}}", text.replace("\n", "")))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", ""),
        CLEAN.replace("\n", "\r\n\r\n"),
        textwrap.indent(CLEAN, "  ") + "\x1a",
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("TERN", "MÖWE").encode("cp1252"),
        CLEAN.replace("TERN", "O?'NEIL?'LOC?+147?+0300182??"),
        "UNA:+.? '" + CLEAN,
        "UNA>*.! ~" + CLEAN.translate(str.maketrans(":+'", ">*~")),
        "UNA:+.? \n" + CLEAN.replace("'", ""),
        re.sub(r"147\+0", "147+", CLEAN),
        CLEAN[CLEAN.index("UNH") : CLEAN.index("UNZ")],
        *(wrapped("UNA:+.? '" + CLEAN.replace("TERN", "A?'B"), width) for width in (1, 4, 8, 80)),
    ],
    ids=range(16),
)
def test_ways_of_writing_a_file(count, content):
    assert count(content) == EXPECTED


def test_bundles_are_one_move_and_blocked_cells_none(count):
    bundle = ["LOC+147+0060282::5", *["EQD+CN++45P1+++4", "LOC+11+NLRTM"] * 3]
    blocked = ["LOC+147+0300282::5", "LOC+11+NLRTM"]
    counted = count(interchange(message(ARRIVAL, "3.1", extra=[*bundle, *blocked, *bundle])))
    assert (counted.hatches, counted.moves) == ([2, 6, 10, 14, 18], [5, 1, 0, 0, 6])


def test_a_port_may_have_two_codes(count):
    assert count(CLEAN, "nl rtm, DEHAM").moves == [5, 4, 0, 0, 6]


@pytest.mark.parametrize(
    ("bays", "hatches"),
    [
        ({1, 2, 3, 5, 6}, [2, 2, 2, 6, 6]),
        ({13, 15, 17}, [14, 14, 17]),
        ({1, 3, 4}, [1, 4, 4]),
        ({38, 39, 43, 44}, [38, 38, 44, 44]),
    ],
)
def test_hatches(bays, hatches):
    found = hatch_of_each(bays)
    assert [found[bay] for bay in sorted(bays)] == hatches


def test_empty_hatches_stay_where_there_is_room_for_one():
    assert with_empty_hatches([14, 21, 29, 42]) == [14, 21, 25, 29, 33, 37, 42]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN[: CLEAN.index("LOC+147+017")], r"truncated.*NLRTM \(5\), DEHAM \(4\)"),
        (CLEAN[: CLEAN.index("UNZ")], "truncated"),
        (interchange(message(ARRIVAL, kind="COPRAR")), '"COPRAR" message, not a BAPLIE'),
        (CLEAN.replace("NLRTM", "NLAMS"), r'no container to discharge at "NLRTM".*NLAMS \(11\)'),
        (re.sub(r"147\+\d+", "147+?+NaN", CLEAN), "15 cells of 15 cannot be read"),
        (interchange(message([])), "holds no container"),
        (interchange(message(ARRIVAL), message(DEPARTURE, ship="AUK")), '2 bayplans.*2: "AUK"'),
        (interchange(message(ARRIVAL), message(ARRIVAL)), "2 bayplans"),
        ("Vessel,Bay\n", "not an EDIFACT file"),
        ("UNA++++++" + CLEAN, "six service characters"),
    ],
    ids=range(10),
)
def test_faults(count, content, words):
    with pytest.raises(qcasp.InputError, match=f"ship.edi: .*{words}"):
        count(content)


def test_several_messages(count):
    assert count(interchange(message(ARRIVAL[:2]), message(ARRIVAL[2:]))) == EXPECTED
    two_ships = interchange(message(DEPARTURE, ship="AUK"), message(ARRIVAL))
    assert count(two_ships, message=2) == EXPECTED


def test_a_wrong_count_is_a_warning(count):
    with pytest.warns(qcasp.InputWarning, match='UNT counts "7" segments, but the message has 79'):
        assert count(CLEAN.replace("UNT+79", "UNT+7")) == EXPECTED


def test_an_unreadable_cell_is_a_warning(count):
    with pytest.warns(qcasp.InputWarning, match='1 cell of 15 cannot be read.*"DECK"'):
        assert count(CLEAN.replace("0190001", "DECK")).moves == [5, 0, 0, 5]


@given(st.lists(st.lists(st.text("AB1 +:'?", min_size=1), min_size=1, max_size=3), max_size=4))
def test_the_tokenizer_agrees_with_pydifact(elements):
    parser = Parser()
    elements = [[f"x{value}x" for value in element] for element in elements]
    escaped = ([re.sub(r"([+:'?])", r"?\1", value) for value in each] for each in elements)
    text = "+".join(["FTX", *map(":".join, escaped)]) + "'"
    (ours,) = edifact.segments(text)
    with warnings.catch_warnings(action="ignore"):
        (theirs,) = parser.parse(text)
    for number, element in enumerate(theirs.elements, 1):
        values = element if isinstance(element, list) else [element]
        assert [edifact.field(ours, number, n) for n in range(len(values))] == values
    assert len(theirs.elements) == len(elements)


@pytest.mark.parametrize(("bow", "step"), [("left", 1), ("right", -1)])
def test_an_instance_takes_its_workload_from_bayplans(cli, tmp_path, bow, step):
    (tmp_path / "in.edi").write_text(CLEAN)
    (tmp_path / "out.edi").write_text(interchange(message(DEPARTURE, "3.1")))
    given = {"arrival": "in.edi", "departure": "out.edi", "port": "NLRTM", "bow": bow}
    path = write_instance(tmp_path / "day.json", one_vessel(given, 2, 20))
    (vessel,) = qcasp.load_instance(path).vessels
    assert vessel.workload == (5, 7, 0, 0, 6, 9)[::step]
    assert vessel.bay_numbers == (2, 6, 10, 14, 18, 22)[::step]
    assert "bay 22" in cli("solve", path).stdout


def test_a_missing_bayplan_is_named(tmp_path):
    path = write_instance(
        tmp_path / "day.json", one_vessel({"arrival": "a.edi", "port": "X"}, 1, 9)
    )
    with pytest.raises(
        qcasp.InputError, match=r'day.json: vessels\["V1"\].workload.arrival: .*a.edi'
    ):
        qcasp.load_instance(path)


def test_the_command_lists_the_ports_when_none_is_given(cli, tmp_path):
    (tmp_path / "in.edi").write_text(CLEAN)
    outcome = cli("workload", tmp_path / "in.edi")
    assert outcome.exit_code == 2
    assert "Load ports found: BEANR (14), FRLEH (1)" in outcome.stderr
    assert re.search(
        r"18 +1 +1\nTotal +1", cli("workload", tmp_path / "in.edi", "--load=FRLEH").stdout
    )


def test_bayplans_of_two_ships(count, tmp_path):
    other = interchange(message(DEPARTURE, ship="AUK")).replace("+X:103", "+Y:103")
    (tmp_path / "other.edi").write_text(other)
    with pytest.warns(qcasp.InputWarning, match='"TERN", but .* "AUK"'):
        count(CLEAN, departure=tmp_path / "other.edi")
