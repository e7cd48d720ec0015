"""Read files within a size limit, and write without ever leaving half a file."""

import contextlib
import errno
import itertools
import os
import secrets
import shutil
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from qcasp_platform.errors import InputError
from qcasp_platform.text import suggest

PathLike = str | os.PathLike[str]

_MEGABYTE = 2**20
MAX_FILE_BYTES = 32 * _MEGABYTE
_PATH_ERRORS = (OSError, ValueError, RuntimeError)  # the last two: a null byte, a loop of links
_LOCKED = "access is denied; close it in Excel, or in whichever program has it open"
LOCK_PREFIX = "~$"
"""Excel keeps a file of this name beside an open workbook, and after a crash leaves it behind."""


class _LockedError(OSError):
    pass


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            pieces = iter(lambda: file.read(_MEGABYTE), b"")  # read(limit) would allocate it all
            content = b"".join(itertools.islice(pieces, limit // _MEGABYTE + 1))
    except FileNotFoundError:
        raise InputError(f"no such file; {_nearest_file(path)}") from None
    except _PATH_ERRORS as error:
        is_open = isinstance(error, PermissionError) and os.path.exists(
            path.parent / f"{LOCK_PREFIX}{path.name}"
        )
        raise InputError(f"cannot be read: {_LOCKED if is_open else _cause(error)}") from None
    check_size(content, limit)
    return content


def check_size(content: bytes, limit: int = MAX_FILE_BYTES) -> None:
    if len(content) > limit:
        raise InputError(f"is larger than the limit of {limit // _MEGABYTE} MB")


def check_writable(path: PathLike) -> None:
    """Fail now if `write_file` would fail later."""
    path = Path(path)
    try:
        if path.exists():
            _refuse_if_protected(path)
        draft = _draft_of(path)
        draft.touch(exist_ok=False)
        draft.unlink()
    except _PATH_ERRORS as error:
        raise _unwritable(path, error) from None


def write_file(path: PathLike, content: bytes) -> None:
    """Replace a file in one step, so a crash leaves the old one or the new one."""
    write_together({Path(path): content})


def write_together(files: Mapping[Path, bytes], outdated: Collection[Path] = ()) -> None:
    """Replace all the files and remove the outdated ones, or else leave everything as it was."""
    paths = [*files, *outdated]
    drafts: dict[Path, Path] = {}
    backups: dict[Path, Path] = {}
    changed: list[Path] = []
    try:
        for path in paths:
            if path.exists():
                _refuse_if_protected(path)
                if len(paths) > 1:
                    backups[path] = _draft_of(path)
                    shutil.copy2(path, backups[path])
            if path in files:
                drafts[path] = _draft_of(path)
                _write_draft(drafts[path], files[path], path)
        for path in paths:
            with _denial_as_lock():
                if path in drafts:
                    drafts[path].replace(path.resolve())
                else:
                    path.unlink(missing_ok=True)
            changed.append(path)
    except BaseException as error:
        left = _undo(changed, backups) if len(changed) < len(paths) else ""
        if isinstance(error, _PATH_ERRORS):
            raise _unwritable(path, error, left) from None
        raise
    finally:
        for spare in [*drafts.values(), *backups.values()]:
            with contextlib.suppress(OSError):
                spare.unlink()


def _write_draft(draft: Path, content: bytes, path: Path) -> None:
    with draft.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if path.exists():
        draft.chmod(path.stat().st_mode)


def _undo(changed: list[Path], backups: dict[Path, Path]) -> str:
    """Returns what could not be undone, in words. The backups of those files are then kept."""
    left = ""
    for path in changed:
        backup = backups.pop(path, None)
        try:
            if backup:
                backup.replace(path.resolve())
            else:
                path.resolve().unlink()
        except OSError:
            left += f". {path} is changed already" + (f", and was {backup}" if backup else "")
    return left


@contextlib.contextmanager
def _denial_as_lock() -> Iterator[None]:
    """Windows denies access to a file that another program has open."""
    try:
        yield
    except PermissionError as error:
        raise _LockedError from error


def _refuse_if_protected(path: Path) -> None:
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if not path.is_file():  # renaming onto a device or a pipe would destroy it
        raise OSError(errno.EINVAL, "it is not an ordinary file")
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    # Neither changes the file. Some programs let others write to it, but not replace it.
    with _denial_as_lock():
        path.open("r+b").close()
        path.rename(path)


def _draft_of(path: Path) -> Path:
    return path.resolve().with_name(f".qcasp-{secrets.token_hex(6)}.tmp")


def _unwritable(path: Path, error: Exception, more: str = "") -> InputError:
    missing = isinstance(error, FileNotFoundError)
    cause = f"the folder {path.parent} does not exist; create it" if missing else _cause(error)
    return InputError(f"cannot be written: {cause}{more}", source=str(path))


def _cause(error: Exception) -> str:
    if isinstance(error, _LockedError):
        return _LOCKED
    return str(getattr(error, "strerror", None) or error).lower()


def _nearest_file(path: Path) -> str:
    fix = suggest(path.name, (each.name for each in path.parent.glob(f"*{path.suffix}")))
    return fix if fix.startswith("did you mean") else "check the path"


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except _PATH_ERRORS as error:
        raise InputError(f"cannot be made a folder: {_cause(error)}", source=str(path)) from None
