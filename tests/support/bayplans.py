"""Small BAPLIE files, written for the tests."""

import itertools

HEADS = {"1.5": "1:911:UN:SMDG15", "2.2": "D:95B:UN:SMDG22", "3.1": "D:13B:UN:SMDG31"}


def cell(version, position, load, discharge):
    equipment = ["EQD+CN++45G1+++5"]
    if version == "1.5":
        return [f"LOC+147+{position}::5", f"LOC+6+{load}", f"LOC+12+{discharge}", *equipment]
    ports = [f"LOC+9+{load}:139:6", f"LOC+11+{discharge}:139:6"]
    if version == "3.1":
        return [f"LOC+147+{position}:9711:5", *equipment, *ports, "CNT+8:1"]
    return [f"LOC+147+{position}::5", "MEA+WT++KGM:9000", *ports, *equipment]


def message(cargo, version="2.2", kind="BAPLIE", ship="TERN", extra=()):
    """cargo: (bay, containers, load port, discharge port)."""
    segments = [f"UNH+1+{kind}:{HEADS[version]}", f"TDT+20+07++++++X:103::{ship}", "LOC+5+BEANR"]
    filled = {}
    for bay, count, load, discharge in cargo:
        for _ in range(count):
            filled[bay] = filled.get(bay, 0) + 1
            segments += cell(version, f"{bay:03}{filled[bay]:04}", load, discharge)
    segments += extra
    return [*segments, f"UNT+{len(segments) + 1}+1"]


def interchange(*messages):
    segments = [
        "UNB+UNOA:2+A+B+260302:0600+1",
        *itertools.chain(*messages),
        f"UNZ+{len(messages)}+1",
    ]
    return "".join(f"{segment}'\n" for segment in segments)


ARRIVAL = [
    (1, 2, "BEANR", "NLRTM"),
    (2, 3, "BEANR", "NLRTM"),
    (6, 4, "BEANR", "DEHAM"),
    (17, 5, "BEANR", "NLRTM"),
    (19, 1, "FRLEH", "NLRTM"),
]
DEPARTURE = [(6, 4, "BEANR", "DEHAM"), (6, 7, "NLRTM", "DEHAM"), (22, 9, "NLRTM", "DEHAM")]


def box(position, number="", load="BEANR", discharge="DEHAM", size="22G1", kind="CN"):
    ports = [f"LOC+{code}+{port}" for code, port in ((9, load), (11, discharge)) if port]
    return [f"LOC+147+{position}", *ports, f"EQD+{kind}+{number}+{size}"]


def stowed(*boxes, kind="BAPLIE", function=9, written="2603020600"):
    """A message of single boxes. In a MOVINS, text such as "LOA" begins a section."""
    parts = ([f"HAN+{each}"] if isinstance(each, str) else each for each in boxes)
    head = [f"BGM++1+{function}", f"DTM+137:{written}:201"]
    return message([], kind=kind, extra=[*head, *itertools.chain(*parts)])


MOVINS = stowed(
    "DIS",
    box("0010182", "A", discharge="NLRTM"),
    box("0030182", "B", discharge="NLRTM"),
    "RES",
    box("0020184", "C", size="42G1"),
    "LOA",
    box("0100102", "C", size="42G1"),
    box("0010182", load="NLRTM"),
    "VOI",
    ["LOC+147+0140182"],
    kind="MOVINS",
)
