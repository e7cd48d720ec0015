"""`qcasp check`."""

import typer

import qcasp_platform as qcasp
from qcasp_platform.cli.context import (
    Context,
    Exit,
    InstanceArgument,
    JsonOption,
    PlanArgument,
    TermsOption,
    read_instance,
)
from qcasp_platform.text import counted


def check(
    context: Context,
    instance: InstanceArgument,
    plan: PlanArgument,
    terms: TermsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Validate and price a plan."""
    import attrs

    from qcasp_platform.cli.plan_view import show_assignment, show_costs, show_hard_rules
    from qcasp_platform.formats.plans.conditions import Conditions
    from qcasp_platform.problem.validity.violation import MAX_VIOLATIONS

    terminal = context.terminal
    loaded = read_instance(instance, terms)
    checked = qcasp.load_plan(plan, loaded)
    problem = qcasp.build_problem(loaded, context.registry())
    assessment = problem.check(checked)
    if as_json:
        terminal.json({"valid": assessment.valid, **attrs.asdict(assessment)})
    else:
        faults = counted(len(assessment.violations), "violation")
        faults += " or more" if len(assessment.violations) == MAX_VIOLATIONS else ""
        terminal.line(f"{plan}: {'valid' if assessment.valid else f'invalid, {faults}'}", "bold")
        for violation in assessment.violations:
            terminal.line(f"- {violation}")
        if assessment.objective is not None:
            show_assignment(terminal, loaded, checked)
            conditions = Conditions(loaded, checked, problem.terms)
            costs = conditions.priced(assessment.costs)
            show_costs(terminal, loaded, costs, assessment.objective)
            if len(assessment.violations) < MAX_VIOLATIONS:  # else more may be broken
                broken = {violation.term for violation in assessment.violations}
                show_hard_rules(terminal, conditions, broken)
    if not assessment.valid:
        raise typer.Exit(Exit.NO_VALID_PLAN)
