"""Read files within a size limit, and write without ever leaving half a file."""

import contextlib
import errno
import itertools
import os
import secrets
from collections.abc import Mapping
from pathlib import Path

from qcasp_platform.errors import InputError
from qcasp_platform.text import suggest

PathLike = str | os.PathLike[str]

_MEGABYTE = 2**20
MAX_FILE_BYTES = 32 * _MEGABYTE
_PATH_ERRORS = (OSError, ValueError, RuntimeError)  # the last two: a null byte, a loop of links


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            pieces = iter(lambda: file.read(_MEGABYTE), b"")  # read(limit) would allocate it all
            content = b"".join(itertools.islice(pieces, limit // _MEGABYTE + 1))
    except FileNotFoundError:
        raise InputError(f"no such file; {_nearest_file(path)}") from None
    except _PATH_ERRORS as error:
        raise InputError(f"cannot be read: {_cause(error)}") from None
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


def write_together(files: Mapping[Path, bytes]) -> None:
    """No file is replaced until all are written in full."""
    drafts: dict[Path, Path] = {}
    try:
        for path in files:
            drafts[path] = draft = _draft_of(path)
            with draft.open("xb") as file:
                file.write(files[path])
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                _refuse_if_protected(path)
                draft.chmod(path.stat().st_mode)
        for path, draft in drafts.items():
            draft.replace(path.resolve())
    except _PATH_ERRORS as error:
        raise _unwritable(path, error) from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


def remove_file(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except _PATH_ERRORS as error:
        raise InputError(f"cannot be removed: {_cause(error)}", source=str(path)) from None


def _refuse_if_protected(path: Path) -> None:
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if not path.is_file():  # renaming onto a device or a pipe would destroy it
        raise OSError(errno.EINVAL, "it is not an ordinary file")
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")


def _draft_of(path: Path) -> Path:
    return path.resolve().with_name(f".qcasp-{secrets.token_hex(6)}.tmp")


def _unwritable(path: Path, error: Exception) -> InputError:
    missing = isinstance(error, FileNotFoundError)
    cause = f"the folder {path.parent} does not exist; create it" if missing else _cause(error)
    return InputError(f"cannot be written: {cause}", source=str(path))


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def _nearest_file(path: Path) -> str:
    fix = suggest(path.name, (each.name for each in path.parent.glob(f"*{path.suffix}")))
    return fix if fix.startswith("did you mean") else "check the path"


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except _PATH_ERRORS as error:
        raise InputError(f"cannot be made a folder: {_cause(error)}", source=str(path)) from None
