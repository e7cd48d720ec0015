"""Notice amounts in different currencies, since none is converted."""

import re

from qcasp_platform.formats.sheets.numbers import is_currency

_SIGNS = {"EUR": "€", "GBP": "£", "INR": "₹", "KRW": "₩", "JPY": "¥", "CNY": "¥"} | dict.fromkeys(
    ("USD", "AUD", "CAD", "HKD", "NZD", "SGD"), "$"
)


class Currencies:
    def __init__(self) -> None:
        self._first: dict[bool, tuple[str, str, str]] = {}
        """For codes, and for signs: the first that was met, how it was written, and where."""

    def clash(self, currency: str, place: str) -> str | None:
        """How it differs from an earlier one. $ may well be US$, USD or CAD."""
        is_code = currency.isalpha()
        for name in filter(None, (currency, _SIGNS.get(currency)) if is_code else currency[-1:]):
            first, written, where = self._first.setdefault(name.isalpha(), (name, currency, place))
            if first != name:
                return f"is in {currency}, but {where} is in {written}; use one currency"
        return None


def currency_of_format(number_format: str) -> str | None:
    """What a format such as #,##0 [$€-407] or "USD" 0 puts beside its number."""
    pieces = re.findall(r'\[\$([^]-]*)[^]]*]|"([^"]*)"|_.|\\?([$€£¥₹₩])', number_format)
    return next(filter(is_currency, ("".join(each).strip() for each in pieces)), None)
