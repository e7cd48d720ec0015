"""An instance in which contractors have another number of cranes. They come and go on the right."""

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import attrs

from qcasp_platform.errors import InputError
from qcasp_platform.plugin.names import displaced
from qcasp_platform.problem.data.instance import Instance, TermSpec
from qcasp_platform.problem.data.limits import MAX_CRANES
from qcasp_platform.problem.data.vessel import Contractor, Vessel


def with_cranes(instance: Instance, names: Collection[str], number: float) -> Instance:
    if not (float(number).is_integer() and 1 <= number <= MAX_CRANES):
        message = f"{number:g} is no number of cranes; write whole numbers from 1 to {MAX_CRANES}"
        raise InputError(message, "values")
    count, before = int(number), instance.contractors
    after = [_resized(each, count, before) if each.name in names else each for each in before]
    gone = _known_as(before) - _known_as(after)
    terms = (_without(_with_tables(term, names, count), gone) for term in instance.terms)
    return attrs.evolve(
        instance,
        contractors=after,
        vessels=[_with_starts(each, names, count) for each in instance.vessels],
        terms=list(filter(None, terms)),
    )


def _resized(contractor: Contractor, count: int, everyone: Sequence[Contractor]) -> Contractor:
    names = contractor.crane_names
    if names is not None:
        taken = _known_as(everyone)
        fresh = (name for n in itertools.count(1) if (name := f"extra {n}") not in taken)
        names = _fitted(names, count, fresh)
    return attrs.evolve(contractor, cranes=count, crane_names=names)


def _with_starts(vessel: Vessel, names: Collection[str], count: int) -> Vessel:
    starts = {
        name: _fitted(bays, count, itertools.repeat(None)) if name in names else bays
        for name, bays in vessel.crane_starts.items()
    }
    return attrs.evolve(vessel, crane_starts=starts)


def _with_tables(term: TermSpec, names: Collection[str], count: int) -> TermSpec:
    """A new crane travels at its neighbour's prices. A faulty table is left to the term."""

    def fitted(name: str, cranes: Any) -> Any:
        if name in names and isinstance(cranes, list | tuple) and cranes:
            return _fitted(cranes, count, itertools.repeat(cranes[-1]))
        return cranes

    table = term.options.get("table")
    if term.use != "travel" or not isinstance(table, Mapping):
        return term
    table = {
        vessel: {name: fitted(name, own[name]) for name in own} if isinstance(own, Mapping) else own
        for vessel, own in table.items()
    }
    return attrs.evolve(term, options={**term.options, "table": table})


def _without(term: TermSpec, gone: Collection[str]) -> TermSpec | None:
    """None if it bans only cranes that are gone."""
    cranes = term.options.get("cranes")
    if term.use not in ("no_work", displaced("no_work")) or not isinstance(cranes, list | tuple):
        return term
    left = [crane for crane in cranes if str(crane) not in gone]
    if len(left) == len(cranes):
        return term
    return attrs.evolve(term, options={**term.options, "cranes": left}) if left else None


def _known_as(contractors: Sequence[Contractor]) -> set[str]:
    """The names and places by which a term can mean some crane."""
    places = range(1, max(each.cranes for each in contractors) + 1)
    return {*map(str, places), *(name for each in contractors for name in each.crane_names or ())}


def _fitted(items: Sequence[Any], count: int, more: Iterator[Any]) -> list[Any]:
    return list(itertools.islice(itertools.chain(items, more), count))
