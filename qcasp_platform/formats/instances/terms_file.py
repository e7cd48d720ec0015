"""Terms files, which add, replace and drop the terms of an instance."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import attrs
from annotated_types import MaxLen

from qcasp_platform.errors import InputWarning, located, require_known
from qcasp_platform.formats.disk.files import PathLike
from qcasp_platform.formats.text.documents import read_document, without_format
from qcasp_platform.problem.data.instance import Instance, TermSpec
from qcasp_platform.problem.data.limits import MAX_TERMS
from qcasp_platform.schema import build
from qcasp_platform.text import show

FORMAT = "qcasp-terms/1"


@attrs.frozen
class _Changes:
    drop: Sequence[str] = ()
    terms: Annotated[Sequence[TermSpec], MaxLen(MAX_TERMS)] = ()


def apply_terms(instance: Instance, path: PathLike) -> Instance:
    """The instance under a terms file. An entry replaces the term of its label, or is added."""
    with located(source=str(path)):
        changes = build(_Changes, without_format(read_document(Path(path)), FORMAT, optional=True))
        entries = [attrs.evolve(term, source=str(path)) for term in changes.terms]
        attrs.evolve(instance, terms=entries)  # finds labels that the file gives twice
        terms = {term.label: term for term in instance.terms}
        for label in changes.drop:
            require_known("label", label, terms, "drop")
        kept = {label: term for label, term in terms.items() if label not in changes.drop}
        for entry in entries:
            if (old := kept.get(entry.label)) and _is_confined(entry) and not _is_confined(old):
                warnings.warn(
                    f"{path}: {show(entry.label)} replaces a term that applied to all, so the "
                    "others no longer pay it; to add it instead, give it a label of its own",
                    InputWarning,
                    stacklevel=2,
                )
        return attrs.evolve(instance, terms=[*(kept | {t.label: t for t in entries}).values()])


def _is_confined(term: TermSpec) -> bool:
    return bool(term.vessels or term.contractors)
