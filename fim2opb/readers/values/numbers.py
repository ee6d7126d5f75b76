"""Numbers in cells, with decimal points or commas, and perhaps a unit."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

import numpy as np

from fim2opb.data.names import is_integer
from fim2opb.data.ragged import Floats

_CURRENCY = (
    r"[A-Z]{0,3}[$¢£¥֏৳฿\u20a0-\u20c0]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|Rs\.?"
)
_UNIT = r"[%‰°]|(?:[^\W\d]|[°$¢£¥\u20a0-\u20c0])(?:[^\W\d]|[/²³ ]){0,11}\.?"
_AMOUNT = rf"([-+\u2212]?)({_CURRENCY})?\s*([-+\u2212]?[.,]?\d(?:[\d.,'\s]*\d)?)\s?({_UNIT})?"
_EXPONENT = r"(?:[eE](?:[-+]?[0-9]{1,2}|[-+][0-3][0-9]{2}))?"  # 2E123 is rather a code
# As programs write numbers. solvers/native/text/plain_numbers.hpp reads the same.
_PLAIN = rf"-?(?:0|[1-9][0-9]{{0,29}})(?:\.[0-9]{{1,30}})?{_EXPONENT}"


def _pattern(decimal: str) -> str:
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    whole = (
        rf"(?:0|[1-9][0-9]{{0,29}}|[1-9][0-9]{{0,2}}(?:[{group} '\u00a0\u202f][0-9]{{3}}){{1,9}})"
    )
    digits = rf"{whole}(?:{point}[0-9]{{0,30}})?|{point}[0-9]{{1,30}}"
    return rf"[-+\u2212]?(?:{digits}){_EXPONENT}"


_NUMBER = {decimal: _pattern(decimal) for decimal in ".,"}


def parse_number(word: str, decimal: str = ".") -> Decimal | None:
    """Reads a number exactly. Returns None for what is none, such as the code `007`."""
    whole, mark, fraction = word.partition(".")
    if (not mark or decimal == ".") and is_integer(whole + fraction) and len(word) <= 30:
        return None if whole[1:] and whole[0] == "0" else Decimal(word)  # the commonest, and quick
    if not word or word[0].isalpha() or not re.fullmatch(_NUMBER[decimal], word):
        return None
    digits = re.sub(rf"[^-+0-9eE{decimal}]", "", word.replace("\u2212", "-"))
    value = Decimal(digits.replace(",", "."))
    return value if math.isfinite(value) else None


def plain_floats(words: Sequence[str], decimal: str) -> Floats:
    """Reads words in bulk. Raises `ValueError` unless all are numbers as programs write them."""
    text = "\n".join([*words, ""])
    if decimal == ",":
        text = text.translate(str.maketrans(",.", ".,"))
    if not re.fullmatch(rf"(?:{_PLAIN}\n)*+", text) or text.count("\n") != len(words):
        raise ValueError("a word is no plain number")
    floats = np.array(text.split(), np.float64)
    floats[np.isinf(floats)] = np.nan
    return floats


def is_currency(unit: str) -> bool:
    """Tells whether a unit is the sign or the code of a currency."""
    return bool(re.fullmatch(_CURRENCY, unit))


@lru_cache(maxsize=1024)  # a matrix has the same few words in every column
def is_number(word: str) -> bool:
    """Tells whether a word is a number, with either decimal mark."""
    return parse_number(word) is not None or parse_number(word, ",") is not None


def split_amount(word: str) -> tuple[str, str] | None:
    """Splits `$20.00`, `12%` or `3 kg` into the digits and the unit.

    Accounts write -$5 as `($5)` or `$(5)`, and $0 as `$-`.
    """
    if is_number(word):
        return word, ""
    if len(word) >= 60:
        return None
    if "-" in word and (zero := re.fullmatch(rf"({_CURRENCY})\s*-|-\s*({_CURRENCY})", word)):
        return "0", zero[1] or zero[2]
    bracketed = ")" in word and re.fullmatch(rf"({_CURRENCY})?\s*\((.*)\)\s*({_CURRENCY})?", word)
    found = re.fullmatch(_AMOUNT, "".join(bracketed.groups("")) if bracketed else word)
    if not found or not is_number(digits := "-" * bool(bracketed) + found[1] + found[3]):
        return None
    return digits, (found[2] or "") + (found[4] or "")


def show_number(value: Decimal) -> str:
    """Writes a number with no needless zeros, and with an exponent only if that is over 99."""
    if value and abs(value.adjusted()) > 99:
        return f"{value.normalize():e}"
    text = f"{value:f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text) if value else "0"
