"""Choose a solver and its encoding, and refuse those that do not honour an instance's rules."""

from collections.abc import Mapping
from typing import Any

from qcasp_platform.errors import InputError, Key, UnsupportedError, located
from qcasp_platform.plugin.honours import fault_in_honours, honoured_by
from qcasp_platform.plugin.names import DEFAULT_SOLVER, Kind, displaced
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.plugin.solver import Solver
from qcasp_platform.problem.data.rules import ADDITIONS
from qcasp_platform.running.encoding import Encoding
from qcasp_platform.text import show

_FALLBACK_ENCODING = "sequence"
_ENCODING_PREFIX = "encoding."


def choose_plugins(
    registry: Registry,
    solver: str | Solver | None,
    encoding: str | Encoding | None,
    options: Mapping[str, Any],
    additions: frozenset[str] = frozenset(),
) -> tuple[Solver, Encoding | None]:
    """Where the user chose no encoding, one that honours `additions` stands in for the default."""
    if "encoding" in options:
        raise InputError(
            "the encoding is not among the options; name it beside them. Write an option of its "
            'own as "encoding.KEY", in a file with the quotes'
        )
    own = {key: value for key, value in options.items() if not key.startswith(_ENCODING_PREFIX)}
    others = {key.removeprefix(_ENCODING_PREFIX): options[key] for key in options if key not in own}
    chosen = _plugin(registry, "solver", DEFAULT_SOLVER if solver is None else solver, own)
    if chosen.default_encoding is None:
        if encoding is not None or others:
            raise InputError(f"solver {show(chosen.name)} uses no encoding; leave the encoding out")
        return chosen, None
    named = chosen.default_encoding if encoding is None else encoding
    decoder = _plugin(registry, "encoding", named, others)
    # Setting the default's options is choosing it.
    if encoding is None and not others and not additions <= honoured_by(type(decoder)):
        able = _able(registry, "encoding", additions)
        # An outside plugin that took the name is a stranger, which the user did not ask for.
        for name in (displaced(_FALLBACK_ENCODING), _FALLBACK_ENCODING):
            if name in able:
                return chosen, registry.create("encoding", name)
    return chosen, decoder


def require_honoured(
    plugin: Solver | Encoding, additions: frozenset[str], registry: Registry | None
) -> None:
    if not (missing := additions - honoured_by(type(plugin))):
        return
    registry = registry or Registry.installed()
    kind: Kind = "solver" if isinstance(plugin, Solver) else "encoding"
    rules = ", or ".join(words for name, words in ADDITIONS.items() if name in missing)
    fix = f"no installed {kind} does"
    if able := _able(registry, kind, additions):
        fix = f"use the {kind} {' or '.join(map(show, able))}"
    fault = fault_in_honours(type(plugin))
    raise UnsupportedError(
        f"{kind} {show(plugin.name)} does not honour {rules}, which this instance has; {fix}"
        + (f". If it is meant to: {fault}" if fault else "")
    )


def _able(registry: Registry, kind: Kind, additions: frozenset[str]) -> list[str]:
    entries = registry.entries(kind)
    return [name for name in entries if additions <= honoured_by(entries[name].cls)]


def _plugin(registry: Registry, kind: Kind, given: object, options: Mapping[str, Any]) -> Any:
    if isinstance(given, str):
        known = given in registry.entries(kind)
        with located(*(kind, Key(given)) if known else ()):
            return registry.create(kind, given, options)
    if not isinstance(given, Solver if kind == "solver" else Encoding):
        raise InputError(f"expected a name, or an object of a class of {kind}, not {given!r}", kind)
    if not hasattr(given, "name"):
        raise InputError(f'{type(given).__name__} has no name; add a line like name = "mine"', kind)
    if options:
        raise InputError(f"options go with a {kind}'s name; set them on the object instead")
    return given
