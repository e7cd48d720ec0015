"""Split an EDIFACT file into messages, segments and elements."""

import warnings
from collections.abc import Iterator, Sequence

import attrs

from qcasp_platform.errors import InputError, InputWarning
from qcasp_platform.text import counted, show

# Inside, separators are control codes, so that an escaped character needs no further care.
_COMPONENT, _ELEMENT, _TERMINATOR, _RELEASE = "\x1f", "\x1e", "\x1d", "\x1c"
_USUAL_SERVICE_CHARACTERS = ":+.? '"
_BLANKS = " \t\r\n\0\x1a"


def field(segment: str, element: int, component: int = 0) -> str:
    """A value of a segment, whose tag is element 0; "" if there is none."""
    try:
        return segment.split(_ELEMENT)[element].split(_COMPONENT)[component].strip()
    except IndexError:
        return ""


@attrs.frozen
class Message:
    segments: Sequence[str]
    """From UNH to UNT."""

    @property
    def kind(self) -> str:
        return field(self.segments[0], 2).upper()

    def first(self, tag: str, qualifier: str | None = None) -> str:
        """The segment; "" if there is none."""
        return next(self._all(tag, qualifier), "")

    def count(self, tag: str, qualifier: str) -> int:
        return sum(1 for _ in self._all(tag, qualifier))

    def _all(self, tag: str, qualifier: str | None) -> Iterator[str]:
        tagged = (each for each in self.segments if each.startswith(tag))
        return (each for each in tagged if qualifier in (None, field(each, 1)))

    @property
    def closed(self) -> bool:
        return self.segments[-1].startswith("UNT")

    def check_count(self, source: str) -> None:
        stated = field(self.segments[-1], 1)
        if stated.lstrip("0") != str(len(self.segments)):
            found = counted(len(self.segments), "segment")
            message = f"{source}: UNT counts {show(stated)} segments, but the message has {found}"
            warnings.warn(f"{message}; check that nothing is missing", InputWarning, stacklevel=2)


@attrs.frozen
class Interchange:
    messages: Sequence[Message]
    truncated: bool


def parse(text: str) -> Interchange:
    messages: list[list[str]] = []
    in_message = in_interchange = False
    for segment in segments(text):
        tag = segment[:3]
        if tag == "UNH":
            messages.append([])
            in_message = True
        elif tag in ("UNB", "UNZ"):
            in_interchange, in_message = tag == "UNB", False
        if in_message:
            messages[-1].append(segment)
            in_message = tag != "UNT"
    found = [Message(each) for each in messages]
    if not (found or in_interchange):
        raise InputError("is not an EDIFACT file: it has no UNH segment; export it as a BAPLIE")
    return Interchange(found, in_interchange or not all(each.closed for each in found))


def segments(text: str) -> Iterator[str]:
    text, service = _without_service_string(text.lstrip(_BLANKS))
    component, element, _, release, _, terminator = tuple(service)
    # Lines may be wrapped anywhere, so a line break means nothing unless UNA says so.
    noise = {_COMPONENT, _ELEMENT, _TERMINATOR, _RELEASE, "\n"} - set(service)
    text = text.translate(dict.fromkeys(map(ord, noise)))
    marks = str.maketrans({component: _COMPONENT, element: _ELEMENT, terminator: _TERMINATOR})
    pieces = iter([text] if release == " " else text.split(release))
    marked = [next(pieces).translate(marks)]
    for piece in pieces:
        if piece:
            marked += [piece[0], piece[1:].translate(marks)]
        else:  # the release character, released
            marked += [release, next(pieces, "").translate(marks)]
    return filter(None, (each.strip(_BLANKS) for each in "".join(marked).split(_TERMINATOR)))


def _without_service_string(text: str) -> tuple[str, str]:
    if not text.startswith("UNA"):
        return text, _USUAL_SERVICE_CHARACTERS
    service, end = "", 3
    # Only the last of the six may be a line break; an earlier one is a wrapped line.
    while len(service) < 6 and end < min(len(text), 20):
        terminates = len(service) == 5 and text[end + 1 :].lstrip().startswith("UN")
        service += text[end] if text[end] != "\n" or terminates else ""
        end += 1
    if len(service) < 6 or len({service[0], service[1], service[3], service[5]}) < 4:
        raise InputError(
            f"{show(text[:9])} does not name six service characters, as UNA:+.? ' does"
        )
    return text[end:], service
