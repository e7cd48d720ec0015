"""The tables of keys in docs/formats.md. `python -m tests.support.field_tables` writes them."""

import ast
import inspect
import itertools
import re

import attrs

import qcasp_platform as qcasp
from qcasp_platform.schema import expectation, field_infos, field_types
from qcasp_platform.text import show
from tests.support.helpers import ROOT

PAGE = ROOT / "docs" / "formats.md"
OWNERS = {
    "an instance": qcasp.Instance,
    "the rules": qcasp.Rules,
    "a contractor": qcasp.Contractor,
    "a vessel": qcasp.Vessel,
    "a lot": qcasp.Lot,
}
_OR_ELSE = {
    qcasp.Measure.PER_PERIOD: "a [rate](#units)",
    qcasp.Measure.DURATION: "a [length of time](#units)",
    qcasp.Measure.ALLOWANCE: "a [length of time](#units)",
    qcasp.Measure.MOMENT: "a [date and time](spreadsheets.md#times)",
}


def page_with_tables():
    """Each replaces the table that has its first heading."""
    table = re.compile(r"^\| Key of ([a-z ]+) \|.*\n(?:\|.*\n)*", re.MULTILINE)
    return table.sub(lambda found: _table(found[1]), PAGE.read_text())


def _table(owner):
    cls = OWNERS[owner]
    meanings, annotations = _docstrings(cls), field_types(cls)
    rows = [
        f"| `{key}` | {_takes(annotations[key], info)} | {meanings[key]} | {_default(info)} |\n"
        for key, info in field_infos(cls).items()
    ]
    return f"| Key of {owner} | Takes | Meaning | Default |\n|---|---|---|---|\n{''.join(rows)}"


def _docstrings(cls):
    """Python keeps none for fields, so they are read from the source."""
    [definition] = ast.parse(inspect.getsource(cls)).body
    return {
        field.target.id: " ".join(below.value.value.split()).removesuffix(".")
        for field, below in itertools.pairwise(definition.body)
        if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr)
    }


def _takes(annotation, info):
    return ", or ".join(filter(None, [expectation(annotation), _OR_ELSE.get(info.measure)]))


def _default(info):
    if info.is_required:
        return "required"
    if info.default in (None, ()) or isinstance(info.default, attrs.Factory):
        return "none"
    if isinstance(info.default, tuple):
        return ", ".join(f"`{term.use}`" for term in info.default)
    return "see below" if attrs.has(type(info.default)) else f"`{show(info.default)}`"


if __name__ == "__main__":
    PAGE.write_text(page_with_tables())
