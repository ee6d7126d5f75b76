"""A column's cells as values on a scale. Every role and every typed column reads them here."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fim2opb.data.ragged import Floats, Int32, Ints, Mask, ranks, rising_order
from fim2opb.errors import InputError
from fim2opb.readers.cells.tables import Column, TitledCells
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.report import Report
from fim2opb.readers.values import numbers, scales
from fim2opb.readers.values.scales import Scale, Scaled, Spelling
from fim2opb.readers.values.words import (
    ValueWords,
    is_gap_among_numbers,
    is_infinity,
    odd_words,
    words_where,
)

_NEAR = 1e-15  # two floats that differ by less than this share may be of one value


class Values(NamedTuple):
    """The value of each word of a column. `floats` are NaN for a gap, and may be infinite.

    Floats do the bulk of the work, and words are read exactly where floats cannot tell.
    """

    cells: Column
    scale: Scale
    floats: Floats

    def exact(self, word: int) -> Decimal:
        """Reads the word with this number, whose value is finite."""
        value = self.scale.read(self.cells.words[word])
        assert value is not None
        return value

    def by_row(self) -> Floats:
        """Gives each cell's value."""
        return self.floats[self.cells.codes]

    def at_most(self, bound: Decimal, or_equal: bool = True) -> Mask:
        """Tells for each word whether its value is at most the bound, or else below it."""
        near = float(bound)
        is_below: Mask = self.floats < near
        for word in np.flatnonzero(np.abs(self.floats - near) <= _NEAR * abs(near)).tolist():
            is_below[word] = self.exact(word) <= bound if or_equal else self.exact(word) < bound
        return is_below

    def ranks(self) -> tuple[Int32, Ints]:
        """Numbers the distinct finite values from the least; any other word gets -1.

        Returns each word's number, and for each number a word that has it.
        """
        (finite,) = np.isfinite(self.floats).nonzero()
        order, rising = finite, self.floats[finite]
        if (rising[1:] > rising[:-1]).all():  # as long columns of numbers come
            return ranks(np.isfinite(self.floats)), order
        order = finite[rising_order(rising)]
        rising = self.floats[order]
        is_new = np.append(np.ones(len(order[:1]), bool), rising[1:] != rising[:-1])
        (tied,) = (~is_new | np.append(~is_new[1:], False)).nonzero()
        if len(tied):  # such as 1 and 1.0, or values with more digits than a float has
            pairs = sorted((self.exact(word), word) for word in order[tied].tolist())
            order[tied] = [word for _, word in pairs]
            is_new[tied[1:]] = [a[0] != b[0] for a, b in pairwise(pairs)]
        places = np.full(len(self.floats), -1, np.int32)
        places[order] = np.cumsum(is_new) - 1
        return places, order[is_new]


class Measured(NamedTuple):
    """A column's words, sorted into gaps, infinities and those that a scale must read."""

    cells: Column
    spelling: Spelling
    is_gap: Mask
    is_finite: Mask
    words: Sequence[str]  # the finite ones
    has_dash_as_zero: bool

    @classmethod
    def of(
        cls, cells: Column, usual_decimal: str, options: ReadOptions, is_unused: Mask | None = None
    ) -> Measured:
        """Sorts a column. A typed one has a spelling of its own, whatever the options say.

        Words that are marked as unused count as gaps, so that they cannot spoil the others.
        """
        spelling = Spelling(options.decimal, usual_decimal, options.date_order)
        is_gap = odd_words(cells.words, is_gap_among_numbers)
        is_gap |= False if is_unused is None else is_unused
        is_finite = ~is_gap & ~odd_words(cells.words, is_infinity)
        words = words_where(cells.words, is_finite)
        has_dash = is_gap.any() and odd_words(cells.words, "-".__eq__).any()
        if has_dash and "0" not in cells.words and _are_accounts(words):
            zeroed = cells.respelt(["0" if word == "-" else word for word in cells.words])
            return cls.of(zeroed, usual_decimal, options, is_unused)._replace(has_dash_as_zero=True)
        spelling = Spelling(".") if cells.is_typed else spelling
        return cls(cells, spelling, is_gap, is_finite, words, has_dash_as_zero=False)

    def on_first_scale(self, groups: Iterable[list[Scale]]) -> Scaled | None:
        """Reads the finite words by the first group of rivals that fits them all."""
        return next(filter(None, (scales.on_scale(self.words, rivals) for rivals in groups)), None)

    def values(self, scaled: Scaled, title: str, report: Report) -> Values:
        """Takes a reading of the finite words, and tells the report what is doubtful about it."""
        report.warnings += scales.doubts_about(title, self.words, scaled)
        if self.has_dash_as_zero:
            report.warnings.append(
                f"In {title!r}, - was read as 0, as accounts write it. If it stands for an empty "
                "cell, pass `--missing -`."
            )
        if self.is_finite.all():
            return Values(self.cells, scaled.scale, scaled.floats)
        floats = np.full(len(self.is_gap), np.nan)
        floats[self.is_finite] = scaled.floats
        for word in np.flatnonzero(~self.is_gap & ~self.is_finite).tolist():
            floats[word] = float(self.cells.words[word])
        words = self.cells.words
        if isinstance(words, ValueWords) and np.array_equal(floats, words.floats, equal_nan=True):
            floats = words.floats  # so that they are held once
        return Values(self.cells, scaled.scale, floats)

    def first_misfit(self, groups: Iterable[list[Scale]]) -> int:
        """Finds the first row that does not fit the scale which fits most words."""
        fewest = min((scales.misfits(self.words, rivals) for rivals in groups), key=len)
        odd = set(fewest)
        return int(self.cells.where(word in odd for word in self.cells.words).argmax())


def _are_accounts(words: Sequence[str]) -> bool:
    """Whether they look as a spreadsheet's accounting formats write numbers, with a dash for 0."""
    amounts = list(map(numbers.split_amount, words))
    if not amounts or not all(amounts):
        return False
    digits = [amount[0] for amount in amounts if amount]
    decimals = {
        len(found[0]) if (found := re.search(r"[.,]\d\d?$", each)) else 0 for each in digits
    }
    is_formatted = re.search(r"^\(|\(\d|\d[.,' ]\d{3}\b[.,]\d|^[$£€]|€$", "\n".join(words), re.M)
    has_zero = any(not re.search("[1-9]", each) for each in digits)
    return bool(is_formatted) and len(decimals) == 1 and not has_zero


def numbers_in(column: TitledCells, what: str, options: ReadOptions, report: Report) -> Values:
    """Reads a column that must hold finite numbers, or gaps. `what` names a cell in a message."""
    measured = Measured.of(column.cells, column.usual_decimal, options)
    groups = scales.declared_scales("number", measured.words, measured.spelling)
    return finite_values(measured, groups, column, f"as {what}, which is no number", report)


def finite_values(
    measured: Measured, groups: list[list[Scale]], column: TitledCells, fault: str, report: Report
) -> Values:
    """Reads a column by one of these scales. `fault` describes a cell that fits none."""
    is_infinite = ~measured.is_gap & ~measured.is_finite
    if is_infinite.any():
        row = int(is_infinite[measured.cells.codes].argmax())
    elif scaled := measured.on_first_scale(groups):
        return measured.values(scaled, column.title, report)
    else:
        row = measured.first_misfit(groups)
    raise InputError(
        f"{column.position(row)} has {column.word_in(row)[:40]!r} {fault} like the others. "
        "Mend it, or name it with `--missing`."
    )
