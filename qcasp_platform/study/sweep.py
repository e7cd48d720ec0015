"""Vary one parameter of an instance."""

import attrs

from qcasp_platform.errors import InputError, located, require_known
from qcasp_platform.problem.data.instance import Instance, TermSpec
from qcasp_platform.problem.data.vessel import Vessel
from qcasp_platform.schema.units import in_unit_of, split_key
from qcasp_platform.study.crane_count import with_cranes


def varied(instance: Instance, parameter: str, value: float) -> Instance:
    """A copy with the parameter changed, and a name that says so."""
    name = f"{instance.name}, {parameter} {value:.12g}"
    with located("sweep"):
        return attrs.evolve(_changed(instance, parameter, value), name=name)


def _scaled(vessel: Vessel, factor: float) -> Vessel:
    lots = [attrs.evolve(lot, containers=factor * lot.containers) for lot in vessel.lots if factor]
    return attrs.evolve(vessel, workload=[factor * load for load in vessel.workload], lots=lots)


def _with_option(term: TermSpec, option: str, value: float) -> TermSpec:
    """The value is in the unit that the option has, in its text or in its heading."""
    if option not in term.options:
        headed = (key for key in term.options if (split_key(key) or [None])[0] == option)
        option = next(headed, option)
    old = term.options.get(option)
    new = in_unit_of(old, value) if isinstance(old, str) else value
    return attrs.evolve(term, options={**term.options, option: new})


def _owners_of_cranes(instance: Instance, parameter: str) -> list[str]:
    """A term that has a contractor's name for its label, and an option `cranes`, goes first."""
    if any(f"{t.label}.cranes" == parameter and "cranes" in t.options for t in instance.terms):
        return []
    names = [each.name for each in instance.contractors]
    return [name for name in names if parameter in ("cranes", f"{name}.cranes")]


def _changed(instance: Instance, parameter: str, value: float) -> Instance:
    vessels, contractors = instance.vessels, instance.contractors
    if owners := _owners_of_cranes(instance, parameter):
        return with_cranes(instance, owners, value)
    if parameter == "workload":
        vessels = [_scaled(each, value) for each in vessels]
    elif parameter == "rate":
        contractors = [attrs.evolve(each, rate=value * each.rate) for each in contractors]
    elif parameter == "due":
        if not value.is_integer():
            raise InputError(f"{value} is not a whole number of periods to add", "values")
        vessels = [
            each if each.due is None else attrs.evolve(each, due=max(0, each.due + int(value)))
            for each in vessels
        ]
    else:
        label, _, option = parameter.rpartition(".")
        if not any(term.label == label for term in instance.terms):
            options = [f"{term.label}.{key}" for term in instance.terms for key in term.options]
            cranes = ["cranes", *(f"{each.name}.cranes" for each in contractors)]
            known = ["workload", "rate", "due", *options, *cranes]
            require_known("parameter", parameter, known, "parameter")
        terms = [
            _with_option(term, option, value) if term.label == label else term
            for term in instance.terms
        ]
        return attrs.evolve(instance, terms=terms)
    return attrs.evolve(instance, vessels=vessels, contractors=contractors)
