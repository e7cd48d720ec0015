"""Find plugins, and keep each one's faults away from the others."""

import hashlib
import importlib.util
import inspect
import os
import sys
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any, Self, get_args

import attrs
import pluggy

from qcasp_platform.errors import InputError, PluginError, blamed_on, describe, require_known
from qcasp_platform.plugin import hooks
from qcasp_platform.plugin.honours import fault_in_honours
from qcasp_platform.plugin.names import RESERVED, displaced
from qcasp_platform.plugin.names import Kind as Kind
from qcasp_platform.plugin.options import Option, options_of, summary_of
from qcasp_platform.plugin.solver import Solver
from qcasp_platform.problem.data.instance import COMMON_TERM_KEYS
from qcasp_platform.problem.pricing.term import PlanTerm, TariffTerm
from qcasp_platform.running.budget import BudgetKind
from qcasp_platform.running.encoding import Encoding
from qcasp_platform.schema import build, public_fields
from qcasp_platform.text import show, suggest

DISTRIBUTION = "qcasp-platform"
_FIRST_VERSION_WITH_HONOURS = 2

_BASES: dict[Kind, tuple[type, ...]] = {
    "solver": (Solver,),
    "encoding": (Encoding,),
    "term": (TariffTerm, PlanTerm),
}
_CLASS_SETTINGS: dict[Kind, tuple[str, ...]] = {
    "solver": ("name", "budgets", "default_encoding"),
    "encoding": ("name",),
    "term": ("name", "reads"),
}
_HOOKS: dict[str, Kind] = {f"qcasp_{kind}s": kind for kind in _BASES}


@attrs.frozen
class PluginInfo:
    """A registered solver, encoding or term."""

    kind: Kind
    name: str
    cls: type
    module: str
    """The module whose hook returned it."""
    origin: str
    summary: str
    options: list[Option]


@attrs.frozen
class PluginFailure:
    """A plugin, or one class of it, that was left out."""

    origin: str
    message: str

    def __str__(self) -> str:
        return f"plugin {self.origin}: {self.message}"


class _FaultyPluginError(Exception):
    pass


class Registry:
    """The solvers, encodings and terms that can be named. A new one is empty; see `installed`."""

    def __init__(self) -> None:
        self.failures: list[PluginFailure] = []
        self.files: list[Path] = []
        """The plugins that came from `load_file`."""
        self._entries: dict[Kind, dict[str, PluginInfo]] = {kind: {} for kind in _BASES}
        self._yielding: list[PluginInfo] = []
        """Bundled plugins whose names are not reserved, and so go to any other that has them."""
        self._bundled_origins: set[str] = set()
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(hooks)

    @classmethod
    def installed(cls) -> Self:
        """Load the `qcasp` entry points. The bundled ones go first, for their reserved names."""
        registry = cls()
        # pluggy's own loader stops at the first failure, and drops entry points that share a name.
        for point in sorted(metadata.entry_points(group=hooks.PROJECT), key=_load_order):
            package = f"{point.dist.name} {point.dist.version}" if point.dist else point.value
            origin = f"{point.name} ({package})"
            try:
                plugin = point.load()
            except (Exception, SystemExit) as error:
                registry.failures.append(PluginFailure(origin, describe(error)))
            else:
                registry.register(plugin, origin)
                if point.dist and point.dist.name == DISTRIBUTION:
                    registry._bundled_origins.add(origin)
                    registry._release_unreserved_names()
        return registry

    def register(self, plugin: object, origin: str | None = None) -> None:
        """Add a module or object with hooks. What is wrong with it goes to `failures`."""
        origin = origin or str(getattr(plugin, "__name__", type(plugin).__name__))
        if self._manager.is_registered(plugin):
            return
        name = f"{origin} #{id(plugin)}"
        try:
            _check_version(plugin)
            self._manager.register(plugin, name)
            self._check_hooks(plugin)
            offered = {kind: self._call(hook, plugin) for hook, kind in _HOOKS.items()}
        except (Exception, SystemExit) as error:
            if self._manager.has_plugin(name):
                self._manager.unregister(name=name)
            self._fail(origin, error)
            return
        for kind, classes in offered.items():
            for cls in classes:
                try:
                    self._add(kind, cls, plugin, origin)
                except Exception as error:
                    self._fail(origin, error)

    def load_file(self, path: str | os.PathLike[str]) -> None:
        """Run a Python file as a plugin. Unlike an installed one, a faulty one is an error.

        It can import the modules beside it. Loading it again replaces what it offered before.
        """
        file = Path(path).resolve()
        name = f"qcasp_plugin_file_{hashlib.sha256(os.fsencode(file)).hexdigest()[:12]}"
        spec = importlib.util.spec_from_file_location(name, file)
        if not os.path.isfile(file) or spec is None:
            raise InputError("no such Python file; check the path", source=str(path))
        if str(file.parent) not in sys.path:
            sys.path.append(str(file.parent))  # last, so that it hides nothing installed
        importlib.invalidate_caches()
        self.files = [each for each in self.files if each != file]
        for kind, entries in self._entries.items():
            self._entries[kind] = {key: e for key, e in entries.items() if e.module != name}
        sys.modules[name] = module = importlib.util.module_from_spec(spec)
        with blamed_on(f"plugin {path}"):
            # Not through the loader, whose cache can miss an edit made within the same second.
            exec(compile(file.read_bytes(), file, "exec"), vars(module))
        known = len(self.failures)
        self.register(module, str(path))
        if self.failures[known:]:
            raise PluginError(str(self.failures[known]))
        self.files.append(file)

    def entries(self, kind: Kind) -> Mapping[str, PluginInfo]:
        require_known("kind", kind, _BASES)
        own = self._entries[kind]
        bundled = (_renamed(e) if e.name in own else e for e in self._yielding if e.kind == kind)
        return dict(sorted(({each.name: each for each in bundled} | own).items()))

    def create(self, kind: Kind, name: str, options: Mapping[str, Any] | None = None) -> Any:
        """An instance of a named class, with its options checked."""
        if name not in (entries := self.entries(kind)):
            failed = "".join(f". Not loaded: {failure}" for failure in self.failures)
            raise InputError(f"unknown {kind} {show(name)}; {suggest(name, entries)}{failed}")
        with blamed_on(f"{kind} {show(name)}"):
            return build(entries[name].cls, options or {}, noun="option")

    def _release_unreserved_names(self) -> None:
        for kind, entries in self._entries.items():
            self._yielding += [entries.pop(name) for name in entries.keys() - RESERVED[kind]]

    def _check_hooks(self, plugin: object) -> None:
        callers = self._manager.get_hookcallers(plugin) or []
        marked = [caller.name for caller in callers]
        for caller in callers:
            own = [each for each in caller.get_hookimpls() if each.plugin is plugin]
            # An optional one may be a later release's.
            if (name := caller.name) not in _HOOKS and not all(each.optionalhook for each in own):
                raise _FaultyPluginError(f"unknown hook {name}; {suggest(name, _HOOKS)}")
        for name in _HOOKS:
            if name not in marked and inspect.isroutine(getattr(plugin, name, None)):
                raise _FaultyPluginError(f"{name} is not marked; put @hookimpl above it")
        if not marked:
            raise _FaultyPluginError(f"it has no hook; define one of {', '.join(_HOOKS)}")

    def _call(self, hook: str, plugin: object) -> list[Any]:
        others = self._manager.get_plugins() - {plugin}
        classes: list[Any] = []
        for result in self._manager.subset_hook_caller(hook, others)():
            if not isinstance(result, Iterable):
                raise _FaultyPluginError(f"{hook} must return a list of classes, not {result!r}")
            classes += result
        if not classes and hasattr(plugin, hook):
            raise _FaultyPluginError(f"{hook} returned nothing; return a list of classes")
        return classes

    def _add(self, kind: Kind, cls: Any, plugin: object, origin: str) -> None:
        _check_class(kind, cls)
        _check_honours(kind, cls, plugin)
        if holder := self._entries[kind].get(cls.name):
            message = f"the {kind} name {show(cls.name)} is taken by {holder.origin}; rename it"
            raise _FaultyPluginError(message)
        module = plugin.__name__ if inspect.ismodule(plugin) else plugin.__module__
        info = PluginInfo(kind, cls.name, cls, module, origin, summary_of(cls), options_of(cls))
        self._entries[kind][cls.name] = info

    def _fail(self, origin: str, error: BaseException) -> None:
        message = str(error) if isinstance(error, _FaultyPluginError) else describe(error)
        self.failures.append(PluginFailure(origin, message))


def is_bundled(registry: Registry, info: PluginInfo) -> bool:
    return info.origin in registry._bundled_origins


def _renamed(info: PluginInfo) -> PluginInfo:
    """A subclass, so that results and refusals name the plugin that really ran."""
    name = displaced(info.name)
    cls = type(info.cls.__name__, (info.cls,), {"name": name, "__module__": info.cls.__module__})
    return attrs.evolve(info, name=name, cls=cls)


def _load_order(point: metadata.EntryPoint) -> tuple[bool, str, str]:
    package = point.dist.name if point.dist else ""
    return package != DISTRIBUTION, package, point.name


def _check_version(plugin: object) -> None:
    version = getattr(plugin, "QCASP_API_VERSION", hooks.API_VERSION)
    if type(version) is not int or version < 1:
        message = f"QCASP_API_VERSION is {show(version)}; set it to {hooks.API_VERSION}"
        raise _FaultyPluginError(message)
    if version > hooks.API_VERSION:
        raise _FaultyPluginError(
            f"it needs plugin API version {version}, and this is version {hooks.API_VERSION}; "
            f"upgrade {DISTRIBUTION}"
        )


def _check_honours(kind: Kind, cls: type, plugin: object) -> None:
    """A plugin that may be older than `honours` is free to mean something else by it."""
    knows_it = getattr(plugin, "QCASP_API_VERSION", 1) >= _FIRST_VERSION_WITH_HONOURS
    if knows_it and kind != "term" and (fault := fault_in_honours(cls)):
        raise _FaultyPluginError(fault)


def _check_class(kind: Kind, cls: Any) -> None:
    if not (isinstance(cls, type) and issubclass(cls, _BASES[kind])):
        bases = " or ".join(base.__name__ for base in _BASES[kind])
        raise _FaultyPluginError(f"{cls!r} is not a subclass of {bases}")
    if inspect.isabstract(cls):
        missing = ", ".join(sorted(cls.__abstractmethods__))  # type: ignore[attr-defined]
        raise _FaultyPluginError(f"{cls.__name__} does not define {missing}")
    if settings := [key for key in _CLASS_SETTINGS[kind] if key in public_fields(cls)]:
        message = f"an annotation makes {settings[0]} an option of {cls.__name__}; remove it"
        raise _FaultyPluginError(message)
    name = getattr(cls, "name", None)
    if not (name and isinstance(name, str)):
        raise _FaultyPluginError(f'{cls.__name__} has no name; add a line like name = "mine"')
    declared = inspect.get_annotations(cls).values()
    if "__attrs_attrs__" not in vars(cls) and any("ClassVar" not in str(t) for t in declared):
        raise _FaultyPluginError(f"{cls.__name__} has options; put @attrs.frozen above it")
    if kind == "term" and (taken := set(public_fields(cls)) & set(COMMON_TERM_KEYS)):
        raise _FaultyPluginError(f"the option {min(taken)} of {name} is one that every term has")
    if issubclass(cls, Solver) and not set(cls.budgets) <= set(get_args(BudgetKind)):
        raise _FaultyPluginError(f"the budgets of {name} must be among {get_args(BudgetKind)}")
