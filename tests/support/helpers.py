import csv
import json
import math
import os
from pathlib import Path

import attrs
import numpy as np
import pytest
from hypothesis import currently_in_test_context, note

import qcasp_platform as qcasp
from tests.support import generated, reference

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
RELEASED = ROOT / "tests" / "released"
PUBLIC_BAYPLANS = ROOT.parent / "shared" / "baplie"  # other people's data, so not kept here
CLASSIC = Path(os.environ.get("QCASP_CLASSIC", ROOT.parent / "shared" / "classic"))
needs_classic = pytest.mark.skipif(not CLASSIC.exists(), reason="the classic benchmarks are absent")
FIELD = CASES / "field"
QUAY = CASES / "quay"
QUAY_EXPECTED = {
    row["instance"]: float(row["objective"] or "inf")
    for row in csv.DictReader((QUAY / "expected.csv").read_text().splitlines())
}
EXPECTED = {row["instance"]: row for row in csv.DictReader((CASES / "expected.csv").open())}
OPTIMA = {
    name: float(row["objective"]) for name, row in EXPECTED.items() if row["kind"] == "optimal"
}
BEST_KNOWN = {
    name: float(row["objective"]) for name, row in EXPECTED.items() if row["kind"] == "best known"
}
AWKWARD_NAMES = ["<script>alert(1)</script>", "=1+1", "[bold]x", "$a_$", "شهید رجایی", "中远海运"]


def case_path(name):
    bundled = ROOT / "instances" / "qcasp_instances" / f"{name}.json"
    return bundled if name == "shahid-rajaee" else CASES / f"{name}.json"


def case(name):
    return qcasp.load_instance(case_path(name))


def case_data(name):
    return json.loads(case_path(name).read_text())


def case_plan(name):
    return qcasp.load_plan(CASES / f"{name}.plan.json")


@attrs.frozen
class Tables(qcasp.TariffTerm):
    """Raw tariff tables, by vessel and contractor."""

    name = "tables"
    tariffs: dict

    def tariff(self, pair):
        return qcasp.Tariff(**self.tariffs[pair.vessel.name][pair.contractor.name])


def plugin(**classes):
    """A plugin object, as in plugin(solvers=[...])."""
    hooks = {f"qcasp_{kind}": qcasp.hookimpl(_returning(each)) for kind, each in classes.items()}
    return type("Plugin", (), hooks)()


def _returning(value):
    return lambda self: value


def registry_with(**classes):
    registry = qcasp.Registry.installed()
    registry.register(plugin(**classes))
    assert not registry.failures
    return registry


REGISTRY = registry_with(terms=[Tables])


def instance_of(data):
    if currently_in_test_context():
        note(data)  # shown with a failing example
    return qcasp.Instance.from_data(data)


def problem_of(data):
    return qcasp.build_problem(instance_of(data), REGISTRY)


def plan_of(data):
    return qcasp.Plan(
        qcasp.VesselPlan(
            part["name"],
            part["contractor"],
            [[(bay or 0) - 1 for bay in row] for row in part["cranes"]],
        )
        for part in data["vessels"]
    )


def data_of(plan):
    return {
        "vessels": [
            {
                "name": part.name,
                "contractor": part.contractor,
                "cranes": [[bay + 1 or None for bay in row] for row in part.schedule.tolist()],
            }
            for part in plan.vessels
        ]
    }


def one_vessel(workload, cranes, periods, *, terms=(), rate=1, **rules):
    return {
        "periods": periods,
        "rules": rules,
        "contractors": [{"name": "C1", "cranes": cranes, "rate": rate}],
        "vessels": [{"name": "V1", "workload": workload}],
        "terms": list(terms),
    }


def one_schedule(*rows):
    return plan_of({"vessels": [{"name": "V1", "contractor": "C1", "cranes": rows}]})


def write_json(path, data):
    path.write_text(json.dumps(data))
    return path


def write_instance(path, data):
    return write_json(path, {"format": "qcasp-instance/1"} | data)


def tiny_pair(rng, make=generated.tiny, **sizes):
    """One feasible pair under random tariffs: the instance's data, the pair and its tariff."""
    while True:
        data = make(rng, vessels=1, **sizes)
        if not sizes.get("hard_rules") and rng.random() < 0.7:
            data = generated.with_random_tariffs(rng, data)
        problem = problem_of(data)
        if problem.candidates:
            pair = rng.choice(problem.candidates)
            return data, pair, problem.tariff(pair)


def brute_force(data, pair):
    """The least cost of a pair for each completion period."""
    contractor = data["contractors"][pair.contractor_index]
    return reference.least_by_completion(data, data["vessels"][0], contractor)


def scaled(instance, percent):
    vessels = [
        attrs.evolve(vessel, workload=[load * percent / 100 for load in vessel.workload])
        for vessel in instance.vessels
    ]
    return attrs.evolve(instance, vessels=vessels)


def tiny_case(rng, change=lambda data: data, **sizes):
    """A feasible instance's data, and its optimum by brute force."""
    while True:
        data = change(generated.tiny(rng, **sizes))
        if (optimum := reference.optimum(data)) < math.inf:
            return data, optimum


def solve_data(data, solver, **arguments):
    return qcasp.solve(instance_of(data), solver, registry=REGISTRY, **arguments)


def with_terms(data, *terms):
    return data | {"terms": [*data["terms"], *terms]}


def assert_equals_brute_force(data, result):
    optimum = reference.optimum(data)
    if optimum == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-8))
        assert reference.is_valid(data, data_of(result.plan))


def assert_valid_with_a_true_bound(data, result):
    optimum = reference.optimum(data)
    assert (result.status == "infeasible") == (optimum == math.inf)
    if optimum < math.inf:
        assert result.plan, result.reason
        assert result.bound <= optimum + 1e-8
        assert reference.is_valid(data, data_of(result.plan))


def stints_of(rows):
    """Of a plan file's rows: one for each period of work."""
    return [(crane - 1, bay - 1, t - 1, t) for crane, t, bay in reference.worked(rows)]


def rows_of(stints, cranes, periods):
    """As in a plan file."""
    rows = [[None] * periods for _ in range(cranes)]
    for crane, bay, begin, end in np.reshape(stints, (-1, 4)).astype(int).tolist():
        assert rows[crane][begin:end] == [None] * (end - begin)
        rows[crane][begin:end] = [bay + 1] * (end - begin)
    return rows


def reference_cost(data, pair, rows):
    part = data["vessels"][pair.vessel_index], data["contractors"][pair.contractor_index], rows
    return sum(reference.term_cost(data, term, [part]) for term in data["terms"])
