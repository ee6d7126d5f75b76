"""Utilities from cells, exactly: as whole numbers of a decimal unit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from fim2opb.data.names import all_integers
from fim2opb.data.ragged import Int64
from fim2opb.data.utilities import MOST_UTILITY, Utilities
from fim2opb.errors import InputError
from fim2opb.readers.cells.tables import Column
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.report import Report
from fim2opb.readers.values.scales import doubt_about, misfits, number_scales, on_scale

_DIGITS_OF_A_FLOAT = 15  # that are always right
_MOST_DECIMALS = 30


class Factor(NamedTuple):
    """A number for each line, times 10^decimals."""

    values: Int64
    decimals: int = 0


class Source(NamedTuple):
    """Where some cells came from, for messages, and the decimal mark that is usual there."""

    title: str
    position: Callable[[int], str]
    decimal: str = "."


def read_factor(column: Column, source: Source, options: ReadOptions, report: Report) -> Factor:
    """The column has only the lines that count, and only their words."""
    words = column.words
    if "" in words:
        place = source.position(column.first_row_of(""))
        raise InputError(f"{place} has no {source.title!r}. Fill it in, or remove the line.")
    if all_integers(words) and max(map(len, words), default=0) < 18:  # the commonest, and quick
        return Factor(np.array(words, np.int64)[column.codes])
    numbers = list(map(_without_noise, _numbers(column, source, options, report)))
    ratios = [number.as_integer_ratio() for number in numbers]
    decimals, denominators = 0, {denominator for _, denominator in ratios}
    while any(10**decimals % denominator for denominator in denominators):
        decimals += 1
    whole = [numerator * 10**decimals // denominator for numerator, denominator in ratios]
    if max(map(abs, whole), default=0) > MOST_UTILITY or decimals > _MOST_DECIMALS:
        raise _too_large(decimals)
    return Factor(np.array(whole, np.int64)[column.codes], decimals)


def _numbers(column: Column, source: Source, options: ReadOptions, report: Report) -> list[Decimal]:
    groups = list(number_scales(column.words, options, source.decimal))
    for rivals in groups:
        if scaled := on_scale(column.words, rivals):
            if scaled.doubt:
                report.warnings.append(f"{doubt_about(source.title, scaled)}.")
            return scaled.values
    fewest = min((misfits(column.words, rivals) for rivals in groups), key=len)
    odd = set(fewest)
    row = int(column.where(word in odd for word in column.words).argmax())
    raise InputError(
        f"{source.position(row)} has {column.words[column.codes[row]][:40]!r} as "
        f"{source.title!r}, which is no number like the others. Mend it."
    )


def _without_noise(number: Decimal) -> Decimal:
    """A program that multiplied 6 by 2.55 in floats wrote 15.299999999999999 for 15.3."""
    if len(number.as_tuple().digits) <= _DIGITS_OF_A_FLOAT or number == number.to_integral():
        return number
    rounded = Decimal(f"{number:.{_DIGITS_OF_A_FLOAT - 2}e}").normalize()
    is_short = len(rounded.as_tuple().digits) <= _DIGITS_OF_A_FLOAT - 4
    return rounded if is_short and Decimal(repr(float(number))) == number else number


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
