"""Read what a solver or an encoding declares that it honours."""

from qcasp_platform.problem.data.rules import ADDITIONS
from qcasp_platform.schema import public_fields
from qcasp_platform.text import show, suggest


def honoured_by(cls: type) -> frozenset[str]:
    """Nothing unless it is well declared: an older plugin may have its own use for the name."""
    return frozenset(() if fault_in_honours(cls) else getattr(cls, "honours", ()))


def fault_in_honours(cls: type) -> str | None:
    """Why the class's `honours` is not a declaration, and the fix."""
    if "honours" in public_fields(cls):
        return f"an annotation makes honours an option of {cls.__name__}; remove it"
    names = getattr(cls, "honours", ())
    if not isinstance(names, tuple | list | set | frozenset):
        return f'the honours of {cls.__name__} must be a tuple of names, like ("travel",)'
    if unknown := sorted(str(each) for each in names if each not in tuple(ADDITIONS)):
        fix = suggest(unknown[0], ADDITIONS)
        return f"the honours of {cls.__name__} have the unknown name {show(unknown[0])}; {fix}"
    return None
