"""Results in bulk, as they cross from a solver to a writer."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fim2opb.data.ragged import Int64, Ints, Ragged


class Batch(NamedTuple):
    """Itemsets as rising item numbers. In a set of patterns, pattern p's item i is p·n + i."""

    items: Ragged
    supports: Int64

    @classmethod
    def of(cls, itemsets: Sequence[Sequence[int]], supports: Sequence[int]) -> Batch:
        return cls(Ragged.of(itemsets), np.array(supports, np.int64))

    @classmethod
    def join(cls, batches: Sequence[Batch]) -> Batch:
        supports = np.concatenate([batch.supports for batch in (EMPTY, *batches)])
        return cls(Ragged.join([batch.items for batch in batches]), supports)

    @property
    def size(self) -> int:
        return len(self.supports)

    def take(self, rows: Ints) -> Batch:
        return Batch(self.items.take(rows), self.supports[rows])

    def sorted(self, limit: int | None = None) -> Batch:
        """Most frequent first; among equals the shorter, then natural order."""
        lengths = self.items.lengths()
        rank = np.zeros(self.size, np.int64)
        for length in np.unique(lengths).tolist():
            rows = np.flatnonzero(lengths == length)
            table = self.items.take(rows).values.reshape(len(rows), length)
            rank[rows[np.lexsort(table.T[::-1])]] = np.arange(len(rows))
        return self.take(np.lexsort((rank, lengths, -self.supports))[:limit])


EMPTY = Batch.of([], [])


def sort_batches(batches: Iterable[Batch], limit: int | None) -> Batch:
    """With a limit, memory does not grow with the number of results."""
    held: list[Batch] = []
    count = 0
    for batch in batches:
        held.append(batch)
        count += batch.size
        if limit is not None and count > 2 * limit + 50_000:
            held, count = [Batch.join(held).sorted(limit)], limit
    return Batch.join(held).sorted(limit)
