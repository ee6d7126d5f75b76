"""The items that a typed column makes. Each is a condition, which other data can be put to."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from fim2opb.data.ragged import Int32, Int64, Ints, ranks, starts_of_runs
from fim2opb.errors import UsageError
from fim2opb.readers.columns.conditions import MISSING, Condition
from fim2opb.readers.columns.types import TypedColumn
from fim2opb.readers.options import OutcomeOptions, ReadOptions

NO_ITEM = -1
_VALUES_TO_DENY = range(3, 51)  # of two, each denies the other already
_DEFAULT_BINS = 4
_DEFAULT_BINS_BETWEEN_THRESHOLDS = 10
_MOST_THRESHOLD_CELLS = 50_000_000


class ColumnItems(NamedTuple):
    """Each layer gives every word of the column one of the conditions, or `NO_ITEM`."""

    conditions: list[Condition]
    layers: list[Int32]

    @property
    def is_binned(self) -> bool:
        """Whether any item stands for several values."""
        return any(
            each.operator in ("<=", ">") or each.up_to not in (None, each.value)
            for each in self.conditions
        )


def items_of(column: TypedColumn, options: ReadOptions) -> ColumnItems:
    """For subgroups, a category also makes `column!=value`, and gaps make `column is missing`."""
    if not isinstance(options, OutcomeOptions):
        return _of_values(column, options)
    conditions, layers = _of_values(
        column, options.replace(binning=options.binning or "thresholds")
    )
    if column.scale is None and len(conditions) in _VALUES_TO_DENY:
        own, count = layers[0], len(conditions)
        conditions += [condition._replace(operator="!=") for condition in conditions]
        layers += [
            np.where((own == k) | (own == NO_ITEM), NO_ITEM, count + k) for k in range(count)
        ]
    if column.missing_share():
        layers[0] = np.where(column.is_gap, len(conditions), layers[0])
        conditions.append(Condition(column.title, MISSING, ""))
    marked = [each._replace(marks_are_gaps=column.marks_are_gaps) for each in conditions]
    return ColumnItems(marked, layers)


def _of_values(column: TypedColumn, options: ReadOptions) -> ColumnItems:
    """Values on a scale are binned, and each other word is an item."""
    words, values = column.cells.words, column.values
    is_named = ~column.is_gap & (column.counts > 0)
    if values is not None:
        is_named &= np.array([value is None for value in values])
    named = [Condition(column.title, "=", words[code]) for code in np.flatnonzero(is_named)]
    of_names = ranks(is_named)
    rising = sorted(value for value in set(values or ()) if value is not None)
    if not values or not rising:
        return ColumnItems(named, [of_names])

    rank_of: dict[Decimal | None, int] = {value: rank for rank, value in enumerate(rising)}
    rank = np.array([rank_of.get(value, NO_ITEM) for value in values])
    counts = np.bincount(rank + 1, column.counts)[1:].astype(np.int64)
    binning = _thresholds if options.binning == "thresholds" and len(rising) > 2 else _ranges
    binned = binning(column, rising, counts, options)
    layers = [
        np.where(rank == NO_ITEM, of_names, layer[rank] + len(named)).astype(np.int32)
        for layer in binned.layers
    ]
    return ColumnItems(named + binned.conditions, layers)


def _bins(values: list[Decimal], counts: Int64, bins: int, by_width: bool) -> Ints:
    """For rising distinct values, the places where a bin begins."""
    if not bins or len(values) <= bins:
        return np.arange(len(values))
    if by_width:
        span = values[-1] - values[0]
        places = [min(bins - 1, int((value - values[0]) * bins / span)) for value in values]
        return starts_of_runs(np.array(places))
    middles = 2 * np.cumsum(counts) - counts  # equal values stay together
    return starts_of_runs(middles * bins // (2 * counts.sum()))


def _ranges(
    column: TypedColumn, values: list[Decimal], counts: Int64, options: ReadOptions
) -> ColumnItems:
    """Here and in `_thresholds`, a layer has an entry for each of the rising values."""
    bins = _DEFAULT_BINS if options.bins is None else options.bins
    firsts = _bins(values, counts, bins, options.binning == "width")
    ends = np.append(firsts[1:], len(values))
    conditions = [
        Condition(column.title, "=", values[first], values[end - 1], column.scale)
        for first, end in zip(firsts.tolist(), ends.tolist(), strict=True)
    ]
    return ColumnItems(conditions, [np.arange(len(firsts), dtype=np.int32).repeat(ends - firsts)])


def _thresholds(
    column: TypedColumn, values: list[Decimal], counts: Int64, options: ReadOptions
) -> ColumnItems:
    """Two items between each two bins of equal frequency."""
    bins = _DEFAULT_BINS_BETWEEN_THRESHOLDS if options.bins is None else options.bins
    lasts = (_bins(values, counts, bins, by_width=False)[1:] - 1).tolist()
    if len(lasts) * len(column.cells.codes) > _MOST_THRESHOLD_CELLS:
        raise UsageError(
            f"{len(lasts):,} thresholds for one column would take too much memory. Give `--bins` a "
            "number such as 20."
        )
    conditions = [
        Condition(column.title, operator, values[last], scale=column.scale)
        for last in lasts
        for operator in ("<=", ">")
    ] or [Condition(column.title, "<=", values[-1], scale=column.scale)]  # one bin
    places = np.arange(len(values))
    layers = [2 * n + (places > last) for n, last in enumerate(lasts or [len(values)])]
    return ColumnItems(conditions, [layer.astype(np.int32) for layer in layers])
