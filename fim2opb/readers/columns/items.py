"""The items that a typed column makes. Each is a condition, which other data can be put to."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from fim2opb.data.coded_rows import GAP
from fim2opb.data.ragged import Int32, Int64, Ints, Ragged, ranks, starts_of_runs
from fim2opb.errors import UsageError
from fim2opb.readers.columns.answers import answers_in
from fim2opb.readers.columns.types import TypedColumn
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.conditions import MISSING, CellCondition
from fim2opb.readers.values.words import OnDemand, words_where

NO_ITEM = -1
_VALUES_TO_DENY = range(3, 51)  # of two, each denies the other already
_DEFAULT_BINS = 4
_DEFAULT_BINS_BETWEEN_THRESHOLDS = 10
_FEW_THRESHOLDS = 20
_MOST_THRESHOLD_CELLS = 50_000_000


class ColumnItems(NamedTuple):
    """A column's items. Each word has one of the `codes`, and each code gives some conditions.

    `held` numbers those of each code. Code 0 is a gap's, and if it `is_ordered` the others rise.
    """

    conditions: list[CellCondition]
    codes: Ints
    held: Ragged
    is_ordered: bool = False

    @property
    def is_binned(self) -> bool:
        """Whether any item stands for several values."""
        return any(each.spans_values for each in self.conditions)


def items_of(column: TypedColumn, options: ReadRequest) -> ColumnItems:
    """Makes a column's items.

    Where conditions are wanted, a category also makes `column!=value`, and gaps make
    `column is missing`.
    """
    if not options.wants_conditions:
        return _of_values(column, options)
    conditions, codes, held, is_ordered = _of_values(
        column, options.replace(binning=options.binning or "thresholds")
    )
    if column.values is None and column.type != "list" and len(conditions) in _VALUES_TO_DENY:
        count = len(conditions)
        conditions += [condition._replace(operator="!=") for condition in conditions]
        denials = ([count + k for k in range(count) if k != own] for own in range(count))
        held = held.beside(Ragged.of([[], *denials]))
    if column.missing_share():
        held = Ragged(np.append(0, held.starts[1:] + 1), np.append(len(conditions), held.values))
        conditions.append(CellCondition(column.title, MISSING, ""))
    return ColumnItems(conditions, codes, held, is_ordered)


def _one_each(conditions: list[CellCondition], places: Ints) -> ColumnItems:
    """Makes items of which a word has the one at its place, or none for `NO_ITEM`."""
    count = len(conditions)
    return ColumnItems(conditions, places + 1, Ragged([0, *range(count + 1)], np.arange(count)))


def _of_answers(column: TypedColumn) -> ColumnItems:
    """Makes an item of each answer."""
    is_used = ~column.is_gap & (column.counts > 0)
    lists = [
        answers_in(word, column.separator) for word in words_where(column.cells.words, is_used)
    ]
    number: dict[str, int] = {}
    held = [sorted({number.setdefault(each, len(number)) for each in own}) for own in lists]
    conditions = [CellCondition(column.title, "=", each) for each in number]
    return ColumnItems(conditions, ranks(is_used) + 1, Ragged.of([[], *held]))


def _of_values(column: TypedColumn, options: ReadRequest) -> ColumnItems:
    """Makes a column's items: finite values are binned, and each other word is an item."""
    if column.type == "list":
        return _of_answers(column)
    words, values = column.cells.words, column.values
    is_named = ~column.is_gap & (column.counts > 0)
    if values is not None:
        is_named &= np.isinf(values.floats)
    (named_words,) = is_named.nonzero()
    named = [CellCondition(column.title, "=", words[k]) for k in named_words.tolist()]
    if values is None or not np.isfinite(values.floats).any():
        return _one_each(named, ranks(is_named))

    rank, examples = values.ranks()
    rising = OnDemand(len(examples), lambda place: values.exact(examples[place]))
    counts = np.bincount(rank + 1, column.counts)[1:].astype(np.int64)
    if options.binning != "thresholds" or len(rising) <= 2:
        conditions, bins = _ranges(column, rising, counts, options)
        places = np.where(rank == NO_ITEM, ranks(is_named), bins[rank] + len(named))
        return _one_each(named + conditions, places)
    conditions, lasts = _thresholds(column, rising, counts, options)
    # An infinity lies beyond every threshold, and has its own item and code besides.
    is_low = values.floats[named_words] < 0
    lows, highs = np.flatnonzero(is_low).tolist(), np.flatnonzero(~is_low).tolist()
    by_bin = [
        [len(named) + 2 * k + (bin > k) for k in range(len(lasts))] for bin in range(len(lasts) + 1)
    ]
    held = [[], *([k, *by_bin[0]] for k in lows), *by_bin, *([k, *by_bin[-1]] for k in highs)]
    lengths = np.diff([-1, *lasts, len(rising) - 1])
    by_rank = np.arange(len(by_bin), dtype=np.int32).repeat(lengths) + (len(lows) + 1)
    codes = np.append(by_rank, np.int32(GAP))[rank]
    codes[named_words[lows]] = np.arange(len(lows)) + 1
    codes[named_words[highs]] = np.arange(len(held) - len(highs), len(held))
    return ColumnItems(named + conditions, codes, Ragged.of(held), is_ordered=True)


def _bins(values: Sequence[Decimal], counts: Int64, bins: int, by_width: bool) -> Ints:
    """Finds the places where a bin begins, among rising distinct values."""
    if not bins or len(values) <= bins:
        return np.arange(len(values))
    if by_width:
        least, span = values[0], values[-1] - values[0]
        firsts = [
            bisect_left(values, bin, key=lambda value: int((value - least) * bins / span))
            for bin in range(bins)
        ]
        return np.unique(firsts)
    middles = 2 * np.cumsum(counts) - counts  # equal values stay together
    return starts_of_runs(middles * bins // (2 * counts.sum()))


def _ranges(
    column: TypedColumn, values: Sequence[Decimal], counts: Int64, options: ReadRequest
) -> tuple[list[CellCondition], Int32]:
    """Makes one item for each bin, and finds the bin of each of the rising values."""
    bins = _DEFAULT_BINS if options.bins is None else options.bins
    firsts = _bins(values, counts, bins, options.binning == "width")
    ends = np.append(firsts[1:], len(values))
    conditions = [
        CellCondition(column.title, "=", values[first], values[end - 1], column.scale)
        for first, end in zip(firsts.tolist(), ends.tolist(), strict=True)
    ]
    return conditions, np.arange(len(firsts), dtype=np.int32).repeat(ends - firsts)


def _thresholds(
    column: TypedColumn, values: Sequence[Decimal], counts: Int64, options: ReadRequest
) -> tuple[list[CellCondition], list[int]]:
    """Makes two items for each border between bins, and finds the last place below each."""
    bins = _DEFAULT_BINS_BETWEEN_THRESHOLDS if options.bins is None else options.bins
    lasts = (_bins(values, counts, bins, by_width=False)[1:] - 1).tolist() or [len(values) - 1]
    if (
        len(lasts) > _FEW_THRESHOLDS
        and len(lasts) * len(column.cells.codes) > _MOST_THRESHOLD_CELLS
    ):
        raise UsageError(
            f"{len(lasts):,} thresholds for one column would take too much memory. Give `--bins` a "
            "number such as 20."
        )
    borders = [(values[last], values[min(last + 1, len(values) - 1)]) for last in lasts]
    conditions = [
        CellCondition(column.title, operator, *border, column.scale)
        for border in borders
        for operator in ("<=", ">")
    ]
    return conditions, lasts
