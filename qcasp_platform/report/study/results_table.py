"""The table that the field's papers print: instances, or sets of them, by solvers."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from qcasp_platform.formats.text.tables import Cell, Table
from qcasp_platform.running.result import tolerance
from qcasp_platform.study.measures import Measures

_FIGURES = ("Best", "Mean", "Bound", "Time")
_FORMS = {"Instances": ",", "Time": ".2f"}
_CONTESTED = ("Best", "Mean")

_Figures = dict[tuple[str, str], float | None]
"""By solver, or "" for the instance itself, and heading."""


def of_instances(measures: Measures) -> Table:
    rows = {name: _figures(measures, name) for name in measures.instances}
    return _table("results", "Instance", rows, measures)


def of_sets(measures: Measures) -> Table:
    """Each figure is a mean over the set, and is left out unless all its instances have it."""
    rows = {}
    for name, members in measures.layout.sets.items():
        figures = [_figures(measures, each) for each in members]
        means = {key: _mean([each[key] for each in figures]) for key in figures[0]}
        rows[name] = {("", "Instances"): len(members), **means}
    return _table("sets", "Set", rows, measures)


def _figures(measures: Measures, instance: str) -> _Figures:
    bound = measures.bounds.get(instance)
    figures: _Figures = {
        ("", "Best known"): measures.reference.get(instance),
        ("", "Bound"): None if bound == math.inf else bound,
    }
    for solver in measures.solvers:
        runs = measures.of(instance, solver)
        costs = [run.objective for run in runs]
        own = (
            min((cost for cost in costs if cost is not None), default=None),
            _mean(costs),
            max((run.bound for run in runs if run.bound is not None), default=None),
            _mean([None if math.isnan(run.seconds) else run.seconds for run in runs]),
        )
        figures |= {(solver, heading): value for heading, value in zip(_FIGURES, own, strict=True)}
    return figures


def _mean(values: Sequence[float | None]) -> float | None:
    known = [each for each in values if each is not None]
    return fmean(known) if known and len(known) == len(values) else None


def _table(name: str, noun: str, rows: Mapping[str, _Figures], measures: Measures) -> Table:
    keys = [
        (solver, heading)
        for solver, heading in next(iter(rows.values()))
        if not solver
        or heading in _CONTESTED
        or any(row[solver, heading] is not None for row in rows.values())
    ]
    cells: list[list[Cell]] = [[label, *map(row.get, keys)] for label, row in rows.items()]
    return Table(
        name,
        [(noun, ""), *((h, _FORMS.get(h) or _form(rows, h)) for _, h in keys)],
        cells,
        groups=["", *(solver and measures.marked(solver) for solver, _ in keys)],
        bold={
            (number, column)
            for number, row in enumerate(rows.values())
            for column, key in enumerate(keys, 1)
            if _is_best(row, *key)
        },
    )


def _form(rows: Mapping[str, _Figures], heading: str) -> str:
    """All columns of one heading get the decimals that any needs, so that figures line up."""
    values = [value for row in rows.values() for key, value in row.items() if key[1] == heading]
    exact = (n for n in (0, 1) if all(abs(v - round(v, n)) < 1e-6 for v in filter(None, values)))
    return f",.{next(exact, 2)}f"


def _is_best(row: _Figures, solver: str, heading: str) -> bool:
    if heading not in _CONTESTED or (own := row[solver, heading]) is None:
        return False
    rivals = (value for key, value in row.items() if key[1] == heading and value is not None)
    return own - min(rivals) <= tolerance(own)
