"""Numbers written as text, with thousands separators, decimal commas and currency signs."""

import functools
import re
import unicodedata

import attrs

from qcasp_platform.schema.units import SECONDS

_MARKS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'", "\u066c": "'", "\u060c": ","}
)
_ARABIC_DECIMAL_MARK = "\u066b"
_NUMBER = re.compile(
    r"(?P<sign>[-+]?)(?P<before>[^-+\d,]{0,6}?) ?(?P<inner_sign>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?:[.,]-{0,2})?(?P<exponent>[eE][-+]?\d{1,3})?"
    r" ?(?P<after>[^-+\d,]{0,6})",
    re.ASCII,
)
_WITH_UNIT = re.compile(
    rf"(.{{1,60}}?)\s*(?:(/|per\s)\s*|(?<![^\W\d]))({'|'.join(SECONDS)})", re.IGNORECASE | re.ASCII
)
_CURRENCY_WORDS = ("kr", "kr.", "zł", "Kč", "Ft", "Fr.", "Rp", "Rs", "Rs.", "RM", "R", "元", "円")
_CURRENCY_WORDS_IN_ARABIC_SCRIPT = ("ریال", "ريال", "تومان", "درهم")
# Three capitals are taken for a currency's code, unless they are one of these.
_UNITS = ("TEU", "FEU", "HRS", "MIN", "DAY", "MIO", "MLN", "MIL", "PCT", "TSD")
_WITH_THREE_DECIMALS = ("BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND")


@attrs.frozen
class WrittenNumber:
    readings: dict[str, float]
    """By decimal mark, "." or ",": the value, where the text can be read with that mark."""
    currency: str

    @property
    def is_whole_money(self) -> bool:
        """Money has two decimals, so three digits after a mark are thousands."""
        return bool(self.currency) and self.currency not in _WITH_THREE_DECIMALS


@functools.lru_cache(4096)
def parse_number(text: str) -> WrittenNumber | None:
    if len(text) > 400 or any(unicodedata.category(each) == "No" for each in text):  # such as ²
        return None
    text = unicodedata.normalize("NFKC", text).translate(_MARKS).lstrip("'")
    text = re.sub(r"\s+", " ", re.sub(r"\d", lambda digit: str(int(digit[0])), text)).strip()
    if text.startswith("(") and text.endswith(")"):  # as accountants write a negative
        text = f"-{text[1:-1].strip()}"
    marks = "." if _ARABIC_DECIMAL_MARK in text else ".,"
    match = _NUMBER.fullmatch(text.replace(_ARABIC_DECIMAL_MARK, "."))
    if not match or (match["sign"] and match["inner_sign"]):
        return None
    currency = (match["before"] + match["after"]).strip()
    if currency and not is_currency(currency):
        return None
    sign, exponent = match["sign"] + match["inner_sign"], match["exponent"] or ""
    plain = {mark: _without_separators(match["digits"], mark) for mark in marks}
    readings = {mark: _value(sign + digits + exponent) for mark, digits in plain.items() if digits}
    return WrittenNumber(readings, currency) if readings else None


def split_unit(text: str) -> tuple[str, str] | None:
    """A number as people write it, and its unit of time as it follows one: "/h" or " min"."""
    match = _WITH_UNIT.fullmatch(re.sub(r"\s+", " ", text)) if len(text) < 100 else None
    if not (match and parse_number(match[1])):
        return None
    return match[1], f"{'/' if match[2] else ' '}{match[3]}"


def is_currency(text: str) -> bool:
    if re.fullmatch(r"[A-Z]{3}", text):
        return text not in _UNITS
    is_sign = re.fullmatch(r"[A-Z]{0,2}.", text) and unicodedata.category(text[-1]) == "Sc"
    return bool(is_sign) or text in _CURRENCY_WORDS + _CURRENCY_WORDS_IN_ARABIC_SCRIPT


def _without_separators(digits: str, mark: str) -> str | None:
    whole, point, fraction = digits.partition(mark)
    # Groups of three, or in India of two before the last.
    grouped = r"[1-9]\d{0,2}([.,' ])(?:\d{3}\1)*\d{3}|[1-9]\d?(?:,\d\d)+,\d{3}"
    if re.fullmatch(r"\d*", fraction) and re.fullmatch(rf"\d*|{grouped}", whole):
        return re.sub(r"\D", "", whole) + (f".{fraction}" if point else "")
    return None


def _value(text: str) -> float:
    is_whole = text.lstrip("+-").isdigit() and len(text) < 300  # longer ones overflow a float
    return int(text) if is_whole else float(text)
