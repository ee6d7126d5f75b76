"""The items that a typed column makes. Each is a condition, which other data can be put to."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from fim2opb.data.ragged import Int32, Int64, Ints, ranks, starts_of_runs
from fim2opb.errors import UsageError
from fim2opb.readers.columns.answers import answers_in
from fim2opb.readers.columns.types import TypedColumn
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.conditions import MISSING, CellCondition
from fim2opb.readers.values.words import OnDemand

NO_ITEM = -1
_VALUES_TO_DENY = range(3, 51)  # of two, each denies the other already
_DEFAULT_BINS = 4
_DEFAULT_BINS_BETWEEN_THRESHOLDS = 10
_MOST_THRESHOLD_CELLS = 50_000_000


class ColumnItems(NamedTuple):
    """A column's items. Each layer gives every word one of the conditions, or `NO_ITEM`."""

    conditions: list[CellCondition]
    layers: list[Int32]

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
    conditions, layers = _of_values(
        column, options.replace(binning=options.binning or "thresholds")
    )
    if column.values is None and column.type != "list" and len(conditions) in _VALUES_TO_DENY:
        own, count = layers[0], len(conditions)
        conditions += [condition._replace(operator="!=") for condition in conditions]
        layers += [
            np.where((own == k) | (own == NO_ITEM), NO_ITEM, count + k) for k in range(count)
        ]
    if column.missing_share():
        layers[0] = np.where(column.is_gap, len(conditions), layers[0])
        conditions.append(CellCondition(column.title, MISSING, ""))
    return ColumnItems(conditions, layers)


def _of_answers(column: TypedColumn) -> ColumnItems:
    """Makes an item of each answer. A cell's first answer is in the first layer, and so on."""
    is_used = (~column.is_gap & (column.counts > 0)).tolist()
    cells = zip(column.cells.words, is_used, strict=True)
    lists = [answers_in(word, column.separator) if used else [] for word, used in cells]
    number: dict[str, int] = {}
    layers = np.full((max(1, *map(len, lists)), len(lists)), NO_ITEM, np.int32)
    for word, answers in enumerate(lists):
        layers[: len(answers), word] = [number.setdefault(each, len(number)) for each in answers]
    return ColumnItems([CellCondition(column.title, "=", each) for each in number], list(layers))


def _of_values(column: TypedColumn, options: ReadRequest) -> ColumnItems:
    """Makes a column's items: finite values are binned, and each other word is an item."""
    if column.type == "list":
        return _of_answers(column)
    words, values = column.cells.words, column.values
    is_named = ~column.is_gap & (column.counts > 0)
    if values is not None:
        is_named &= np.isinf(values.floats)
    named = [CellCondition(column.title, "=", words[k]) for k in np.flatnonzero(is_named).tolist()]
    of_names = ranks(is_named)
    if values is None or not np.isfinite(values.floats).any():
        return ColumnItems(named, [of_names])

    rank, examples = values.ranks()
    rising = OnDemand(len(examples), lambda place: values.exact(examples[place]))
    counts = np.bincount(rank + 1, column.counts)[1:].astype(np.int64)
    if options.binning != "thresholds" or len(rising) <= 2:
        conditions, (bins,) = _ranges(column, rising, counts, options)
        layer = np.where(rank == NO_ITEM, of_names, bins[rank] + len(named))
        return ColumnItems(named + conditions, [layer.astype(np.int32)])
    conditions, lasts = _thresholds(column, rising, counts, options)
    # An infinity lies beyond every threshold, and has its own item besides.
    rank[values.floats == np.inf] = len(rising)
    layers = [
        np.where(column.is_gap, NO_ITEM, len(named) + 2 * k + (rank > last)).astype(np.int32)
        for k, last in enumerate(lasts)
    ]
    return ColumnItems(named + conditions, layers + [of_names] * bool(named))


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
) -> ColumnItems:
    """One item for each bin. The layer has an entry for each of the rising values."""
    bins = _DEFAULT_BINS if options.bins is None else options.bins
    firsts = _bins(values, counts, bins, options.binning == "width")
    ends = np.append(firsts[1:], len(values))
    conditions = [
        CellCondition(column.title, "=", values[first], values[end - 1], column.scale)
        for first, end in zip(firsts.tolist(), ends.tolist(), strict=True)
    ]
    return ColumnItems(conditions, [np.arange(len(firsts), dtype=np.int32).repeat(ends - firsts)])


def _thresholds(
    column: TypedColumn, values: Sequence[Decimal], counts: Int64, options: ReadRequest
) -> tuple[list[CellCondition], list[int]]:
    """Makes two items for each border between bins, and finds the last place below each."""
    bins = _DEFAULT_BINS_BETWEEN_THRESHOLDS if options.bins is None else options.bins
    lasts = (_bins(values, counts, bins, by_width=False)[1:] - 1).tolist() or [len(values) - 1]
    if len(lasts) * len(column.cells.codes) > _MOST_THRESHOLD_CELLS:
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
