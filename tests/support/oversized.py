"""Files past each limit, and instances at each."""

import json
import zipfile

import attrs

import qcasp_platform as qcasp
from tests.support.helpers import case, case_data, case_path, write_json


def _instance(**changes):
    return lambda folder: ["solve", write_json(folder / "a.json", case_data("small-01") | changes)]


def _many(field, count, **entry):
    def write(folder):
        return _instance(**{field: [{"name": f"N{n}", **entry} for n in range(count)]})(folder)

    return write


def _text(name, make):
    def write(folder):
        (folder / name).write_text(make())
        return ["solve", folder / name]

    return write


def _product(vessels, cranes, bays, periods):
    return _instance(
        periods=periods,
        vessels=[{"name": f"V{n}", "workload": [1] * bays} for n in range(vessels)],
        contractors=[{"name": f"C{n}", "cranes": cranes, "rate": 1} for n in range(vessels)],
    )


def _nested(folder):
    vessel = {"name": "V", "workload": [1], "attributes": {"a": json.loads("[" * 40 + "]" * 40)}}
    return _instance(vessels=[vessel])(folder)


def _workbook(rows):
    """The Vessels sheet, with more markup after its last row."""

    def write(folder):
        qcasp.save_instance(case("small-01"), folder / "sound.xlsx")
        with (
            zipfile.ZipFile(folder / "sound.xlsx") as sound,
            zipfile.ZipFile(folder / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        ):
            for name in sound.namelist():
                content = sound.read(name)
                if name.endswith("sheet4.xml"):
                    content = content.replace(b"</sheetData>", rows() + b"</sheetData>")
                book.writestr(name, content)
        return ["solve", folder / "a.xlsx"]

    return write


def _csv(rows):
    def write(folder):
        qcasp.save_instance(case("small-01"), folder / "day")
        with (folder / "day" / "vessels.csv").open("a") as file:
            file.write(rows())
        return ["solve", folder / "day"]

    return write


def _plan(folder):
    vessel = {"name": "V1", "contractor": "C1", "cranes": [[1]] * 100_000}
    plan = write_json(folder / "p.json", {"format": "qcasp-plan/1", "vessels": [vessel]})
    return ["check", case_path("small-01"), plan]


def _study(folder):
    levels = list(range(6, 106))
    grid = ", ".join(f"{key} = {levels}" for key in ("population", "mutated_keys", "mutation_eta"))
    (folder / "s.toml").write_text(
        'instances = ["shahid-rajaee"]\ntime_limit = 1\n'
        f'solvers = [{{use = "ga", grid = {{{grid}}}}}]'
    )
    return ["study", folder / "s.toml", "--out", folder / "out"]


def _bayplan(folder):
    (folder / "a.edi").write_text("'" * 2**26)
    return ["workload", folder / "a.edi", "--load", "NLRTM"]


def _movins(folder):
    (folder / "a.edi").write_text("UNH+1+MOVINS'HAN+LOA'" + "LOC+147'" * 10**6 + "UNT'")
    return ["workload", folder / "a.edi", "--load", "NLRTM"]


PAST_A_LIMIT = {
    "vessels": (_many("vessels", 200_000, workload=[1]), "200,000 entries; the limit is 1,000"),
    "contractors": (_many("contractors", 2001, cranes=1, rate=1), "the limit is 2,000"),
    "bays": (_product(1, 1, 4_000_000, 9), "4,000,000 entries; the limit is 500"),
    "cranes": (_product(1, 10**9, 1, 9), "it must be at most 50"),
    "periods": (_instance(periods=10**12), "it must be at most 100,000"),
    "plan cells": (_product(500, 20, 100, 10_000), "100,000,000; the limit is 4,000,000"),
    "size": (_product(4, 10, 500, 100_000), "2,000,000,000; the limit is 200,000,000"),
    "file size": (_text("a.json", lambda: " " * 2**26), "the limit of 32 MB"),
    "values": (_text("a.json", lambda: "[" + "1," * 10**7), "the limit is 5,000,000"),
    "keys": (_text("a.json", lambda: "[" + "{}," * 4 * 10**6), "the limit is 1,000,000"),
    "TOML values": (_text("a.toml", lambda: "a = [" + "1," * 10**6), "the limit is 300,000"),
    "JSON nesting": (_text("a.json", lambda: "[" * 10**5), "the limit of 32 levels"),
    "TOML nesting": (_text("a.toml", lambda: "a." * 10**6 + "a = 1"), "the limit of 32 levels"),
    "attributes": (_nested, "the limit of 32 levels"),
    "unpacked size": (_workbook(lambda: b" " * 2**27), "the limit is 128 MB"),
    "workbook cells": (
        _workbook(lambda: (b"<row>" + b"<c><v>1</v></c>" * 1000 + b"</row>") * 3000),
        "the limit of 2,500,000",
    ),
    "workbook rows": (
        _workbook(lambda: b"<row><c><v>1</v></c></row>" * 10**6),
        "the limit of 10,000",
    ),
    "CSV cells": (_csv(lambda: ("1," * 999 + "1\n") * 9000), "the limit of 2,500,000"),
    "CSV rows": (_csv(lambda: "V,1\n" * 10**6), "the limit of 10,000"),
    "CSV columns": (_csv(lambda: "," * 10**7), "16,384 columns"),
    "plan rows": (_plan, "100,000 entries; the limit is 50"),
    "runs": (_study, "the limit of 200,000"),
    "a figure in units": (_instance(period="1 s", periods="9 weeks"), "it must be at most 100,000"),
    "classic file": (_text("a.txt", lambda: "[" + "1," * 10**7), "the limit is 5,000,000"),
    "classic tasks": (
        _text("a.txt", lambda: "[1,1]" + ("[" + "1," * 10**5 + "1]") * 2 + "[0][1]"),
        "100,001 task lengths; the limit is",
    ),
    "MOVINS cells": (_movins, "the limit is 250,000"),
    "bayplan": (_bayplan, "the limit of 32 MB"),
}
"""By name: a function that writes into a folder and returns a command, and the refusal."""


def large(name):
    """One dimension far above real use, and the others at terminal size."""
    if name == "500 vessels, 1,000 contractors":
        return qcasp.generate("terminal", vessels=500, contractors=1000)
    if name == "100 bays":
        return qcasp.generate("terminal", bays=100)
    usual = qcasp.generate("terminal")
    if name == "20 cranes":
        return attrs.evolve(
            usual, contractors=[attrs.evolve(c, cranes=20) for c in usual.contractors]
        )
    slow = [attrs.evolve(each, rate=each.rate / 150) for each in usual.contractors]
    return attrs.evolve(usual, periods=10_000, contractors=slow)


LARGE = ["500 vessels, 1,000 contractors", "100 bays", "20 cranes", "10,000 periods"]
