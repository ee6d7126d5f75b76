"""Utilities from cells, exactly: as whole numbers of a decimal unit."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from fim2opb.data.ragged import Int64
from fim2opb.data.utilities import MOST_UTILITY, Utilities
from fim2opb.errors import InputError
from fim2opb.readers.cells.tables import TitledCells
from fim2opb.readers.columns.values import numbers_in
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest

_DIGITS_OF_A_FLOAT = 15  # that are always right
_MOST_DECIMALS = 30
_SHARE_OF_NOISE = 1e-12
# Rounded to so many digits, a number counts as short if at most so many are left.
_ROUNDINGS = ((14, 11), (12, 8), (10, 5))


class Factor(NamedTuple):
    """A number for each line, times 10^decimals."""

    values: Int64
    decimals: int = 0


def read_factor(column: TitledCells, options: ReadRequest, report: Report) -> Factor:
    """Reads a column that has only the lines that count, and only their words."""
    values = numbers_in(column, repr(column.title), options, report)
    codes, floats = values.cells.codes, values.floats
    if np.isnan(floats).any():
        place = column.position(int(np.isnan(floats)[codes].argmax()))
        raise InputError(
            f"{place} has no {column.title!r}. Fill it in, or leave such lines out "
            "with `--skip-incomplete`."
        )
    words, greatest = values.cells.words, float(np.abs(floats).max(initial=0))
    are_short = max(map(len, words), default=0) <= _DIGITS_OF_A_FLOAT
    if are_short and not (floats % 1).any() and greatest < 10**_DIGITS_OF_A_FLOAT:
        return Factor(floats.astype(np.int64)[codes])  # the commonest, and quick
    numbers = [_without_noise(values.exact(word), greatest) for word in range(len(floats))]
    ratios = [number.as_integer_ratio() for number in numbers]
    decimals, denominators = 0, {denominator for _, denominator in ratios}
    while any(10**decimals % denominator for denominator in denominators):
        decimals += 1
    whole = [numerator * 10**decimals // denominator for numerator, denominator in ratios]
    if max(map(abs, whole), default=0) > MOST_UTILITY or decimals > _MOST_DECIMALS:
        raise _too_large(decimals)
    return Factor(np.array(whole, np.int64)[codes], decimals)


def _without_noise(number: Decimal, greatest: float) -> Decimal:
    """A program that worked in floats wrote 15.299999999999999 for 6 × 2.55.

    A difference has lost more digits, as 0.14999999999999147 has for 100.10 − 99.95; or all, where
    it should be 0. `greatest` is the largest number of its column.
    """
    if len(number.as_tuple().digits) <= _DIGITS_OF_A_FLOAT or number == number.to_integral():
        return number
    if Decimal(repr(float(number))) != number:  # no float prints so
        return number
    if abs(number) < greatest * _SHARE_OF_NOISE:
        return Decimal(0)
    for digits, most_left in _ROUNDINGS:
        rounded = Decimal(f"{number:.{digits - 1}e}").normalize()
        if len(rounded.as_tuple().digits) <= most_left:
            return rounded
    return number


def product(factors: Sequence[Factor]) -> Utilities:
    """Refuses utilities whose sums could overflow."""
    decimals = sum(factor.decimals for factor in factors)
    roughly = np.prod([factor.values for factor in factors], axis=0, dtype=np.float64)
    if not np.abs(roughly).sum() <= MOST_UTILITY:
        raise _too_large(decimals)
    return Utilities.of(np.prod([factor.values for factor in factors], axis=0), decimals)


def _too_large(decimals: int) -> InputError:
    counted = f", counted to {decimals} decimals," * bool(decimals)
    return InputError(
        f"has utilities that{counted} add up to over 17 digits, so sums would overflow. "
        f"{'Round them' if decimals else 'Give them in a larger unit'}."
    )
