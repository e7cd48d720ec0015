"""`qcasp generate`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import qcasp_platform as qcasp
from qcasp_platform.cli.context import Context, SeedOption

Number = Annotated[int | None, typer.Option(metavar="N", help="Default: drawn to suit the size.")]


def generate(
    context: Context,
    size: Annotated[
        Literal["small", "large", "terminal"],
        typer.Option(metavar="NAME", help="small, large or terminal."),
    ] = "small",
    seed: SeedOption = 0,
    vessels: Number = None,
    contractors: Number = None,
    bays: Number = None,
    lumpy: Annotated[
        bool, typer.Option("--lumpy", help="A few heavy bays between empty ones.")
    ] = False,
    on_rail: Annotated[
        bool, typer.Option("--on-rail", help="A safety margin, and idle cranes that take room.")
    ] = False,
    berths: Annotated[
        int | None,
        typer.Option(metavar="N", help="Make a line-up, by default with seven calls a berth."),
    ] = None,
    period: Annotated[
        str | None,
        typer.Option(metavar="LENGTH", help='A line-up\'s, such as "1 min". Default: 1 h.'),
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: print JSON.")
    ] = None,
) -> None:
    """Generate a random instance."""
    from qcasp_platform.formats.instances.instance_file import saved_data
    from qcasp_platform.formats.sheets.books import check_instance_writable

    if output:
        check_instance_writable(output)
    instance = qcasp.generate(
        size,
        seed,
        vessels=vessels,
        contractors=contractors,
        bays=bays,
        lumpy=lumpy,
        on_rail=on_rail,
        berths=berths,
        period=period,
    )
    if output:
        qcasp.save_instance(instance, output)
    else:
        context.terminal.json(saved_data(instance))
