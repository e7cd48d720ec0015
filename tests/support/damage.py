"""Ways to damage a sound file at random."""

import copy
import io
import re
import zipfile

VALUES = [
    *(None, True, False, 0, 1, 2, -1, 7, 0.5, -0.0, 1e-320, 1e15, 1e308, 10**30, 2**31, 2**63),
    *(float("nan"), float("inf"), "", " ", "x", "1", "\0", "\ud800", "x" * 300, "*", "/", ".."),
    *("2026-03-02", "0001-01-01T00:00+23:00", "9999-12-31T23:59", "22:00-06:00", "V1", "C1"),
    *([], [[]], [None], [1], ["x"], [1, [2]], [{}], {}, {"": 1}, {"use": "x"}, {"port": "X"}),
]
FIGURES = [
    *VALUES,
    *(
        "27/h",
        "0/h",
        "-1/h",
        "1e308/s",
        "1e-320/day",
        "/h",
        "27/",
        "27/h/h",
        "nan/h",
        "27/fortnight",
    ),
    *("1 min", "0 s", "-5 min", "1e15 weeks", "1e-9 s", "1 h 30 min", "9" * 400 + " h", "½ h"),
    *("10:00", "24:00", "25:61", "0800", "Mon 10:00", "Sun 2400", "29 Feb 10h00", "31 Feb 1000"),
    *("31-Dec-9999 2400", "01/01/0001 00:00", "Tue 02-Mar-26 1000", "Pacific/Kiritimati"),
]
FRAGMENTS = [
    *(bytes([each]) for each in b"\0\x1a\xff\x80\n\r\t ,;|\"'?+:=-.()[]{}<>&#\\/019e"),
    *("\ufeff", "\u066b", "\u06f3", "\N{SUPERSCRIPT TWO}", "\u2153", "\u2028", "€", "İ"),
    *("", "nan", "inf", "1e999", "9" * 400, "9" * 5000, "1,200", "03/04/2026", "31.12.9999 24:00"),
    *("Total", "Notes", "free", "(continued)", "sep=;\n", '="', "[1,", "#REF!", '"\\ud800"'),
    *("UNA:+.? '", "UNA''''''", "UNH+1+BAPLIE'", "UNT+1+1'", "UNZ'", "LOC+147+", "LOC+11+", "?'"),
    *("HAN+RES'", "HAN+'", "BGM++1+5'", "EQD+BB+A'", "/h", " min", "Mon ", "10h00", "0800", "999"),
]


def damaged_data(rng, data, values=VALUES):
    """JSON data with values replaced, dropped, repeated or moved."""
    data = copy.deepcopy(data)
    for _ in range(rng.randint(1, 2)):
        if not (places := list(_places(data))):
            break
        (parent, key), (source, other) = rng.choice(places), rng.choice(places)
        action = rng.random()
        if action < 0.7:
            parent[key] = copy.deepcopy(rng.choice(values))
        elif action < 0.8:
            del parent[key]
        elif action < 0.9 or isinstance(parent, dict):
            parent[key] = copy.deepcopy(source[other])
        else:
            parent.append(copy.deepcopy(parent[key]))
    return data


def _places(data):
    # Only a long list's head, or its entries would draw all the damage.
    keys = data if isinstance(data, dict) else range(min(len(data), 3))
    for key in keys:
        yield data, key
        if isinstance(data[key], dict | list):
            yield from _places(data[key])


def damaged_bytes(rng, content, words=rb"[\w.]+"):
    """Content with words replaced, and stretches inserted, cut out or repeated."""
    for _ in range(rng.randint(1, 3)):
        fragment = rng.choice(FRAGMENTS)
        fragment = fragment if isinstance(fragment, bytes) else fragment.encode()
        start = rng.randint(0, len(content))
        end = start + rng.choice([1, 1, 5, 80, len(content)])
        action, spans = rng.random(), [each.span() for each in re.finditer(words, content)]
        if action < 0.6 and spans:
            (start, end), other = rng.choice(spans), slice(*rng.choice(spans))
            fragment = fragment if action < 0.4 else content[other]
        elif action < 0.8:
            end = start
        else:
            fragment = content[start:end] * rng.choice([0, 2])
        content = content[:start] + fragment + content[end:]
    return content


def damaged_workbook(rng, content):
    """Mostly still an archive, with one part's values or markup damaged."""
    if rng.random() < 0.15:
        return damaged_bytes(rng, content)
    with zipfile.ZipFile(io.BytesIO(content)) as sound:
        parts = {name: sound.read(name) for name in sound.namelist()}
    sheets = [name for name in parts if "sheet" in name or "Strings" in name]
    name = rng.choice(sheets if rng.random() < 0.7 else list(parts))
    values = rng.choice([rb"(?<=>)[^<]+", rb'(?<==")[^"]*'])
    parts[name] = damaged_bytes(rng, parts[name], values)
    if rng.random() < 0.05:
        del parts[name]
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as book:
        for name, part in parts.items():
            book.writestr(name, part)
    return packed.getvalue()
