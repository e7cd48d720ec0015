"""Encodings: ways to read a vector of real keys as a plan."""

from qcasp_encodings.paper import PaperEncoding
from qcasp_encodings.priority import PriorityEncoding
from qcasp_encodings.sequence import SequenceEncoding
from qcasp_platform import Encoding, hookimpl

QCASP_API_VERSION = 3


@hookimpl
def qcasp_encodings() -> list[type[Encoding]]:
    return [PaperEncoding, PriorityEncoding, SequenceEncoding]
