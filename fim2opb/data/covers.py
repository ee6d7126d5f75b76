"""Questions about single itemsets, answered from the data and not by a solver."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np

from fim2opb.data.database import Database


class Covers:
    """Holds each item's transactions as the bits of a Python integer."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._columns: dict[int, int] = {}
        self.items = range(len(database.names))
        self._everything = (1 << database.transactions) - 1

    def _column(self, item: int) -> int:
        if item not in self._columns:
            holds = np.zeros(len(self._database.rows), bool)
            holds[self._database.columns[item]] = True
            bits = np.packbits(np.repeat(holds, self._database.weights), bitorder="little")
            self._columns[item] = int.from_bytes(bits.tobytes(), "little")
        return self._columns[item]

    def cover(self, items: Iterable[int]) -> int:
        cover = self._everything
        for item in items:
            cover &= self._column(item)
        return cover

    def support(self, items: Iterable[int]) -> int:
        return self.cover(items).bit_count()

    def extends(self, items: Collection[int], support: int) -> bool:
        """Whether the itemset keeps this support with some further item."""
        cover = self.cover(items)
        return any(
            (cover & self._column(item)).bit_count() >= support
            for item in self.items
            if item not in items
        )

    def grow(self, items: Collection[int], threshold: int) -> frozenset[int]:
        """A maximal frequent superset of a frequent itemset."""
        grown, cover = set(items), self.cover(items)
        for item in self.items:
            if (narrowed := cover & self._column(item)).bit_count() >= threshold:
                grown.add(item)
                cover = narrowed
        return frozenset(grown)

    def shrink(self, items: Collection[int], threshold: int) -> frozenset[int]:
        """A minimal infrequent subset of an infrequent itemset."""
        kept = frozenset(items)
        for item in items:
            if len(kept) > 1 and self.support(kept - {item}) < threshold:
                kept -= {item}
        return kept
