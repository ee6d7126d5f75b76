"""Results in bulk, as they cross from a solver to a writer."""

from __future__ import annotations

from collections.abc import Sequence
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


EMPTY = Batch.of([], [])
