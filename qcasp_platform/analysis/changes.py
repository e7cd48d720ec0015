"""How two plans of one line-up differ, call by call."""

from typing import NamedTuple

import numpy as np

from qcasp_platform.analysis.wording import new_end_in_words
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.problem.data.pair import pairs_of
from qcasp_platform.problem.data.plan import Plan
from qcasp_platform.problem.data.quay import conflicts
from qcasp_platform.problem.data.stints import completion_of
from qcasp_platform.text import counted, listed

_MOST_OVERTAKEN = 3


class CallChange(NamedTuple):
    vessel: int
    changes_hands: bool
    later: int
    """By how many periods it ends later; negative if earlier."""
    overtakes: list[str]
    """The vessels that it had to follow, and that now have to follow it."""


def call_changes(instance: Instance, old: Plan, new: Plan) -> list[CallChange]:
    """Of the calls that have another contractor, end or turn."""
    (had, ended, followed), (has, ends, follows) = _calls(instance, old), _calls(instance, new)
    changes = (
        CallChange(
            vessel,
            bool(had[vessel] != has[vessel]),
            int(ends[vessel] - ended[vessel]),
            [instance.vessels[each].name for each in np.flatnonzero(overtaken).tolist()],
        )
        for vessel, overtaken in enumerate(followed & follows.T)
    )
    return [each for each in changes if each.changes_hands or each.later or each.overtakes]


def change_in_words(instance: Instance, change: CallChange) -> str:
    words = ["changes hands"] if change.changes_hands else []
    if change.overtakes:
        words.append(f"goes before {listed(change.overtakes, _MOST_OVERTAKEN)}")
    return ", ".join(words + new_end_in_words(instance, change.later))


def changes_in_brief(instance: Instance, changes: list[CallChange]) -> str:
    if not changes:
        return "Every call keeps its contractor, its turn and its end."
    counts = {
        "change{} hands": sum(each.changes_hands for each in changes),
        "move{} up in the order": sum(bool(each.overtakes) for each in changes),
        "end{} later": sum(each.later > 0 for each in changes),
        "end{} earlier": sum(each.later < 0 for each in changes),
    }
    said = [f"{n:,} {verb.format('s' * (n == 1))}" for verb, n in counts.items() if n]
    rest = len(instance.vessels) - len(changes)
    others = f" Contractor and end stay the same for the other {rest:,}." if rest else ""
    return f"Of {counted(len(instance.vessels), 'call')}, {listed(said)}.{others}"


def _calls(instance: Instance, plan: Plan) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each vessel's contractor and end, and [vessel, other]: whether it has to follow the other."""
    pairs, stints = zip(*pairs_of(instance, plan), strict=True)
    contractor = np.array([pair.contractor_index for pair in pairs])
    end = np.array(list(map(completion_of, stints)))
    return contractor, end, conflicts(pairs, pairs) & (end[:, None] > end)
