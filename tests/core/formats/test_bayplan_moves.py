"""What cranes really do with a bayplan's cargo, and what only looks like cargo."""

import json
import shutil

import attrs
import openpyxl
import pytest

import qcasp_platform as qcasp
from tests.support.bayplans import MOVINS, box, interchange, stowed
from tests.support.helpers import FIELD, one_vessel, write_instance

BAYPLANS = FIELD / "bayplans"
BOTH = {"arrival": BAYPLANS / "arrival.edi", "departure": BAYPLANS / "departure.edi"}
HERE = {"discharge": "NLRTM"}


@pytest.fixture
def count(tmp_path):
    def run(arrival=(), departure=(), **options):
        files = {}
        for role, messages in (("arrival", arrival), ("departure", departure)):
            if messages:
                files[role] = tmp_path / f"{role}.edi"
                files[role].write_text(interchange(*messages))
        return lots_of(qcasp.load_workload("NLRTM", **files, **options))

    return run


def lots_of(counted):
    return list(map(attrs.astuple, counted.lots))


@pytest.mark.parametrize(
    ("name", "flag", "moves", "warning"),
    [
        ("original-and-replace", "--discharge", {14: 2}, ""),
        ("partial-31", "--discharge", {10: 1}, "is a partial bayplan"),
        ("optional-port", "--discharge", {10: 1}, "1 container with an optional discharge port"),
        ("breakbulk-22", "--discharge", {10: 1}, ""),
        ("roro", "--discharge", {10: 1}, "2 cells of 3 cannot be read"),
        ("bay-999", "--discharge", {10: 1}, "1 cell of 2 cannot be read"),
        ("movins", "--load", {2: 1}, ""),
    ],
)
def test_field_bayplans(cli, name, flag, moves, warning):
    outcome = cli("workload", BAYPLANS / f"{name}.edi", flag, "NLRTM", "--json")
    counted = json.loads(outcome.stdout)
    assert dict(zip(counted["hatches"], counted["workload"], strict=True)) == moves
    assert warning in outcome.stderr
    assert bool(warning) == bool(outcome.stderr)


@pytest.mark.parametrize("function", [1, 3, 4])
@pytest.mark.parametrize("original", [[], [stowed(box("0020182", **HERE))]])
def test_an_amendment_is_never_cargo(count, function, original):
    with pytest.raises(qcasp.InputError, match=f"BGM function {function}"):
        count([*original, stowed(box("0060182", **HERE), function=function)])


def test_the_newest_replacement_holds_with_what_is_added_to_it(count):
    def plan(bay, function, hour):
        return stowed(box(f"{bay:03}0182", **HERE), function=function, written=f"260302{hour}00")

    messages = [plan(10, 5, 14), plan(2, 9, 10), plan(2, 3, 11), plan(6, 5, 12), plan(14, 2, 15)]
    assert count(messages) == [(10, 1, "discharge deck"), (14, 1, "discharge deck")]
    with pytest.warns(qcasp.InputWarning, match="partial"):
        count(messages, message=5)


@pytest.mark.parametrize("cell", ["9990182", "999999", "0029999", "0020182::ZZZ", "0020182::87"])
def test_cells_that_are_no_place_on_a_container_ship(count, cell):
    with pytest.warns(qcasp.InputWarning, match="1 cell of 2"):
        assert len(count([stowed(box(cell, **HERE), box("0060182", **HERE))])) == 1


def test_cargo_without_a_port_is_told_of(count):
    cargo = [
        box("0020182", **HERE),
        box("0020282", discharge=""),
        box("0020382", discharge="UNOPT"),
    ]
    with pytest.warns(qcasp.InputWarning, match='2 containers .* add "UNOPT"'):
        assert count([stowed(*cargo)]) == [(2, 1, "discharge deck")]


def test_each_piece_of_breakbulk_is_a_move_beside_its_flats(count):
    cells = ("0020182", "0020382", "0060182")
    pieces = [box(c, number, kind="BB", **HERE) for number in ("P1", "P2") for c in cells]
    flats = [box(cell, **HERE) for cell in cells[:2]]
    assert count([stowed(*pieces, *flats)]) == [(2, 4, "discharge deck")]


def test_lots_come_in_working_order(count, cli, tmp_path):
    cells = ["0060168", "0060170", "0060272", "0020102"]
    arrival, departure = ([box(c, **port) for c in cells] for port in (HERE, {"load": "NLRTM"}))
    assert count([stowed(*arrival)], [stowed(*departure)]) == [
        (2, 1, "discharge hold"),
        (2, 1, "load hold"),
        (6, 2, "discharge deck"),
        (6, 1, "discharge hold"),
        (6, 1, "load hold"),
        (6, 2, "load deck"),
    ]
    printed = cli("workload", tmp_path / "arrival.edi", "--discharge=NLRTM", "--json").stdout
    assert json.loads(printed)["lots"][1] == {"bay": 6, "containers": 2, "name": "discharge deck"}


@pytest.mark.parametrize(
    ("other", "moves"),
    [
        (box("0070182", **HERE), 1),
        (box("0070182", size="", **HERE), 1),
        (box("0070282", **HERE), 2),
        (box("0070184", **HERE), 2),
        (box("0030182", **HERE), 2),
        (box("0070182", size="42G1", **HERE), 2),
        (box("0070182", "P", kind="BB", **HERE), 2),
    ],
)
def test_twin_lifts(count, other, moves):
    lots = count([stowed(box("0050182", **HERE), other, box("0060102"), box("0020102"))], twin=True)
    assert sum(containers for _, containers, _ in lots) == moves


def test_restows_and_twins_of_a_call():
    with pytest.warns(qcasp.InputWarning, match="1 restow not counted"):
        assert qcasp.load_workload("NLRTM", **BOTH).moves == [2, 2, 0]
    assert qcasp.load_workload("NLRTM", **BOTH, restows=True).moves == [3, 2, 1]
    assert qcasp.load_workload("NLRTM", **BOTH, restows=True, twin=True).moves == [3, 1, 1]


def test_restows_are_told_by_number_even_where_numbers_repeat(count):
    def ship(*cargo):
        return [stowed(*cargo, box("0180102", "X"), box("0180202", "X"))]

    arrival = ship(box("0020182", "X", **HERE), box("0060182", "A"))
    departure = ship(box("0020182", "X", load="NLRTM"), box("0100182", "A", load="NLRTM"))
    assert count(arrival, departure, restows=True) == [
        (2, 1, "discharge deck"),
        (2, 1, "load deck"),
        (6, 1, "discharge deck"),
        (10, 1, "load deck"),
    ]
    with pytest.warns(qcasp.InputWarning, match="no restow can be seen of 1 container"):
        count(ship(box("0020182", **HERE), box("0060182")), departure, restows=True)
    with pytest.warns(qcasp.InputWarning, match="take both bayplans"):
        count(arrival, restows=True)


def test_the_sections_of_a_movins(count, cli, tmp_path):
    with pytest.warns(qcasp.InputWarning, match="1 restow not counted"):
        assert count([MOVINS], [MOVINS]) == [(2, 2, "discharge deck"), (2, 1, "load deck")]
    both = ("--discharge=NLRTM", "--load=NLRTM", "--twin", "--restows", "--json")
    printed = cli("workload", tmp_path / "arrival.edi", *both).stdout
    assert json.loads(printed)["workload"] == [3, 0, 1, 0]
    with pytest.warns(qcasp.InputWarning, match="2 containers to discharge not counted"):
        count(departure=[MOVINS], restows=True)


@pytest.mark.parametrize(
    ("rest", "on"),
    [([], 2), ([box("0060182", "C")], 6), (["LOA", box("0060182")], 6)],
    ids=["no new cell", "a second entry", "a load from elsewhere"],
)
def test_a_restow_in_a_movins_is_one_move_off_and_one_on(count, rest, on):
    loads = ["LOA", box("0100182", load="NLRTM")]
    movins = stowed("SHI", box("0020182", "C"), *rest, *loads, kind="MOVINS")
    expected = [(2, 1, "discharge deck"), (on, 1, "load deck"), (10, 1, "load deck")]
    assert count(departure=[movins], restows=True) == expected


@pytest.mark.parametrize(
    ("section", "words"), [([], 'handling code ""'), (["LOA"], 'no container to load at "NLRTM"')]
)
def test_a_faulty_movins(count, section, words):
    with pytest.raises(qcasp.InputError, match=words):
        count(departure=[stowed(*section, box("0020182"), kind="MOVINS")])


@pytest.mark.filterwarnings("ignore:.*restow not counted")
@pytest.mark.parametrize(
    ("keys", "rules", "workload", "lots"),
    [
        ({}, {}, (2, 2, 0), 0),
        ({}, {"whole_lots": True}, (2, 2, 0), 3),
        ({"twin": True, "restows": True}, {}, (3, 1, 1), 4),
    ],
)
def test_an_instance_keeps_its_counts_unless_it_asks(tmp_path, keys, rules, workload, lots):
    given = {"port": "NLRTM", **{key: str(path) for key, path in BOTH.items()}, **keys}
    path = write_instance(tmp_path / "day.json", one_vessel(given, 2, 20, **rules))
    (vessel,) = qcasp.load_instance(path).vessels
    assert (vessel.workload, len(vessel.lots)) == (workload, lots)


def test_the_template_counts_twins_and_restows(cli, tmp_path):
    shutil.copytree(BAYPLANS, tmp_path, dirs_exist_ok=True)
    cli("template", path := tmp_path / "quay.xlsx")
    book = openpyxl.load_workbook(path)
    row = {"Vessel": "Heron", "Berth": 1, "Ready": "Thu 10:00", "Port": "NLRTM"}
    row |= {"Arrival bayplan": "arrival.edi", "Departure bayplan": "departure.edi"}
    book["Vessels"].append([row.get(heading.value) for heading in book["Vessels"][3]])
    book["Offers"].append(["Heron", 1])
    book.save(path)
    assert qcasp.load_instance(path).vessels[-1].workload == (3, 1, 1)
