"""Warn of an instance that is valid, but probably not what its author meant."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcasp_platform.errors import InputWarning
from qcasp_platform.problem.data.instance import Instance, notation_of
from qcasp_platform.problem.data.rules import least_gaps
from qcasp_platform.problem.data.stated import Place
from qcasp_platform.problem.data.times import duration
from qcasp_platform.problem.data.vessel import Vessel, need_of
from qcasp_platform.problem.pricing.objective import AppliedTerm
from qcasp_platform.schema import PlainOptions, field_infos
from qcasp_platform.text import show

_COST_FIELDS = [key for key, info in field_infos(Vessel).items() if info.is_cost]
# Rounding distorts a move that it lengthens by both this share and this many minutes.
_TOLERATED_SHARE, _TOLERATED_MINUTES = 0.25, 2
_TOLERATED_STAY_SHARE, _TOLERATED_STAY_MINUTES = 0.1, 20
_FINE_PERIOD_MINUTES = 1


def doubt_unread_costs(instance: Instance, terms: Sequence[AppliedTerm]) -> None:
    read = {field for applied in terms for field in applied.term.reads}
    for field in _COST_FIELDS:
        stated = [each.name for each in instance.vessels if _charges(getattr(each, field))]
        if stated and field not in read:
            _warn(
                f"{stated[0]} has {field}, but no listed term reads it, so it is not priced; "
                "add its term to terms, or remove the field"
            )


def doubt_mixed_units(instance: Instance, options: Mapping[str, PlainOptions]) -> None:
    """`options` are by the label of their term."""
    with_unit, bare = notation_of(instance)
    for label, each in options.items():
        with_unit = with_unit or next((("terms", label, key) for key in each.with_unit), None)
        bare = bare or next((("terms", label, key) for key in each.bare), None)
    if with_unit and bare:
        _warn(
            f"{_named(with_unit)} has a unit, but {_named(bare)} has none, so it counts for each "
            f'period of {duration(instance, 1)}; give it a unit too, as in "27/h" or "90 min"'
        )


def doubt_long_periods(instance: Instance) -> None:
    if instance.period_hours is None:
        return
    real = instance.rules.setup_time + instance.rules.travel_time
    planned = int(least_gaps(instance.rules, 0, 1))
    tolerated = max(_TOLERATED_SHARE * real, _TOLERATED_MINUTES / 60 / instance.period_hours)
    if planned - real > tolerated:
        _warn(
            f"a move to the next bay takes {duration(instance, real)}, but is rounded up to whole "
            f"periods and planned as {duration(instance, planned)}; use a shorter period, such as "
            '"1 min", with all figures in units'
        )


def doubt_rounded_stays(instance: Instance) -> None:
    """Each bay takes whole periods. It is warned of for the pair to whose stay that adds most."""
    hours = instance.period_hours
    if instance.start is None or hours is None or 60 * hours <= _FINE_PERIOD_MINUTES:
        return
    rates = np.array([[each.rate] for each in instance.contractors])
    cranes = np.array([each.cranes for each in instance.contractors])
    found = []
    for vessel in instance.vessels:
        whole = np.ceil(_stays(need_of(vessel, rates, instance.rules), cranes))
        with np.errstate(over="ignore"):
            exact = np.minimum(_stays(np.array(vessel.workload) / rates, cranes), whole)
        tolerated = np.maximum(_TOLERATED_STAY_SHARE * exact, _TOLERATED_STAY_MINUTES / 60 / hours)
        offered = np.array(list(map(vessel.has_offer_from, instance.contractors)))
        if (excess := (whole - exact) * (offered & (whole - exact > tolerated))).any():
            n = int(excess.argmax())
            found.append((excess[n], exact[n], vessel.name, instance.contractors[n].name))
    if found:
        added, needed, ship, firm = max(found)
        minute = 1 / (60 * hours)
        more, real = (duration(instance, minute * round(t / minute)) for t in (added, needed))
        _warn(
            f"rounding each bay up to periods of {duration(instance, 1)} adds about {more} "
            f"({added / needed:.0%}) to the {real} that {show(firm)} needs for {show(ship)}, which "
            'can change who is cheapest; use a shorter period, such as period = "1 min", with '
            'all figures in units, such as "27/h"'
        )


def _stays(work: NDArray[Any], cranes: NDArray[Any]) -> NDArray[np.float64]:
    """[contractor]: with its cranes sharing work[contractor, bay] evenly."""
    return np.array(np.maximum(work.sum(axis=1) / cranes, work.max(axis=1)))


def _named(place: Place) -> str:
    return f"{place[2]} of {show(place[1])}" if place[2:] else place[-1]


def _charges(value: float | dict[str, float] | None) -> bool:
    return any(value.values()) if isinstance(value, dict) else bool(value)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=4)
