"""What `solve` and `replan` share: the flags of a search, and handing out its result."""

import contextlib
import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import qcasp_platform as qcasp
from qcasp_platform.cli.context import (
    Context,
    Exit,
    JsonOption,
    NoPricesOption,
    SeedOption,
    SolverOption,
    TimeLimitOption,
    refuse_to_overwrite,
)
from qcasp_platform.cli.options import parse_options
from qcasp_platform.errors import InputError, PluginError

if TYPE_CHECKING:
    from qcasp_platform.formats.disk.attempts import Attempts
    from qcasp_platform.plugin.registry import Registry
    from qcasp_platform.running.result import Progress, Result


@dataclasses.dataclass(frozen=True)
class Search:
    solver: SolverOption = None
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="For a solver that searches over vectors.")
    ] = None
    option: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="A solver's option, or encoding.KEY=VALUE. Repeatable."
        ),
    ] = None
    time_limit: TimeLimitOption = None
    max_evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after pricing this many plans.")
    ] = None
    seed: SeedOption = 0
    threads: Annotated[int | None, typer.Option(metavar="N", help="Default: all cores.")] = None

    def arguments(self) -> dict[str, Any]:
        """As the library's `solve` and `replan` take them."""
        arguments = dataclasses.asdict(self)
        arguments["options"] = parse_options(arguments.pop("option") or [])
        return arguments


@dataclasses.dataclass(frozen=True)
class HandOuts:
    """Where a result goes."""

    context: Context
    output: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Save the plan (.json) or its work list (.xlsx, .csv). Repeatable."
        ),
    ] = None
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the plan as a page (.html).")
    ] = None
    no_prices: NoPricesOption = False
    as_json: JsonOption = False

    def check_paths(self, *inputs: Path | str | None) -> None:
        from qcasp_platform.formats.plans.plan_file import check_plan_path
        from qcasp_platform.report.entry import check_report_path

        for path in self.output or ():
            check_plan_path(path)
            refuse_to_overwrite(path, *inputs)
        if self.report:
            check_report_path(self.report)

    def watch(self, search: Callable[[Callable[["Progress"], None]], "Result"]) -> "Result":
        """Show a search's progress, and save its best plan if a plugin fails."""
        from qcasp_platform.cli.plan_view import progress_line
        from qcasp_platform.formats.disk.attempts import Attempts

        try:
            with self.context.terminal.status() as show_status:
                return search(lambda progress: show_status(progress_line(progress)))
        except PluginError as error:
            if self.output and error.result and error.result.plan:
                try:
                    with Attempts() as attempts:
                        if saved := self._save(error.result, attempts):
                            note = f"The best plan before the failure is saved in {saved[0]}."
                            self.context.terminal.note(note)
                except InputError as unsaved:
                    self.context.terminal.warn(str(unsaved))
            raise

    def deliver(self, result: "Result", registry: "Registry") -> None:
        from qcasp_platform.cli.plan_view import show_result
        from qcasp_platform.formats.disk.attempts import Attempts
        from qcasp_platform.formats.plans.plan_file import plan_data

        # Last first. Each happens even if one before it fails, as printing into `head` does.
        with Attempts() as attempts, contextlib.ExitStack() as steps:
            if self.report:
                write_report = attempts.attempt()(self._write_report)
                steps.callback(write_report, result, self.report, registry)
            if self.as_json:
                steps.callback(self.context.terminal.json, plan_data(result))
            else:
                steps.callback(show_result, self.context.terminal, result)
            self._save(result, attempts)
        if result.interrupted:
            raise KeyboardInterrupt
        if result.plan is None:
            raise typer.Exit(Exit.NO_VALID_PLAN)

    def _save(self, result: "Result", attempts: "Attempts") -> list[Path]:
        """Returns the files written. Without a plan, that is only a new .json, with the reason."""

        saved = []
        for output in self.output or ():
            if result.plan or (output.suffix.lower() == ".json" and not output.exists()):
                with attempts.attempt():
                    qcasp.save_plan(result, output, prices=not self.no_prices)
                    saved.append(output)
            else:
                self.context.terminal.warn(f"there is no plan, so {output} is left as it was")
        return saved

    def _write_report(self, result: "Result", path: Path, registry: "Registry") -> None:

        if result.plan is None and path.exists():
            self.context.terminal.warn(f"there is no plan, so {path} is left as it was")
            return
        try:
            with self.context.terminal.status() as show_status:
                show_status("Writing the report")
                seconds = 0 if result.interrupted else min(5, 2 + result.seconds / 2)
                qcasp.write_report(
                    result, path, time_limit=seconds, registry=registry, prices=not self.no_prices
                )
        except KeyboardInterrupt:
            qcasp.write_report(result, path, time_limit=0, prices=not self.no_prices)
            raise
        self.context.terminal.note(f"Report: {path}")
