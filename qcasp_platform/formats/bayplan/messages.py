"""Which of a file's messages make up the bayplan that holds."""

import warnings
from collections.abc import Sequence

from qcasp_platform.errors import InputError, InputWarning
from qcasp_platform.formats.bayplan.edifact import Message, field
from qcasp_platform.text import counted, show

BAPLIE, MOVINS = "BAPLIE", "MOVINS"

# BGM's function codes, and its document code for a part of a ship.
_ADDITION, _REPLACEMENT = "2", "5"
_AMENDMENTS = {"1": "cancels", "3": "deletes cargo from", "4": "changes"}
_PARTIAL = "659"


def bayplans_among(messages: Sequence[Message]) -> list[Message]:
    for kind in (BAPLIE, MOVINS):
        if found := [each for each in messages if each.kind == kind]:
            return found
    if messages:
        kinds = ", ".join(sorted({show(each.kind) for each in messages})[:5])
        raise InputError(f"is a {kinds} message, not a BAPLIE or a MOVINS; ask for one of those")
    return []


def in_force(plans: Sequence[Message], number: int | None, source: str) -> Sequence[Message]:
    """Those of one call add up if they cover different cells. A replacement voids earlier ones."""
    if number is not None and 1 <= number <= len(plans):
        chosen = [plans[number - 1]]
    elif number is None and len(set(map(_call, plans))) == 1:
        chosen = _since_the_last_replacement(plans)
    else:
        raise _several(plans)
    functions = list(map(_function, chosen))
    for function in filter(_AMENDMENTS.__contains__, functions):
        raise InputError(
            f"has a message that {_AMENDMENTS[function]} an earlier bayplan (BGM function "
            f"{function}), and is no bayplan itself; ask for a replacement with the whole ship"
        )
    places = [place for each in chosen for place in _places(each)]
    follows_a_replacement = functions[0] == _REPLACEMENT and set(functions[1:]) - {_ADDITION}
    if len(set(places)) < len(places) or follows_a_replacement:
        raise _several(plans)
    if set(functions) == {_ADDITION} or all(field(m.first("BGM"), 1) == _PARTIAL for m in chosen):
        warnings.warn(
            f"{source} is a partial bayplan, as its BGM segment says, so other cargo may be "
            "missing; ask for that of the whole ship",
            InputWarning,
            stacklevel=2,
        )
    return chosen


def ship_of(plan: Message) -> tuple[str, str]:
    """Its name and its call sign or number. Version 1.5 has them in another element."""
    voyage = plan.first("TDT")
    name, sign = (field(voyage, 8, part) or field(voyage, 4, part) for part in (3, 0))
    return name, sign


def _call(plan: Message) -> tuple[object, ...]:
    return ship_of(plan), field(plan.first("TDT"), 2), field(plan.first("LOC", "5"), 2)


def _function(plan: Message) -> str:
    return field(plan.first("BGM"), 3)


def _since_the_last_replacement(plans: Sequence[Message]) -> list[Message]:
    written = [field(each.first("DTM", "137"), 1, 1) for each in plans]
    order = range(len(plans))
    is_dated = len(set(map(len, written))) == 1
    by_age = [plans[n] for n in (sorted(order, key=written.__getitem__) if is_dated else order)]
    return by_age[max((n for n in order if _function(by_age[n]) == _REPLACEMENT), default=0) :]


def _places(plan: Message) -> set[tuple[str, str]]:
    """A MOVINS may name a cell once in each of its sections."""
    places, section = set(), ""
    for segment in plan.segments:
        if plan.kind == MOVINS and segment.startswith("HAN"):
            section = field(segment, 1)
        elif segment.startswith("LOC") and field(segment, 1) == "147":
            places.add((section, field(segment, 2)))
    return places


def _several(plans: Sequence[Message]) -> InputError:
    listed = "; ".join(
        f"{n}: {show(ship_of(plan)[0])}, voyage {show(field(plan.first('TDT'), 2))}"
        for n, plan in enumerate(plans[:10], 1)
    )
    return InputError(
        f"holds {counted(len(plans), 'bayplan')} ({listed}); "
        "save the one you mean in a file of its own, or pick it with `qcasp workload --message N`"
    )
