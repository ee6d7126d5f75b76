"""Questions about itemsets, answered from the data and not by a solver."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np

from fim2opb import compiled
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Int64, Mask, Ragged

_MOST_ITEMS_TRIED_IN_TURN = 200  # beyond it, counting the items of the covered rows is quicker


def _bits(mask: Mask) -> int:
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")


class Covers:
    """Counts the rows that hold itemsets.

    Methods that take a `Ragged` answer for each of its rows, in compiled code where there is any.
    In Python, each item's rows are the bits of an integer.
    """

    def __init__(self, database: Database) -> None:
        self.database = database
        self._columns: dict[int, int] = {}

    @cached_property
    def native(self) -> compiled.native.Covers:
        """The compiled counter, made when it is first needed."""
        database = self.database
        return compiled.native.Covers(
            items=len(database.names),
            rows=database.rows,
            weights=database.weights if database.weighted else None,
            instruction_set=compiled.instruction_set(),
        )

    def counted(self, itemsets: Ragged) -> Batch:
        """Gives the itemsets their supports."""
        if compiled.AVAILABLE:
            return Batch(itemsets, self.native.supports(itemsets))
        return Batch(itemsets, np.array([*map(self.support, itemsets.tolist())], np.int64))

    def extend(self, itemsets: Ragged, least: Int64) -> Mask:
        """Tells for each itemset whether it has its `least` support with some further item."""
        if compiled.AVAILABLE:
            return self.native.extend(itemsets, least).view(bool)
        return np.array([*map(self._extends, itemsets.tolist(), least.tolist())], bool)

    def reach_without_each(self, itemsets: Ragged, least: Int64) -> Mask:
        """Tells for each itemset whether it has its `least` support without any one item."""
        if compiled.AVAILABLE:
            return self.native.reach_without_each(itemsets, least).view(bool)
        pairs = zip(map(set, itemsets.tolist()), least.tolist(), strict=True)
        return np.array([all(self.support(x - {i}) >= s for i in x) for x, s in pairs], bool)

    def grown(self, itemsets: Ragged, candidates: Ragged, threshold: int) -> Ragged:
        """Adds to each itemset its candidates in turn, where it stays frequent with them."""
        if compiled.AVAILABLE:
            return Ragged.from_native(self.native.grown(itemsets, candidates, threshold))
        pairs = zip(itemsets.tolist(), candidates.tolist(), strict=True)
        return Ragged.of(self._grow(items, tried, threshold) for items, tried in pairs)

    def rows(self, itemsets: Ragged) -> Ragged:
        """Lists for each itemset the rows that hold it."""
        if compiled.AVAILABLE:
            return Ragged.from_native(self.native.rows(itemsets))
        return Ragged.of_arrays([*map(self.database.cover, itemsets.tolist())])

    def cover(self, items: Iterable[int]) -> int:
        """Returns the rows that hold all the items, as bits."""
        cover = (1 << len(self.database.rows)) - 1
        for item in items:
            cover &= self._column(item)
        return cover

    def support(self, items: Iterable[int]) -> int:
        """Counts the transactions that hold all the items."""
        return self._weight(self.cover(items))

    def grow(self, items: Collection[int], threshold: int) -> frozenset[int]:
        """Finds a maximal frequent superset of a frequent itemset."""
        (frequent,) = (self.database.supports >= threshold).nonzero()
        grown = self.grown(Ragged.single_row([*items]), Ragged.single_row(frequent), threshold)
        return frozenset(grown.values.tolist())

    def shrink(self, items: Collection[int], threshold: int) -> frozenset[int]:
        """Finds a minimal infrequent subset of an infrequent itemset."""
        kept = frozenset(items)
        for item in items:
            if len(kept) > 1 and self.support(kept - {item}) < threshold:
                kept -= {item}
        return kept

    def _grow(self, items: list[int], candidates: list[int], threshold: int) -> list[int]:
        grown, cover = set(items), self.cover(items)
        for item in candidates:
            if self._weight(narrowed := cover & self._column(item)) >= threshold:
                grown.add(item)
                cover = narrowed
        return sorted(grown)

    def _column(self, item: int) -> int:
        if item not in self._columns:
            holds = np.zeros(len(self.database.rows), bool)
            holds[self.database.columns[item]] = True
            self._columns[item] = _bits(holds)
        return self._columns[item]

    @cached_property
    def _planes(self) -> list[tuple[int, int]]:
        """Lists, for each binary digit of the weights, the rows whose weight has it."""
        weights = self.database.weights
        digits = range(int(weights.max()).bit_length()) if self.database.weighted else ()
        return [(digit, _bits(weights >> digit & 1 == 1)) for digit in digits]

    def _weight(self, rows: int) -> int:
        if not self._planes:
            return rows.bit_count()
        return sum((rows & plane).bit_count() << digit for digit, plane in self._planes)

    def _extends(self, items: list[int], least: int) -> bool:
        tried = np.flatnonzero(self.database.supports >= least).tolist()
        if len(tried) > _MOST_ITEMS_TRIED_IN_TURN:
            supports = self.database.select_rows(self.database.cover(items)).supports
            supports[items] = -1
            return bool((supports >= least).any())
        cover = self.cover(items)
        return any(self._weight(cover & self._column(i)) >= least for i in tried if i not in items)
