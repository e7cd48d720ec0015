"""The bundled plugins' names, and who has one that an outside plugin uses too."""

from typing import Literal

Kind = Literal["solver", "encoding", "term"]

DEFAULT_SOLVER = "decompose"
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
