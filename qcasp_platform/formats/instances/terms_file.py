"""Terms files, which add, change, replace and drop the terms of an instance."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import attrs
from annotated_types import MaxLen

from qcasp_platform.errors import InputError, InputWarning, located, require_known
from qcasp_platform.formats.disk.files import PathLike
from qcasp_platform.formats.instances.typed_times import settled_term, with_term_times
from qcasp_platform.formats.text.documents import read_document, without_format
from qcasp_platform.problem.data.instance import Instance, TermSpec
from qcasp_platform.problem.data.limits import MAX_TERMS
from qcasp_platform.schema import Name, build, reader
from qcasp_platform.schema.units import split_key
from qcasp_platform.text import listed, show

FORMAT = "qcasp-terms/1"


@attrs.frozen
class _Changes:
    drop: Sequence[str] = ()
    terms: Annotated[Sequence[TermSpec], MaxLen(MAX_TERMS)] = ()
    change: Annotated[Sequence[Mapping[str, Any]], MaxLen(MAX_TERMS)] = ()
    shifts: Sequence[Any] | None = None


def apply_terms(instance: Instance, path: PathLike) -> Instance:
    """The instance under a terms file.

    An entry of `terms` replaces the term of its label, or is added. One of `change` sets some of
    a term's options, and `shifts` replaces the instance's.
    """
    with located(source=str(path)):
        data = without_format(read_document(Path(path)), FORMAT, optional=True)
        if "terms" in data:
            data["terms"] = with_term_times(data["terms"], lambda: instance)
        changes = build(_Changes, data)
        entries = [attrs.evolve(term, source=str(path)) for term in changes.terms]
        attrs.evolve(instance, terms=entries)  # finds labels that the file gives twice
        terms = {term.label: term for term in instance.terms}
        for label in changes.drop:
            require_known("label", label, terms, "drop")
        kept = {label: term for label, term in terms.items() if label not in changes.drop}
        for entry in entries:
            for doubt in _losses(kept[entry.label], entry) if entry.label in kept else ():
                warnings.warn(f"{path}: {show(entry.label)} {doubt}", InputWarning, stacklevel=2)
        taken = {*changes.drop, *(entry.label for entry in entries)}
        for position, change in enumerate(changes.change):
            with located("change", position):
                label = _label_of(change, terms, taken)
                changed = _changed(terms[label], change, instance)
                kept[label] = attrs.evolve(changed, source=str(path))
            taken.add(label)
        return attrs.evolve(
            instance,
            terms=[*(kept | {entry.label: entry for entry in entries}).values()],
            shifts=instance.shifts if changes.shifts is None else changes.shifts,
        )


def _losses(old: TermSpec, new: TermSpec) -> Iterator[str]:
    """What a term loses when another of its label replaces it."""
    if _scope(new) and not _scope(old):
        yield (
            "replaces a term that applied to all, so the others no longer pay it; to add it "
            "instead, give it a label of its own"
        )
    given = {_without_unit(key) for key in (*new.options, *_scope(new))}
    had = {**old.options, **_scope(old)}
    lost = [f"{key} = {show(had[key])}" for key in had if _without_unit(key) not in given]
    if lost and old.use == new.use:
        yield (
            f"replaces the whole term, which loses {listed(lost, most=20)}; to keep the other "
            f"options, write [[change]] with label = {show(old.label)} in place of [[terms]]"
        )


def _scope(term: TermSpec) -> dict[str, Sequence[str]]:
    scope = {"vessels": term.vessels, "contractors": term.contractors}
    return {key: names for key, names in scope.items() if names}


def _without_unit(key: str) -> str:
    return (split_key(key) or [key])[0]


def _label_of(change: Mapping[str, Any], terms: Mapping[str, TermSpec], taken: set[str]) -> str:
    if "label" not in change:
        raise InputError("missing; name the term to change, by its label", "label")
    with located("label"):
        label: str = reader(Name)(change["label"])
        if label in taken:
            raise InputError(f"this file also drops, lists or changes {show(label)}; keep one")
        require_known("label", label, terms)
    return label


def _changed(term: TermSpec, change: Mapping[str, Any], instance: Instance) -> TermSpec:
    if change.get("use", term.use) != term.use:
        raise InputError(f"a change keeps the term {show(term.use)}; replace it in terms", "use")
    if set(change) <= {"label", "use"}:
        raise InputError("changes nothing; add the options to set")
    # A workbook's column "Cost per hour" is the option cost, and the other way round.
    spellings = {
        split[0] for key in change if (split := split_key(key)) and key not in term.options
    }
    stays = {
        key: value
        for key, value in term.options.items()
        if key not in spellings and (key in change or _without_unit(key) not in change)
    }
    changed = {"use": term.use, **_scope(term), **stays, **change}
    return TermSpec.from_data(settled_term(changed, lambda: instance))
