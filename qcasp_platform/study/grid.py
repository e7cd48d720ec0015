"""Expand a study into its runs, checking everything before the first one starts."""

import itertools
import os
from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from qcasp_platform.errors import InputError, Key, located, require_known
from qcasp_platform.formats.disk.bundled import best_known_plan, bundled_paths
from qcasp_platform.formats.instances.instance_file import instance_data, load_instance
from qcasp_platform.plugin.neighbours import with_neighbours
from qcasp_platform.plugin.registry import Registry
from qcasp_platform.plugin.solver import budget_for
from qcasp_platform.problem.data.instance import Instance
from qcasp_platform.running.budget import Budget
from qcasp_platform.solving.choice import choose_plugins
from qcasp_platform.solving.resolve import build_problem
from qcasp_platform.study.fingerprint import CodeDigests, digest, instance_digest
from qcasp_platform.study.outside import read_outside
from qcasp_platform.study.records import MAX_RUNS, Layout, PlannedRun, StudiedInstance, Variant
from qcasp_platform.study.spec import Entrant, Study
from qcasp_platform.study.sweep import varied
from qcasp_platform.study.taguchi import orthogonal_array
from qcasp_platform.text import show

Task = dict[str, Any]
"""All that a worker needs for one run, as plain data. For a run made elsewhere, its `result`."""


class _Entry(NamedTuple):
    variant: Variant
    identity: dict[str, Any]
    """What decides its results, defaults included."""
    seeds: list[int]


def expand(study: Study, registry: Registry) -> tuple[Layout, dict[str, Task]]:
    """The study's layout, and each distinct run by its key."""
    with located(source=study.source):
        return _Expansion(study, registry).result()


class _Expansion:
    def __init__(self, study: Study, registry: Registry) -> None:
        self._study, self._registry = study, registry
        self._code = CodeDigests(registry)

    def result(self) -> tuple[Layout, dict[str, Task]]:
        _check_size(study := self._study)
        instances = list(self._instances())
        for name in study.best_known:
            require_known("instance", name, [each.name for each, _ in instances], "best_known")
        # An instance's additions decide which encoding a solver gets by default.
        all_additions = [build_problem(each, self._registry).additions for _, each in instances]
        entries = {each: list(self._entries(each)) for each in dict.fromkeys(all_additions)}
        files = [_parcel(path) for path in self._registry.files]
        runs, tasks = [], {}
        for (entry, instance), additions in zip(instances, all_additions, strict=True):
            terms = {
                name: self._code.of(name) for name in (f"term {t.use}" for t in instance.terms)
            }
            content, data = instance_digest(instance), instance_data(instance)
            for variant, identity, seeds in entries[additions]:
                code = identity["code"] | terms
                for seed in seeds:
                    key = digest([content, identity, code, seed, study.threads])
                    runs.append(PlannedRun(entry.name, variant.label, seed, key, variant.encoding))
                    tasks[key] = {
                        "instance": data,
                        "variant": attrs.asdict(variant),
                        "seed": seed,
                        "threads": study.threads,
                        "patience": study.patience,
                        "prepare_limit": study.prepare_limit,
                        "code": code,
                        "files": files,
                    }
        names = [entry.name for entry, _ in instances]
        for entrant in (each for each in study.solvers if each.results):
            for name, seed, result in read_outside(Path(str(entrant.results)), names):
                tasks[key := digest(result)] = {"result": result}
                runs.append(PlannedRun(name, str(entrant.label), seed, key))
        places = {name: place for place, name in enumerate(names)}
        layout = Layout(
            name=study.name,
            instances=[entry for entry, _ in instances],
            variants=[_merged(each) for each in zip(*entries.values(), strict=True)],
            runs=sorted(runs, key=lambda run: places[run.instance]),
            sets={name: _members(name, patterns, names) for name, patterns in study.sets.items()},
            swept=study.sweep.parameter if study.sweep else None,
        )
        return layout, tasks

    def _instances(self) -> Iterator[tuple[StudiedInstance, Instance]]:
        sweep = self._study.sweep
        for base in self._study.instances:
            for value in sweep.values if sweep else [None]:
                instance = (
                    base if sweep is None or value is None else varied(base, sweep.parameter, value)
                )
                reached, proved = _bundled_reference(instance, base.name)
                known = reached
                if instance.name in self._study.best_known:
                    known, proved = self._study.best_known[instance.name], False
                data = instance_data(instance)
                yield (
                    StudiedInstance(instance.name, data, known, proved, base.name, value, reached),
                    instance,
                )

    def _entries(self, additions: frozenset[str]) -> Iterator[_Entry]:
        for position, entrant in enumerate(self._study.solvers):
            with located("solvers", position):
                yield from self._variants(entrant, additions)

    def _variants(self, entrant: Entrant, additions: frozenset[str]) -> Iterator[_Entry]:
        if entrant.use is None:
            yield _Entry(_outside_variant(entrant), {"code": {}}, [])
            return
        limits = entrant if entrant.time_limit or entrant.max_evaluations else self._study
        budget = Budget(time_limit=limits.time_limit, max_evaluations=limits.max_evaluations)
        family = entrant.label or entrant.use
        for row in dict.fromkeys(_design(entrant)):
            setting = {
                key: levels[n] for (key, levels), n in zip(entrant.grid.items(), row, strict=True)
            }
            options = {**entrant.options, **setting}
            solver, encoding = choose_plugins(
                self._registry, entrant.use, entrant.encoding, options, additions
            )
            if budget_for(solver, budget).time_limit != budget.time_limit:
                raise InputError("there is no budget; give the study time_limit or max_evaluations")
            plugins = {f"solver {solver.name}": solver} | (
                {f"encoding {encoding.name}": encoding} if encoding else {}
            )
            identity = {
                "options": {name: attrs.asdict(plugin) for name, plugin in plugins.items()},
                "code": {name: self._code.of(name) for name in plugins},
                "budget": [budget.time_limit, budget.max_evaluations],
            }
            words = (
                f"{key}={value if isinstance(value, str) else show(value)}"
                for key, value in setting.items()
            )
            variant = Variant(
                label=" ".join([family, *words]),
                use=entrant.use,
                encoding=encoding.name if encoding else None,
                options=options,
                time_limit=budget.time_limit,
                max_evaluations=budget.max_evaluations,
                tuned=family if entrant.design == "taguchi" else None,
                setting=setting,
            )
            yield _Entry(variant, identity, _seeds(entrant.seeds or self._study.seeds))


def _outside_variant(entrant: Entrant) -> Variant:
    return Variant(
        label=str(entrant.label),
        use="",
        encoding=None,
        options={},
        time_limit=None,
        max_evaluations=None,
        tuned=None,
        setting={},
        results=Path(str(entrant.results)).name,
    )


def _members(name: str, patterns: Sequence[str], instances: Sequence[str]) -> list[str]:
    members = []
    for pattern in patterns:
        found = [each for each in instances if each == pattern or fnmatchcase(each, pattern)]
        require_known("instance", found[0] if found else pattern, instances, "sets", Key(name))
        members += found
    return list(dict.fromkeys(members))


def _merged(alike: Sequence[_Entry]) -> Variant:
    """One variant, as it is on each kind of instance."""
    encodings = dict.fromkeys(filter(None, (each.variant.encoding for each in alike)))
    return attrs.evolve(alike[0].variant, encoding=", ".join(encodings) or None)


def _parcel(plugin_file: Path) -> dict[str, Any]:
    """For a worker on another machine. The plugin's own file comes first."""
    folder, files = plugin_file.parent, with_neighbours(plugin_file)
    sources = {each.relative_to(folder).as_posix(): each.read_bytes().hex() for each in files}
    return {"folder": os.fsencode(folder).hex(), "sources": sources}


def _design(entrant: Entrant) -> Iterable[tuple[int, ...]]:
    """The level of each option, for each setting to try."""
    counts = [len(levels) for levels in entrant.grid.values()]
    if entrant.design == "taguchi":
        return orthogonal_array(counts)
    return itertools.product(*map(range, counts))


def _check_size(study: Study) -> None:
    count, instances = 0, len(study.instances) * (len(study.sweep.values) if study.sweep else 1)
    for entrant in (each for each in study.solvers if each.use):
        settings = len(set(itertools.islice(_design(entrant), MAX_RUNS + 1)))
        count += instances * settings * len(_seeds(entrant.seeds or study.seeds))
        if count > MAX_RUNS:
            raise InputError(f"it has more runs than the limit of {MAX_RUNS:,}; split it")


def _bundled_reference(instance: Instance, name: str) -> tuple[float | None, bool]:
    path = bundled_paths("instance").get(name)
    plan = best_known_plan(name) if path else None
    if plan and path and instance_digest(load_instance(path)) == instance_digest(instance):
        return plan["objective"], plan["status"] == "optimal"
    return None, False


def _seeds(seeds: Any) -> list[int]:
    return list(range(seeds) if isinstance(seeds, int) else dict.fromkeys(seeds))
