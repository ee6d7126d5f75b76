"""Numbers in cells, with decimal points or commas, and perhaps a unit."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from fim2opb.data.names import is_integer

_CURRENCY = (
    r"[A-Z]{0,3}[$¢£¥֏৳฿\u20a0-\u20c0]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|Rs\.?"
)
_UNIT = r"[%‰°]|(?:[^\W\d]|[°$¢£¥\u20a0-\u20c0])(?:[^\W\d]|[/²³ ]){0,11}\.?"
_AMOUNT = rf"([-+\u2212]?)({_CURRENCY})?\s?([-+\u2212]?[.,]?\d(?:[\d.,'\s]*\d)?)\s?({_UNIT})?"


def _pattern(decimal: str) -> str:
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    whole = (
        rf"(?:0|[1-9][0-9]{{0,29}}|[1-9][0-9]{{0,2}}(?:[{group} '\u00a0\u202f][0-9]{{3}}){{1,9}})"
    )
    digits = rf"{whole}(?:{point}[0-9]{{0,30}})?|{point}[0-9]{{1,30}}"
    return rf"[-+\u2212]?(?:{digits})(?:[eE][-+]?[0-9]{{1,2}})?"


_NUMBER = {decimal: _pattern(decimal) for decimal in ".,"}


def parse_number(word: str, decimal: str = ".") -> Decimal | None:
    """None for what is no number. `007` is a code, so it is none."""
    whole, mark, fraction = word.partition(".")
    if (not mark or decimal == ".") and is_integer(whole + fraction) and len(word) <= 30:
        return None if whole[1:] and whole[0] == "0" else Decimal(word)  # the commonest, and quick
    if not word or word[0].isalpha() or not re.fullmatch(_NUMBER[decimal], word):
        return None
    digits = re.sub(rf"[^-+0-9eE{decimal}]", "", word.replace("\u2212", "-"))
    return Decimal(digits.replace(",", "."))


@lru_cache(maxsize=1024)  # a matrix has the same few words in every column
def is_number(word: str) -> bool:
    """With either decimal mark."""
    return parse_number(word) is not None or parse_number(word, ",") is not None


def split_amount(word: str) -> tuple[str, str] | None:
    """The digits and the unit of `$20.00`, `12%` or `3 kg`. Accountants write -$5 as `($5)`."""
    if is_number(word):
        return word, ""
    is_bracketed = word.startswith("(") and word.endswith(")")
    found = re.fullmatch(_AMOUNT, word[1:-1] if is_bracketed else word) if len(word) < 60 else None
    if not found or not is_number(digits := "-" * is_bracketed + found[1] + found[3]):
        return None
    return digits, (found[2] or "") + (found[4] or "")


def parse_column(
    words: Iterable[str], decimal: str | None, usual: str
) -> tuple[dict[str, Decimal], bool] | None:
    """Each word's value and whether the other decimal mark fits too; None unless all are numbers.

    `1,234` reads either way. The rest of the column decides, and else the `usual` mark does.
    """
    words = list(words)
    readings = []
    for mark in decimal or usual + ".,".replace(usual, ""):
        values = {}
        for word in words:
            if (value := parse_number(word, mark)) is None:
                break
            values[word] = value
        else:
            readings.append(values)
    return (readings[0], readings[0] != readings[-1]) if readings else None


def show_number(value: Decimal) -> str:
    """With no exponent, and no needless zeros."""
    text = f"{value:f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text) if value else "0"
