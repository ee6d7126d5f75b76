"""The rows of a table as a byte a cell. With thresholds, lists of items take forty times that."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fim2opb.data.lazy_rows import LazyRows, joins_items
from fim2opb.data.ragged import Int32, Int64, Ints, Mask, Ragged

GAP = 0  # the code of a cell that is empty


class CodedColumn(NamedTuple):
    """A column with a code for each row. Row c of `items` has the items that the code c gives.

    If it `is_ordered`, the codes from 1 stand for rising values.
    """

    codes: NDArray[Any]
    items: Ragged
    is_ordered: bool


class CodedRows(LazyRows):
    """Rows that are stored by column. Selecting and counting need no spelling out.

    No item is in two columns.
    """

    __slots__ = ("_count", "columns")

    def __init__(self, columns: Sequence[CodedColumn], count: int) -> None:
        self.columns, self._count = columns, count

    def __reduce__(self) -> tuple[Any, ...]:
        return CodedRows, (self.columns, self._count)

    def __len__(self) -> int:
        return self._count

    def spelt_out(self) -> Ragged:
        depths = [int(column.items.lengths().max(initial=0)) for column in self.columns]
        layers = np.empty((sum(depths), self._count), np.int32)  # items from 1, and 0 for none
        unfilled = iter(layers)
        for (codes, items, _), depth in zip(self.columns, depths, strict=True):
            by_code = np.zeros((len(items), depth), np.int32)
            by_code[np.arange(depth) < items.lengths()[:, None]] = items.values + 1
            for layer in by_code.T:
                layer.take(codes, out=next(unfilled), mode="clip")
        rows = Ragged(np.arange(self._count + 1) * len(layers), layers.T.ravel())
        highest = max((each.items.values.max(initial=0) for each in self.columns), default=0)
        return rows.renumber(np.arange(-1, highest + 1, dtype=np.int32))

    def take(self, rows: Ints) -> CodedRows:
        taken = [column._replace(codes=column.codes.take(rows)) for column in self.columns]
        return CodedRows(taken, len(rows))

    def renumber(self, mapping: Int32) -> Ragged:
        if joins_items(mapping):  # which may be of two columns
            return self.spelt_out().renumber(mapping)
        columns = (each._replace(items=each.items.renumber(mapping)) for each in self.columns)
        return CodedRows([column for column in columns if len(column.items.values)], self._count)

    def counts(self, count: int, weights: Int64 | None = None) -> Int64:
        totals = np.zeros(count, np.int64)
        for codes, items, _ in self.columns:
            by_code = np.bincount(codes, weights, len(items)).astype(np.int64)
            np.add.at(totals, items.values, by_code.repeat(items.lengths()))
        return totals

    def holding(self, wanted: Iterable[int]) -> Mask:
        """Marks the rows that hold all these items."""
        held = np.ones(self._count, bool)
        for item in wanted:
            own = next((each for each in self.columns if item in each.items.values), None)
            held &= own is not None and (own.items.sums(own.items.values == item) > 0)[own.codes]
        return held
