"""Who has a name that both a bundled plugin and an outside one use."""

from typing import Literal

Kind = Literal["solver", "encoding", "term"]

RESERVED: dict[Kind, tuple[str, ...]] = {
    "solver": ("de", "decompose", "ga", "pyomo", "tlbo"),
    "encoding": ("paper", "priority"),
    "term": (
        *("berth_time", "contract", "crane_hire", "crane_use", "earliness", "imbalance"),
        *("late_steps", "minimum_gangs", "peak_cranes", "surcharge", "tardiness", "travel"),
        "volume_tariff",
    ),
}
"""The first release's names. It never grows: any other may have been someone else's first."""


def displaced(name: str) -> str:
    """What a bundled plugin is called while an outside one has its name."""
    return f"bundled.{name}"
