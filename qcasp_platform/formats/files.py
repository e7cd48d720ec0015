"""Read text as people save it, and write without ever leaving half a file."""

import codecs
import errno
import os
import secrets
from pathlib import Path

from qcasp_platform.errors import InputError, suggest

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 256 * 2**20

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"no such file; {_nearest_file(path)}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {_cause(error)}") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    return content


def read_text(path: Path) -> str:
    content = read_bytes(path)
    encoding = _encoding_of(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"line {line}: byte 0x{content[error.start]:02X} is not {encoding.upper()} text, and "
            "the file does not say which code page it uses; save it as UTF-8"
        ) from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, the zero half of a first, ASCII, character gives UTF-16 away.
    if content[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if content[1:2] == b"\0" else "utf-8"


def check_writable(path: Path) -> None:
    """Fail now if `write_bytes` would fail later."""
    try:
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, "it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        draft = _draft_of(path)
        draft.touch(exist_ok=False)
        draft.unlink()
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None


def write_bytes(path: Path, content: bytes) -> None:
    """Replace a file in one step, so a crash leaves the old one or the new one."""
    target, draft = path.resolve(), _draft_of(path)
    try:
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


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
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be made a folder: {_cause(error)}", source=str(path)) from None
