"""Tell which Windows code page a file was saved in, from the few names in it.

charset-normalizer needs prose. On a handful of names it takes even Western text for another page.
"""

import locale
import re

# Each page's most frequent letters beyond ASCII.
_LATIN = {
    "cp1252": "àáâãäåæçèéêëíîïñóôõöøùúüßœšž",
    "cp1250": "áäăâąčćďđéěęíîłńňóöőřśšşťţúůüűýźżž",
    "cp1254": "çğıİöşü",
    "cp1257": "āąäčēęėģīįķļņõöšūųüž",
}
_OTHER_ALPHABETS = {
    "cp1251": "оеаинтсрвлкмдпуяг",
    "cp1256": "اليمونربتهدعسشجکپ",
    "cp1253": "αάοόιίεέτσςνηήυρπκμλ",
    "cp1255": "יוהמלארתבשנ",
    "cp874": "านรอกเงมยลวดท",
}
# Where the double-byte pages keep their common characters.
_DOUBLE_BYTE = {
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "cp936": rb"[\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x98].",
    "cp950": rb"[\xa4-\xc6].",
}
_WORD = re.compile(r"[^\0-@\[-`{-\x7f]+")
_SIGNS = "€£¥°·—“”«»…\N{NO-BREAK SPACE}\N{EN DASH}\u2018\u2019"


def likeliest_code_page(content: bytes) -> str | None:
    """None if no page can decode it. A tie goes to this computer's page, then to Western."""
    pages = sorted([*_LATIN, *_OTHER_ALPHABETS, *_DOUBLE_BYTE], key=locale.getencoding().__ne__)
    scores = {}
    for page in pages:
        try:
            words = {word for word in _WORD.findall(content.decode(page)) if not word.isascii()}
        except UnicodeDecodeError:
            continue
        marks = [mark for word in words for mark in _marks(word, page)]
        scores[page] = sum(marks) / max(1, len(marks))
    return max(scores, key=scores.__getitem__, default=None)


def _marks(word: str, page: str) -> list[float]:
    """For each character beyond ASCII: from 0 to 1, how much it looks like writing."""
    beside_letters = any(map(str.isalpha, word))
    marks = [float(not (beside_letters and sign in "€£¥")) for sign in word if sign in _SIGNS]
    for part in re.split(f"[{_SIGNS}]", word):
        foreign = [letter for letter in part if not letter.isascii()]
        # Latin words are mostly ASCII, and others not at all.
        fits = len(foreign) < max(len(part), 2) if page in _LATIN else len(foreign) == len(part)
        well_cased = part.isupper() or part[1:] == part[1:].lower()
        marks += [_mark(letter, page) * fits * (1 if well_cased else 0.5) for letter in foreign]
    return marks


def _mark(letter: str, page: str) -> float:
    if page in _DOUBLE_BYTE:
        return 0.9 if re.fullmatch(_DOUBLE_BYTE[page], letter.encode(page, "replace")) else 0
    frequent = (_LATIN | _OTHER_ALPHABETS)[page]
    return 1 if letter in frequent or letter.lower() in frequent else 0.5 * letter.isalpha()
