"""The benchmark files of Kim and Park (2004), and of Meisel and Bierwirth (2011).

They hold bracketed lists: a header that ends with travel time and safety margin; each task's length
and its bay; each crane's ready time and its first bay; and one pair for each precedence.
"""

import graphlib
import re
from collections.abc import Sequence
from typing import Any

from qcasp_platform.errors import InputError
from qcasp_platform.formats.text.documents import INSTANCE_FORMAT
from qcasp_platform.problem.data.limits import MAX_BAYS, MAX_CRANES, MAX_LOTS
from qcasp_platform.text import counted, show

_PARTS = ("header", "task lengths", "task bays", "ready times", "first bays")
_LIST = re.compile(r"\[([0-9]{1,9}(?:,[0-9]{1,9})*+)\]")

_Pairs = Sequence[Sequence[int]]


def is_classic(text: str) -> bool:
    return text.lstrip().startswith("[")


def classic_data(text: str) -> dict[str, Any]:
    """One vessel whose tasks are whole lots, and whose stay is the only cost."""
    header, lengths, bays, ready, starts, *pairs = _lists(text)
    _check_sizes(header, lengths, bays, ready, starts)
    if late := [crane for crane, time in enumerate(ready) if time]:
        raise InputError(
            f"crane {late[0] + 1} is ready only at {ready[late[0]]}, and the model's cranes are "
            "all ready with the vessel; use a file whose ready times are 0"
        )
    travel, margin = header[-2:]
    width, workload = max(*bays, *starts), dict.fromkeys(range(1, max(*bays, *starts) + 1), 0)
    for bay, length in zip(bays, lengths, strict=True):
        workload[bay] += length
    vessel = {
        "name": "V1",
        "workload": list(workload.values()),
        "lots": [{"bay": bays[t], "containers": lengths[t]} for t in _working_order(bays, pairs)],
        "crane_starts": {"C1": starts},
        "berth_cost": 1,
    }
    return {
        "format": INSTANCE_FORMAT,
        # Time for the others to make way, and then for one crane to do it all in a sweep.
        "periods": sum(lengths) + travel * (2 * width + (1 + margin) * len(starts)),
        "rules": {
            "safety_margin": margin,
            "idle_cranes": "on_rail",
            "travel_time": travel,
            "whole_lots": True,
        },
        "contractors": [{"name": "C1", "cranes": len(starts), "rate": 1}],
        "vessels": [vessel],
        "terms": [{"use": "berth_time"}],
    }


def _lists(text: str) -> list[list[int]]:
    text = re.sub(r"\s+", "", text)  # lines break inside numbers
    lists, at = list[list[int]](), 0
    while found := _LIST.match(text, at):
        lists.append(list(map(int, found[1].split(","))))
        at = found.end()
    if at < len(text) or len(lists) < len(_PARTS):
        part = _PARTS[len(lists)] if len(lists) < len(_PARTS) else "precedences"
        fault = f"has {show(text[at : at + 40])}" if at < len(text) else "ends"
        raise InputError(
            f"as a classic benchmark file, it {fault} where its {part} should stand; write whole "
            "numbers in brackets, like [1,2], or an instance as JSON in braces"
        )
    return lists


def _check_sizes(
    header: list[int], lengths: list[int], bays: list[int], ready: list[int], starts: list[int]
) -> None:
    if len(header) < 2:
        raise InputError("its header must end with the travel time and the safety margin; add them")
    for first, second, at, most in ((lengths, bays, 1, MAX_LOTS), (ready, starts, 3, MAX_CRANES)):
        sizes = f"has {len(first):,} {_PARTS[at]}"
        if len(first) != len(second):
            raise InputError(f"{sizes} and {len(second):,} {_PARTS[at + 1]}; make them match")
        if len(first) > most:
            raise InputError(f"{sizes}; the limit is {most:,}")
    if beyond := [bay for bay in (*bays, *starts) if not 1 <= bay <= MAX_BAYS]:
        raise InputError(f"names bay {beyond[0]:,}; bays count from 1 to the limit of {MAX_BAYS}")
    if 0 in lengths:
        raise InputError(f"task {lengths.index(0) + 1} has a length of 0; correct or remove it")


def _working_order(bays: list[int], pairs: _Pairs) -> list[int]:
    """The tasks by bay, and within it in the one order that the precedences leave."""
    if odd := [pair for pair in pairs if len(pair) != 2]:
        raise InputError(f"{show(odd[0])} is no precedence; write two tasks, like [1,2]")
    # Some files count tasks from 0. Only the right count keeps every pair within a bay.
    first, stray = min(((n, _astray(bays, pairs, n)) for n in (1, 0)), key=lambda at: len(at[1]))
    if stray:
        raise InputError(
            f"the precedence {show(stray[0])} does not join two tasks of one bay, and the model "
            "orders only the lots within a bay; correct or remove it"
        )
    sorters = {bay: graphlib.TopologicalSorter[int]() for bay in sorted(bays)}
    for task, bay in enumerate(bays):
        sorters[bay].add(task)
    for before, after in pairs:
        sorters[bays[after - first]].add(after - first, before - first)
    order = []
    for bay, sorter in sorters.items():
        try:
            sorter.prepare()
        except graphlib.CycleError:
            raise InputError(f"the precedences of bay {bay} form a circle; correct them") from None
        while free := sorted(sorter.get_ready()):
            if len(free) > 1:
                raise InputError(
                    f"the {counted(bays.count(bay), 'task')} of bay {bay} are only partly ordered, "
                    "and the model works a bay's lots in one fixed order; add precedences, "
                    f"beginning with [{free[0] + first},{free[1] + first}]"
                )
            order += free
            sorter.done(*free)
    return order


def _astray(bays: list[int], pairs: _Pairs, first: int) -> _Pairs:
    bay_of = dict(enumerate(bays, first))
    return [pair for pair in pairs if bay_of.get(pair[0], -1) != bay_of.get(pair[1])]
