"""A process that does runs, one JSON line in and a few out for each. It lives for many runs."""

import contextlib
import functools
import json
import os
import platform
import queue
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

from qcasp_platform.errors import InputWarning, PluginError, QcaspError, UnsupportedError, describe
from qcasp_platform.formats.plans.plan_file import plan_data
from qcasp_platform.formats.text.documents import INSTANCE_FORMAT, without_format
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.running.budget import Budget
from qcasp_platform.running.run import RunSetup
from qcasp_platform.solving.choice import choose_plugins
from qcasp_platform.solving.resolve import build_problem
from qcasp_platform.solving.solve import solve_problem
from qcasp_platform.study.fingerprint import CodeDigests

_LIBRARIES = ("qcasp-platform", "numpy", "numba", "pymoo", "pyomo", "highspy")


class _Plugins:
    """The installed plugins, and the files that came with the first task."""

    def __init__(self, parcels: list[dict[str, Any]]) -> None:
        self.registry = Registry.installed()
        self._folder = tempfile.TemporaryDirectory(prefix="qcasp-")
        for number, parcel in enumerate(parcels):
            self.registry.load_file(_unpacked(parcel, Path(self._folder.name, str(number))))
        self._code = CodeDigests(self.registry)

    def differing(self, expected: dict[str, str]) -> list[str]:
        return [name for name in expected if self._code.of(name) != expected[name]]

    def origins(self, names: list[str]) -> dict[str, str]:
        short = {str(file): file.name for file in self.registry.files}
        origins = {name: self._code.plugins[name].origin for name in names}
        return {name: short.get(origin, origin) for name, origin in origins.items()}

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


@functools.cache
def _environment() -> dict[str, Any]:
    return {
        "machine": f"{platform.platform()}, {os.cpu_count()} cores",
        "host": platform.node(),
        "python": platform.python_version(),
        **{name: metadata.version(name) for name in _LIBRARIES},
    }


def _run(task: dict[str, Any], registry: Registry, beat: Callable[[], None]) -> dict[str, Any]:
    variant = task["variant"]
    instance = Instance.from_data(without_format(task["instance"], INSTANCE_FORMAT))
    solver, encoding = choose_plugins(
        registry, variant["use"], variant["encoding"], variant["options"]
    )
    limits = {key: variant[key] for key in ("time_limit", "max_evaluations")}
    setup = RunSetup(
        encoding=encoding,
        budget=Budget(**limits, threads=task["threads"]),
        seed=task["seed"],
        on_progress=lambda _: beat(),
    )
    result = solve_problem(build_problem(instance, registry), solver, setup, registry)
    trace = [[round(at.seconds, 6), at.evaluations, at.objective] for at in result.trace]
    return plan_data(result) | {"trace": trace}


def _attempt(task: dict[str, Any], plugins: _Plugins, beat: Callable[[], None]) -> dict[str, Any]:
    started = time.perf_counter()
    try:
        document = _run(task, plugins.registry, beat)
    except Exception as error:
        document = {
            "status": "refused" if isinstance(error, UnsupportedError) else "error",
            "reason": str(error) if isinstance(error, QcaspError) else describe(error),
            "traceback": traceback.format_exc(),
            "run": {"seconds": round(time.perf_counter() - started, 6)},
        }
    return document | {"environment": _environment() | {"plugins": plugins.origins(task["code"])}}


def main() -> None:
    # What plugins read and print must not touch the conversation with the parent.
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    sys.stdin = Path(os.devnull).open()  # noqa: SIM115
    os.dup2(sys.stdin.fileno(), 0)
    warnings.simplefilter("ignore", InputWarning)  # the parent has shown them
    tasks: queue.Queue[dict[str, Any]] = queue.Queue()
    plugins: _Plugins | None = None

    def listen() -> None:
        for line in requests:
            tasks.put(json.loads(line))
        if plugins:
            plugins.close()
        os._exit(0)  # the parent is done, or was killed

    def send(**message: object) -> None:
        print(json.dumps(message), file=replies, flush=True)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        task = tasks.get()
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
