"""A process that does runs, one JSON line in and a few out for each. It lives for many runs."""

import contextlib
import functools
import json
import os
import queue
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

from qcasp_platform.errors import InputWarning, PluginError, QcaspError, UnsupportedError, describe
from qcasp_platform.formats.plans.plan_file import plan_data
from qcasp_platform.formats.text.documents import INSTANCE_FORMAT, as_json, without_format
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.plugin.solver import Solver
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.running.budget import Budget
from qcasp_platform.running.encoding import Encoding
from qcasp_platform.running.result import Progress, Result
from qcasp_platform.running.run import RunSetup
from qcasp_platform.schema import public_fields
from qcasp_platform.solving.choice import choose_plugins
from qcasp_platform.solving.resolve import build_problem
from qcasp_platform.solving.solve import solve_problem
from qcasp_platform.study.descendants import ending_descendants
from qcasp_platform.study.environment import dependencies, machine
from qcasp_platform.study.fingerprint import CodeDigests
from qcasp_platform.study.held_plan import packed, trace_entry
from qcasp_platform.study.judging import with_grace

_Send = Callable[..., None]


class _Plugins:
    """The installed plugins, and the files that came with the first task."""

    def __init__(self, parcels: list[dict[str, Any]]) -> None:
        self.registry = Registry.installed()
        self._folder = tempfile.TemporaryDirectory(prefix="qcasp-")
        for number, parcel in enumerate(parcels):
            self.registry.load_file(_unpacked(parcel, Path(self._folder.name, str(number))))
        self._code = CodeDigests(self.registry)
        self._dependencies = functools.cache(self._find_dependencies)

    def differing(self, expected: dict[str, str]) -> list[str]:
        return [name for name in expected if self._code.of(name) != expected[name]]

    def environment(self, names: list[str]) -> dict[str, Any]:
        short = {str(file): file.name for file in self.registry.files}
        origins = {name: self._code.plugins[name].origin for name in names}
        plugins = {name: short.get(origin, origin) for name, origin in origins.items()}
        versions = {key: v for name in names for key, v in self._dependencies(name).items()}
        return machine() | versions | {"plugins": plugins}

    def _find_dependencies(self, name: str) -> dict[str, str]:
        package = self._code.plugins[name].module.partition(".")[0]
        return dependencies(package, self._code.sources(name))

    def close(self) -> None:
        self._folder.cleanup()


def _unpacked(parcel: dict[str, Any], spare: Path) -> Path:
    """The original if it is here unchanged, since it may read data beside it; or else a copy."""
    folder = Path(os.fsdecode(bytes.fromhex(parcel["folder"])))
    sources = {name: bytes.fromhex(content) for name, content in parcel["sources"].items()}
    plugin = str(next(iter(sources)))
    with contextlib.suppress(OSError):
        if all((folder / name).read_bytes() == sources[name] for name in sources):
            return folder / plugin
    for name, content in sources.items():
        (spare / name).parent.mkdir(parents=True, exist_ok=True)
        (spare / name).write_bytes(content)
    return (spare / plugin).resolve()


def _run(task: dict[str, Any], registry: Registry, send: _Send, facts: dict[str, Any]) -> Result:
    """`facts` gets what the run's file should hold, however the run ends."""
    variant = task["variant"]
    instance = Instance.from_data(without_format(task["instance"], INSTANCE_FORMAT))
    solver, encoding = choose_plugins(
        registry, variant["use"], variant["encoding"], variant["options"]
    )
    facts["options"] = _options_of(solver) | (
        _options_of(encoding, "encoding.") if encoding else {}
    )
    send(facts=facts)

    def note_bound(at: Progress) -> None:
        if at.seconds <= with_grace(variant["time_limit"]):
            facts["bound_in_time"] = at.bound

    limits = {key: variant[key] for key in ("time_limit", "max_evaluations")}
    setup = RunSetup(
        encoding=encoding,
        budget=Budget(**limits, threads=task["threads"]),
        seed=task["seed"],
        on_progress=lambda _: send(),
        on_plan=lambda plan, trace: send(held=packed(plan, trace)),
        on_bound=note_bound,
    )
    return solve_problem(build_problem(instance, registry), solver, setup, registry)


def _options_of(plugin: Solver | Encoding, prefix: str = "") -> dict[str, Any]:
    values = attrs.asdict(plugin)
    return {prefix + key: values[field.name] for key, field in public_fields(type(plugin)).items()}


def _attempt(task: dict[str, Any], plugins: _Plugins, send: _Send) -> dict[str, Any]:
    facts = {"environment": plugins.environment(task["code"])}
    started = time.perf_counter()
    try:
        result = _run(task, plugins.registry, send, facts)
    except Exception as error:
        so_far = error.result if isinstance(error, PluginError) else None
        effort = plan_data(so_far)["run"] if so_far else {"seconds": time.perf_counter() - started}
        return facts | {
            "status": "refused" if isinstance(error, UnsupportedError) else "error",
            "reason": str(error) if isinstance(error, QcaspError) else describe(error),
            "traceback": traceback.format_exc(),
            "run": effort,
        }
    return plan_data(result) | facts | {"trace": list(map(trace_entry, result.trace))}


def main() -> None:
    # What plugins read and print must not touch the conversation with the parent.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sys.stdin = Path(os.devnull).open(encoding="utf-8")  # noqa: SIM115
    os.dup2(sys.stdin.fileno(), 0)
    sys.stdout = sys.stderr  # which takes any name, whatever the locale
    warnings.simplefilter("ignore", InputWarning)  # the parent has shown them
    tasks: queue.Queue[bytes] = queue.Queue()
    plugins: _Plugins | None = None

    def listen() -> None:
        for line in requests:
            tasks.put(line)
        with ending_descendants(os.getpid()):  # the parent is done, or was killed
            if plugins:
                plugins.close()
        os._exit(0)

    def send(**message: object) -> None:
        replies.write(json.dumps(message, default=as_json).encode() + b"\n")
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        task = json.loads(tasks.get())
        try:
            plugins = plugins or _Plugins(task["files"])
        except PluginError as error:
            send(unloadable=str(error))
            continue
        if differing := plugins.differing(task["code"]):
            send(differing=differing)
        else:
            send(result=_attempt(task, plugins, send))


if __name__ == "__main__":
    main()
