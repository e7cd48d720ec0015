"""docs/cli.md, from the commands themselves. `python -m tests.support.cli_reference` writes it."""

from tests.support.helpers import ROOT
from tests.support.surface import commands

PAGE = ROOT / "docs" / "cli.md"

_OPENING = """\
# Commands

INSTANCE is a `.json`, `.toml` or `.xlsx` file, a folder of CSV files, or a name from
`qcasp instances`. With `--json`, standard output is one JSON document; progress and warnings go to
standard error. Every command takes `--help`.
"""


def reference():
    return "\n".join([_OPENING, *(_section(name, each) for name, each in commands().items())])


def _section(name, command):
    arguments = [_shown(each) for each in command.params if not _is_option(each)]
    usage = " ".join([name, *arguments]) if name != "qcasp" else "qcasp [OPTIONS] COMMAND"
    rows = [f"| `{_shown(each)}` | {_meaning(each)} |" for each in command.params]
    return "\n".join([f"## `{usage}`", "", command.help, "", "| | |", "|---|---|", *rows, ""])


def _is_option(parameter):
    return parameter.opts[0].startswith("-")


def _shown(parameter):
    if _is_option(parameter):
        return f"{parameter.opts[0]} {parameter.metavar or ''}".strip()
    name = parameter.metavar + "..." * (parameter.nargs == -1)
    return name if parameter.required else f"[{name}]"


def _meaning(parameter):
    if parameter.required:
        return parameter.help + " Required." * _is_option(parameter)
    has_default = parameter.default is not None and parameter.default is not False
    return parameter.help + f" Default: {parameter.default}." * has_default


if __name__ == "__main__":
    PAGE.write_text(reference())
