"""`qcasp plugins` and `qcasp instances`."""

from typing import TYPE_CHECKING, Any, get_args

import qcasp_platform as qcasp
from qcasp_platform.cli.context import Context, JsonOption
from qcasp_platform.text import show

if TYPE_CHECKING:
    from qcasp_platform.cli.terminal import Terminal
    from qcasp_platform.plugin.registry import PluginInfo, Registry


def plugins(context: Context, as_json: JsonOption = False) -> None:
    """List solvers, encodings and terms, and plugins that failed to load."""
    import attrs

    from qcasp_platform.plugin.registry import Kind

    terminal = context.terminal
    registry = context.registry(quietly=True)
    groups = {f"{kind}s": registry.entries(kind).values() for kind in get_args(Kind)}
    if as_json:
        listed = {
            group: [_as_data(info, registry) for info in infos] for group, infos in groups.items()
        }
        terminal.json({**listed, "failed": list(map(attrs.asdict, registry.failures))})
        return
    for group, infos in groups.items():
        terminal.line(group.capitalize(), "bold underline")
        for info in infos:
            _show_plugin(terminal, info, registry)
        terminal.line()
    terminal.line("Every term also takes label, vessels and contractors.")
    for failure in registry.failures:
        terminal.line(f"Failed to load: {failure}", "red")


def _as_data(info: "PluginInfo", registry: "Registry") -> dict[str, Any]:
    import attrs

    data = attrs.asdict(info, filter=attrs.filters.exclude("cls", "kind", "module"))
    honours = {} if info.kind == "term" else {"honours": _honours(info)}
    return data | honours | {"displaces": _displaces(info, registry)}


def _honours(info: "PluginInfo") -> list[str] | None:
    """None for a solver that has what its encoding has."""
    from qcasp_platform.plugin.honours import honoured_by

    if info.kind == "solver" and getattr(info.cls, "default_encoding", None):
        return None
    return sorted(honoured_by(info.cls))


def _displaces(info: "PluginInfo", registry: "Registry") -> str | None:
    """The present name of the bundled plugin whose name this one took."""
    from qcasp_platform.plugin.names import displaced

    name = displaced(info.name)
    return name if name in registry.entries(info.kind) else None


def _show_plugin(terminal: "Terminal", info: "PluginInfo", registry: "Registry") -> None:
    terminal.line(f"  {info.name}, from {info.origin}", "bold")
    if info.summary:
        terminal.line(f"    {info.summary}")
    if other := _displaces(info, registry):
        terminal.line(f"    It takes the name of a bundled {info.kind}, which is now {other}.")
    if info.kind != "term":
        names = _honours(info)
        words = "what its encoding does" if names is None else ", ".join(names)
        terminal.line(f"    Honours: {words or 'no additions'}")
    for option in info.options:
        default = "" if option.default is None else f", default {show(option.default)}"
        detail = f"{option.type}{', required' if option.required else default}"
        terminal.line(f"    - {option.name} ({detail}){': ' if option.help else ''}{option.help}")


def instances(context: Context, as_json: JsonOption = False) -> None:
    """List the bundled instances and studies."""
    from qcasp_platform.formats.disk.bundled import best_known_plan, bundled_paths
    from qcasp_platform.formats.text.tables import Cell, Table

    terminal = context.terminal
    rows: list[list[Cell]] = []
    for name in qcasp.bundled_instances():
        instance, plan = qcasp.load_instance(name), best_known_plan(name) or {}
        sizes = (len(instance.vessels), len(instance.contractors), instance.periods)
        rows.append([name, *sizes, plan.get("objective"), plan.get("bound")])
    keys = ("name", "vessels", "contractors", "periods", "best_known", "bound")
    if as_json:
        terminal.json([dict(zip(keys, row, strict=True)) for row in rows])
        return
    headings = [key.replace("_", " ").capitalize() for key in keys]
    forms = ("", ",", ",", ",", ",.1f", ",.1f")
    terminal.table(headings, Table("", list(zip(headings, forms, strict=True)), rows).text_rows)
    terminal.line()
    terminal.line(f"Bundled studies: {', '.join(bundled_paths('study'))}")
