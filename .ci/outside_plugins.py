"""Use the three packages of `qcasp new-plugin`, installed beside the wheel."""

import attrs

import qcasp_platform as qcasp

instance = qcasp.Instance(
    periods=4,
    contractors=[qcasp.Contractor("C1", 3, 10)],
    vessels=[qcasp.Vessel("V1", [20, 20, 20], berth_cost=100)],
)
changed = attrs.evolve(instance, terms=[*instance.terms, qcasp.TermSpec("my-term")])
for solver in ("decompose", "pyomo", "tlbo", "ga", "de", "my-solver"):
    budget = None if solver in ("decompose", "pyomo") else 3000
    costs = [
        qcasp.solve(each, solver, max_evaluations=budget).objective for each in (instance, changed)
    ]
    assert costs == [200, 300], f"{solver}: the outside term should make it rest a crane, {costs}"

case = qcasp.load_instance("shahid-rajaee")
assert qcasp.solve(case, "tlbo", encoding="my-encoding", max_evaluations=1000).status == "feasible"
print("Outside plugins work with every solver.")
