"""What every command shares: common arguments, its terminal and plugins, and exit codes."""

import contextlib
import enum
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from qcasp_platform.errors import InputError
from qcasp_platform.plugin.names import DEFAULT_SOLVER

if TYPE_CHECKING:
    from qcasp_platform.cli.terminal import Terminal
    from qcasp_platform.plugin.registry import Registry
    from qcasp_platform.problem.data.instance import Instance

InstanceArgument = Annotated[
    str,
    typer.Argument(metavar="INSTANCE", help="A file, a folder of CSV files, or a bundled name."),
]
PlanArgument = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file, or a work list.")]
TermsOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A TOML file that adds, replaces or drops terms."),
]
SolverOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help=f"Default: {DEFAULT_SOLVER}. `qcasp plugins` lists them."),
]
TimeLimitOption = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="With no budget, the solver's default.")
]
SeedOption = Annotated[int, typer.Option(metavar="N", help="Seeds all random choices.")]
NoPricesOption = Annotated[
    bool, typer.Option("--no-prices", help="Leave all money out of the files, to hand them out.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document, and no more.")]


class Exit(enum.IntEnum):
    NO_VALID_PLAN = 1
    BAD_INPUT = 2
    PLUGIN_FAILED = 3
    INTERRUPTED = 130


class Context(NamedTuple):
    terminal: "Terminal"
    plugin_files: list[Path]

    def registry(self, *, quietly: bool = False) -> "Registry":
        """The installed plugins and those of --plugin, with a warning of each that failed."""
        from qcasp_platform.plugin.registry import Registry

        registry = Registry.installed()
        for file in self.plugin_files:
            registry.load_file(file)
        for failure in () if quietly else registry.failures:
            self.terminal.warn(f"not loaded: {failure}")
        return registry


def read_instance(source: str, terms: Path | None) -> "Instance":
    from qcasp_platform.formats.instances.instance_file import load_instance
    from qcasp_platform.formats.instances.terms_file import apply_terms

    instance = load_instance(source)
    return apply_terms(instance, terms) if terms else instance


def refuse_to_overwrite(output: Path, *inputs: Path | str | None) -> None:
    from qcasp_platform.formats.sheets.contents import sheet_key
    from qcasp_platform.formats.sheets.layout import USUAL_SHEETS

    key = sheet_key(output.name)
    is_sheet = key in USUAL_SHEETS or (key and os.path.exists(output))
    for each in filter(None, inputs):
        with contextlib.suppress(OSError):
            in_csv_folder = is_sheet and output.parent.samefile(each)
            if in_csv_folder or output.samefile(each):
                message = "is an input of this command; save under another name"
                raise InputError(message, source=str(output))
