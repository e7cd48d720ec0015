"""Hold a workbook's archive to the limits, before the slow work of parsing it."""

import io
import re
import zipfile

from qcasp_platform.errors import InputError
from qcasp_platform.formats.disk.files import check_size
from qcasp_platform.formats.sheets.sheet import check_cell_count

MAX_UNPACKED_BYTES = 128 * 2**20

_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE = re.compile(re.escape(_STRICT) + rb"(\w+)/")
_USUAL_NAMESPACE = rb"http://schemas.openxmlformats.org/\1/2006/"


def check_archive(content: bytes) -> None:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("has a password, or is an old .xls file; save it as a plain .xlsx")
    check_size(content)
    archive, cells = zipfile.ZipFile(io.BytesIO(content)), 0
    unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"unpacks to {unpacked // 2**20:,} MB; the limit is {MAX_UNPACKED_BYTES // 2**20} MB"
        )
    for part in archive.infolist():
        # Only deflating stops at the size that is asked for.
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("is packed in an unusual way; save it from a spreadsheet program")
        with archive.open(part) as file:
            markup = file.read(part.file_size)
        # Entities can unfold to any size, and no spreadsheet program writes them.
        if b"<!ENTITY" in markup:
            raise InputError("defines XML entities; save it from a spreadsheet program")
        cells += markup.count(b"</c>")
        check_cell_count(cells)


def as_transitional(content: bytes) -> bytes:
    """Strict Open XML has the usual parts under other namespaces, which openpyxl does not know."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    if not any(_STRICT in archive.read(name) for name in books):
        return content
    with zipfile.ZipFile(usual := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, _STRICT_NAMESPACE.sub(_USUAL_NAMESPACE, archive.read(name)))
    return usual.getvalue()
