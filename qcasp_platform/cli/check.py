"""`qcasp check`."""

import typer

from qcasp_platform.cli.context import (
    Exit,
    InstanceArgument,
    JsonOption,
    PlanArgument,
    TermsOption,
    command_terminal,
    load_registry,
    read_instance,
)
from qcasp_platform.text import counted


def check(
    context: typer.Context,
    instance: InstanceArgument,
    plan: PlanArgument,
    terms: TermsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Validate and price a plan."""
    import attrs

    import qcasp_platform as qcasp
    from qcasp_platform.cli.plan_view import show_assignment, show_costs
    from qcasp_platform.problem.validity.violation import MAX_VIOLATIONS

    with command_terminal(context) as terminal:
        loaded = read_instance(instance, terms)
        checked = qcasp.load_plan(plan, loaded)
        assessment = qcasp.check(loaded, checked, registry=load_registry(context, terminal))
        if as_json:
            terminal.json({"valid": assessment.valid, **attrs.asdict(assessment)})
        else:
            faults = counted(len(assessment.violations), "violation")
            faults += " or more" * (len(assessment.violations) == MAX_VIOLATIONS)
            terminal.line(
                f"{plan}: {'valid' if assessment.valid else f'invalid, {faults}'}", "bold"
            )
            for violation in assessment.violations:
                terminal.line(f"- {violation}")
            if assessment.objective is not None:
                show_assignment(terminal, loaded, checked)
                show_costs(terminal, loaded, assessment.costs, assessment.objective)
        if not assessment.valid:
            raise typer.Exit(Exit.NO_VALID_PLAN)
