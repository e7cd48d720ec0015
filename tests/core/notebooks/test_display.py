import copy
import html
import pickle
import re

import attrs
import pytest
from IPython.lib.pretty import pretty

import qcasp_platform as qcasp
from tests.core.study.made_up import results_of
from tests.support.helpers import AWKWARD_NAMES, QUAY, case, case_plan


@pytest.fixture(scope="module")
def week():
    instance = qcasp.load_instance(QUAY / "week-2.json")
    return qcasp.result_of(instance, qcasp.load_plan(QUAY / "week-2.plan.json"))


@pytest.fixture(scope="module")
def paper():
    return qcasp.result_of(case("shahid-rajaee"), case_plan("shahid-rajaee"))


def thousand_runs(solvers=20):
    costs = {f"s{s}": [100 + s + seed for seed in range(200 // solvers)] for s in range(solvers)}
    return results_of({f"day {n}": costs for n in range(5)})


def text_of(value):
    markup = value._repr_html_()
    tags = set(re.findall(r"<(\w+)", markup))
    assert tags <= {"div", "p", "strong", "bdi", "table", "thead", "tbody", "tr", "th", "td"}
    assert "color" not in markup
    assert "mathjax_ignore" in markup
    return html.unescape(re.sub(r"\s*(<[^>]*>\s*)+", " ", markup))


def test_nothing_large_floods_a_cell(week):
    minutes = qcasp.load_instance(QUAY / "week-3.json")
    problem, results = qcasp.build_problem(minutes), thousand_runs()
    idle = qcasp.PlanBatch.idle(minutes, 1)
    faults = problem.check(idle.plan(minutes, 0))
    lots = [qcasp.Lot(bay, 1) for bay in range(1, 21) for _ in range(5)]
    wordy = attrs.evolve(week, reason="why " * 999, costs={f"term {n}": n for n in range(99)})
    values = [
        *(week, wordy, week.plan, week.plan.vessels[0], minutes, problem, problem.pair(0, 0)),
        *(idle, faults, qcasp.WhatIf(before=week, after=week, kept=faults), results),
        attrs.evolve(results.runs[0], trace=results.runs[0].trace * 500, completions=range(99)),
        qcasp.Study(instances=[minutes] * 9, solvers=[qcasp.Entrant("tlbo")], time_limit=1),
        qcasp.Workload(hatches=range(20), moves=[5] * 20, lots=lots),
    ]
    for value in values:
        assert len(repr(value)) < 1000
        assert type(value).__name__ in repr(value)
        assert pretty(value) == repr(value)


def test_a_repr_tells_what_it_leaves_out(week):
    assert f"objective={week.objective}" in repr(week)
    shown = repr(week.plan)
    assert f"<{len(week.plan.vessels) - shown.count('VesselPlan')} more>" in shown
    assert "vessels=[<Vessel 'V1'>, <Vessel 'V2'>, " in repr(week.instance)
    assert repr(thousand_runs()) == '<StudyResults of "made up": 1,000 runs, 0 missing>'
    assert "moves=[1, 2]" in repr(qcasp.Workload(hatches=[2, 6], moves=[1, 2]))


def test_long_lists_show_their_first_items_and_stay_lists(week):
    found = qcasp.alternatives(week.instance, week.plan, time_limit=0.01)
    for items in (thousand_runs().runs, found):
        assert len(pretty(items)) < 2500 < len(repr(list(items)))
        assert repr(items).startswith(f"[{items[0]!r},")
        assert repr(items).endswith(" more>]")
        assert pickle.loads(pickle.dumps(items)) == copy.deepcopy(items) == list(items)


def test_a_result_shows_its_verdict_vessels_and_costs(paper):
    text = text_of(paper)
    assert f"Total {paper.objective:,.0f}" in text
    assert all(f"{part.name} {part.contractor}" in text for part in paper.plan.vessels)


def test_a_result_without_a_plan_shows_why():
    reason = "<b>V1</b> cannot end in time."
    result = qcasp.Result(
        instance=case("too-short"), status="infeasible", reason=reason, solver="s", seed=0
    )
    assert f"infeasible There is no plan. {reason}" in text_of(result)


def test_a_replan_shows_from_when_and_its_change_cost(paper):
    replanned = attrs.evolve(paper, replanned_from=3, old_plan=paper.plan, change_cost=1250)
    assert "Replanned from period 3: nothing changes. The change cost, 1,250," in text_of(replanned)


def test_long_tables_are_cut(week):
    assert f"... {len(week.plan.vessels) - 11} more" in text_of(week)
    text = text_of(thousand_runs())
    assert "1,000 runs of 20 solvers on 5 instances s0 ranks first" in text
    assert "... 9 more" in text


@pytest.mark.parametrize("costs", [[], [None]])
def test_a_study_without_a_plan_shows(costs):
    assert "No run gave a plan" in text_of(results_of({"day": {"a": costs}}))


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_names_stay_text(name):
    instance = qcasp.Instance(
        name=name,
        periods=1,
        contractors=[qcasp.Contractor(name, 1, 10)],
        vessels=[qcasp.Vessel(name, [10])],
        terms=[qcasp.TermSpec("contract", label=name)],
    )
    result = qcasp.result_of(instance, qcasp.Plan([qcasp.VesselPlan(name, name, [[0]])]))
    assert text_of(result).count(name) == 4
    assert text_of(results_of({"day": {name: [1], "other": [2]}})).count(name) == 2
