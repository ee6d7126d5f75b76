"""Thresholds, sizes and durations as users write them."""

from __future__ import annotations

import math
import numbers
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fim2opb.errors import UsageError

Amount = int | float | str | Fraction
_DECIMAL = r"(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d{1,2})?"


def exact(value: Amount, option: str) -> Fraction:
    """A number, or a percentage, as the decimal that was written: 0.07 is 7/100."""
    if isinstance(value, Fraction):
        return value
    found = re.fullmatch(rf"([-+]?{_DECIMAL}) ?(%?)", str(value).strip())
    if not found:
        raise UsageError(f"{option} must be a number such as 0.05, 5% or 12, not {value!r}.")
    return Fraction(found[1]) / (100 if found[2] else 1)


class Quotient(NamedTuple):
    """A number that quotients of counts are compared with.

    A float stands for every quotient that rounds to it, from `low` to `high`. So a count c of m
    reaches it if `c / m >= number` in floats, and 5 of 7 reach the float 5/7.
    """

    value: Fraction
    low: Fraction
    high: Fraction

    def times(self, total: int) -> Fraction:
        """Takes this share of `total`.

        That is the count which it was computed from, if there is one.
        """
        count = round(self.value * total)
        if self.low * total <= count <= self.high * total:
            return Fraction(count)
        return self.value * total


def quotient(given: Amount, option: str) -> Quotient:
    """Reads a share or a ratio exactly.

    Text is taken as a float that was printed, unless no float would print like that.
    """
    written = exact(given, option)
    if isinstance(given, Fraction) or not written:
        return Quotient(written, written, written)
    text = str(given).strip()
    is_percentage = text.endswith("%")
    decimal = Decimal(text.rstrip("% "))
    digits = len(decimal.as_tuple().digits)
    number = given if isinstance(given, np.float16 | np.float32) else np.float64(decimal)
    if digits > 17 and Decimal(f"{number:.{digits - 1}e}") != decimal:
        return Quotient(written, written, written)
    # Half way to the next float; a percentage, as c / m * 100, was rounded more than once.
    reach, unit = (Fraction(2), 100) if is_percentage else (Fraction(1, 2), 1)
    middle = Fraction(float(number))
    low, high = (
        (middle + reach * (Fraction(float(np.nextafter(number, side))) - middle)) / unit
        for side in (-math.inf, math.inf)
    )
    greatest_denominator = math.isqrt(int(1 / (high - low))) // 10
    # If all digits are in use it was computed, unless they are nearly all before the point.
    if digits >= np.finfo(number).precision and greatest_denominator:
        simple = written.limit_denominator(greatest_denominator)
        if low <= simple <= high:
            return Quotient(simple, low, high)
    return Quotient(written, low, high)


def support_share(value: Amount, option: str) -> int | Quotient:
    """A count, or a share of the transactions."""
    number = exact(value, option)
    if number <= 0:
        raise UsageError(
            f"{option} must be above zero, not {value}. "
            "Give a count (1), a fraction (0.05) or a percentage (5%)."
        )
    if isinstance(value, numbers.Integral) or (isinstance(value, str) and value.strip().isdigit()):
        return int(number)
    if number > 1:
        raise UsageError(
            f"{option} {value} is more than all the transactions. "
            "Give a whole count (12), a fraction up to 1.0 or a percentage up to 100%."
        )
    return quotient(value, option)


def as_count(value: Amount, transactions: int) -> int | Fraction:
    """A support that was checked before, not rounded."""
    share = support_share(value, "A support")
    return share if isinstance(share, int) else share.times(transactions)


def least_count(value: Amount, transactions: int, option: str = "`--min-support`") -> int:
    """The fewest transactions that reach a support: a count, a share or a percentage."""
    share = support_share(value, option)
    return share if isinstance(share, int) else max(1, math.ceil(share.low * transactions))


def greatest_count(value: Amount, transactions: int, option: str = "`--max-support`") -> int:
    """The most transactions that stay within a support."""
    share = support_share(value, option)
    return share if isinstance(share, int) else math.floor(share.high * transactions)


def _with_unit(value: Amount, units: dict[str, int], option: str, examples: str) -> float:
    found = re.fullmatch(rf"({_DECIMAL}) ?([a-z]*)", str(value).strip().lower())
    if not found or found[2] not in units or float(found[1]) <= 0:
        raise UsageError(f"{option} must be above zero and written like {examples}, not {value!r}.")
    return float(found[1]) * units[found[2]]


def byte_count(value: Amount, option: str) -> int:
    """A bare number means megabytes."""
    units = {"": 1 << 20, "b": 1}
    for power, letter in enumerate("kmgt", 1):
        units |= dict.fromkeys((letter, f"{letter}b", f"{letter}ib"), 1024**power)
    return int(_with_unit(value, units, option, "500M or 2G"))


def seconds(value: Amount, option: str) -> float:
    """Reads a time such as 90, 5m or 2h, in seconds."""
    return _with_unit(value, {"": 1, "s": 1, "m": 60, "h": 3600}, option, "90, 5m or 2h")


def show_bytes(count: float) -> str:
    """Writes a size with three digits and a unit."""
    for unit in ("bytes", "KB", "MB", "GB"):
        if count < 1000:
            return f"{count:.3g} {unit}"
        count /= 1024
    return f"{count:,.1f} TB"


def show_count(count: int) -> str:
    """Writes a count with separators of thousands, unless it is astronomical."""
    if count < 10**100:
        return f"{count:,}"
    return f"about {Decimal(count):.3e}"


def show_units(count: int, decimals: int) -> str:
    """Writes count / 10^decimals exactly, with no needless zeros."""
    whole, fraction = divmod(abs(count), 10**decimals)
    return "-" * (count < 0) + f"{whole}.{fraction:0{decimals}}".rstrip("0").rstrip(".")


def some_of(names: Sequence[str], most: int = 3) -> str:
    """Words the first few in quotes, shortened if long, and how many more there are."""
    shown = [repr(x if len(x) <= 60 else f"{x[:35]}...{x[-20:]}") for x in names[:most]]
    while len(shown) > 2 and sum(map(len, shown)) > 200:
        shown.pop()
    return listed(shown, len(names))


def listed(shown: Sequence[str], total: int) -> str:
    """Joins the phrases that are shown, and says how many more the total has."""
    rest = total - len(shown)
    return ", ".join(shown) + f" and {rest:,} more" * bool(rest)


def plural(count: int, noun: str) -> str:
    """Writes a count with its noun, such as "1 rule" and "1,200 rules"."""
    return f"{show_count(count)} {noun}{'' if count == 1 else 's'}"


@contextmanager
def any_number_of_digits() -> Iterator[None]:
    """Lifts Python's limit of 4,300 digits on an integer as text, which a count may exceed."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)
