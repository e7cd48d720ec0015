"""What a whole-plan term sees of a Pyomo model."""

from typing import Any, Protocol


class ModelView(Protocol):
    """Linear expressions over a plan, and a way to add variables and rows.

    Indices count from 0, as in a `PlanBatch`. An expression may be a plain number. Cranes outside
    the term's scope never work.
    """

    def assigned(self, vessel: int, contractor: int) -> Any:
        """1 if that contractor serves the vessel, or else 0."""

    def working(self, vessel: int, crane: int, bay: int, period: int) -> Any:
        """1 if that crane of the vessel's contractor works the bay in the period, or else 0."""

    def cranes_working(self, vessel: int, period: int) -> Any:
        """How many cranes work the vessel in the period."""

    def variable(
        self, lower: float | None = 0, upper: float | None = None, *, integer: bool = False
    ) -> Any:
        """A new variable."""

    def require(self, relation: Any) -> None:
        """Add a linear row, such as `peak >= cranes`."""
