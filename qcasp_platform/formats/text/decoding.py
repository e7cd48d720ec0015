"""Text as people save it: with or without a byte-order mark, in Unicode or a Windows code page."""

import codecs
import itertools
import re
import warnings
from collections.abc import Sequence
from pathlib import Path

from qcasp_platform.errors import InputError, InputWarning, located
from qcasp_platform.formats.disk.files import read_bytes
from qcasp_platform.formats.text.code_pages import likeliest_code_page
from qcasp_platform.text import show

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE_WORDS = 200


def read_text(path: Path) -> str:
    return decode(read_bytes(path), str(path))


def read_texts(paths: Sequence[Path]) -> list[str]:
    """Files that belong together share a code page, so that names match between them."""
    contents = []
    for path in paths:
        with located(source=str(path)):
            contents.append(read_bytes(path))
    legacy = b"\n".join(each for each in contents if _unicode_form(each) is None)
    texts = []
    for path, content in zip(paths, contents, strict=True):
        with located(source=str(path)):
            texts.append(decode(content, str(path), legacy))
    return texts


def decode(content: bytes, source: str, evidence: bytes = b"") -> str:
    """A code page is a guess, so it draws a warning that shows what was read."""
    form = _unicode_form(content)
    encoding = form or likeliest_code_page(_beyond_ascii(evidence or content)) or "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"line {line}: byte 0x{content[error.start]:02X} is not {encoding.upper()} text; "
            "save the file as UTF-8"
        ) from None
    if form is None and (word := re.search(r"\w{0,20}[^\0-\x7f][\w ]{0,20}", text)):
        message = (
            f"{source} is not UTF-8, so it is read as Windows code page {encoding[2:]}, which "
            f"gives {show(word[0].strip())}; if that is wrong, save it as UTF-8"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return _tidy(text)


def decode_codes(content: bytes) -> str:
    """For a file of which only ASCII codes are read, so that its code page does not matter."""
    return _tidy(content.decode(_unicode_form(content) or "latin-1", "replace"))


def _tidy(text: str) -> str:
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, the zero halves of ASCII characters give UTF-16 away.
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    # Text that is mostly UTF-8 is damaged UTF-8: a code page would garble the good part.
    sample = _beyond_ascii(content) if not _is_utf8(content) else b""
    damaged = sample.decode("utf-8", "replace")
    sound = len(re.findall(r"[^\0-\x7f\ufffd]", damaged))
    return "utf-8" if not sample or sound > 2 * damaged.count("\ufffd") else None


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _beyond_ascii(content: bytes) -> bytes:
    """A sample of the words that are not plain ASCII."""
    words, sample = re.finditer(rb"[\x80-\xff][@-\xff]*", content), []
    for word in itertools.islice(words, _SAMPLE_WORDS):
        before = re.split(rb"[^A-Za-z]", content[max(0, word.start() - 20) : word.start()])[-1]
        sample.append(before + word[0][:1000])
    return b" ".join(sample)
