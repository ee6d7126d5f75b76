"""Thresholds, sizes and durations as users write them."""

from __future__ import annotations

import math
import numbers
import re
from fractions import Fraction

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


def support_share(value: Amount, option: str) -> int | Fraction:
    """A count as an int, or a share of the transactions as a Fraction."""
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
    return number


def least_count(value: Amount, transactions: int, option: str = "--min-support") -> int:
    share = support_share(value, option)
    return share if isinstance(share, int) else max(1, math.ceil(share * transactions))


def greatest_count(value: Amount, transactions: int, option: str = "--max-support") -> int:
    share = support_share(value, option)
    return share if isinstance(share, int) else math.floor(share * transactions)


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
    return _with_unit(value, {"": 1, "s": 1, "m": 60, "h": 3600}, option, "90, 5m or 2h")


def show_bytes(count: float) -> str:
    for unit in ("bytes", "KB", "MB", "GB"):
        if count < 1000:
            return f"{count:.3g} {unit}"
        count /= 1024
    return f"{count:,.1f} TB"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
