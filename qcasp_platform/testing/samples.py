"""Tiny instances that cover the model's rules between them."""

import datetime as dt

import attrs

from qcasp_platform.problem.data.instance import DEFAULT_TERMS, Instance, TermSpec
from qcasp_platform.problem.data.rules import Rules
from qcasp_platform.problem.data.vessel import Contractor, Vessel


def sample_instances() -> list[Instance]:
    """The paper's model; a safety margin; cranes on the rail, with offers and a late ship."""

    def vessel(name: str, workload: list[float], due: int) -> Vessel:
        return Vessel(
            name, workload, due=due, tardiness_cost=50, earliness_income=70, berth_cost=20
        )

    def terms(**travel: object) -> list[TermSpec]:
        priced: dict[str, dict[str, object]] = {
            "imbalance": {"cost": 0.3},
            "crane_use": {"cost": 4},
            "travel": {"cost": 9, **travel},
        }
        return [*DEFAULT_TERMS, *(TermSpec(use, options) for use, options in priced.items())]

    paper = Instance(
        name="the paper's model",
        periods=3,
        period_hours=8,
        start=dt.datetime(2026, 1, 2, 14),
        contractors=[Contractor("C1", 2, 10), Contractor("C2", 1, 17.5), Contractor("C3", 2, 12)],
        vessels=[vessel("V1", [14, 0, 9], 2), vessel("V2", [11, 20], 2)],
        terms=terms(),
    )
    margin = attrs.evolve(
        paper,
        name="a safety margin",
        rules=Rules(safety_margin=1),
        vessels=[vessel("V1", [10, 3, 8, 16], 2), vessel("V2", [7], 3)],
    )
    on_rail = attrs.evolve(
        paper,
        name="cranes on the rail",
        rules=Rules(safety_margin=1, idle_cranes="on_rail"),
        contractors=[Contractor("C1", 3, 10), Contractor("C2", 3, 6), Contractor("C3", 1, 12)],
        vessels=[
            attrs.evolve(vessel("V1", [9, 0, 5, 4], 1), ready=2),
            attrs.evolve(vessel("V2", [6, 5], 2), contract_cost={"C1": 10, "C3": 45}),
        ],
        terms=terms(per_bay=2, across_idle=True),
    )
    return [paper, margin, on_rail]


def sample_lineup() -> Instance:
    """Both vessels are cheapest with one contractor, who can serve them in turn."""
    paper = sample_instances()[0]
    vessels = [
        attrs.evolve(paper.vessels[0], workload=[17, 0, 16], berth=2),
        attrs.evolve(paper.vessels[1], workload=[15, 0], berth=1),
    ]
    return attrs.evolve(paper, name="a line-up", vessels=vessels)
