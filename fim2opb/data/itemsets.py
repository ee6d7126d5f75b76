"""Results in bulk, as they cross from a solver to a writer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.ragged import Int64, Ints, Ragged


class Batch(NamedTuple):
    """Some itemsets with their supports.

    Items are rising numbers; in a set of patterns, pattern p's item i is p·n + i.

    `utilities` are there if the solver knew them.
    """

    items: Ragged
    supports: Int64
    utilities: Int64 | None = None

    @classmethod
    def of(cls, itemsets: Sequence[Sequence[int]], supports: Sequence[int]) -> Batch:
        return cls(Ragged.of(itemsets), np.array(supports, np.int64))

    @classmethod
    def join(cls, batches: Sequence[Batch]) -> Batch:
        supports = np.concatenate([batch.supports for batch in (EMPTY, *batches)])
        known = [batch.utilities for batch in batches if batch.utilities is not None]
        utilities = np.concatenate(known) if known and len(known) == len(batches) else None
        return cls(Ragged.join([batch.items for batch in batches]), supports, utilities)

    @property
    def size(self) -> int:
        return len(self.supports)

    def take(self, rows: Ints) -> Batch:
        utilities = None if self.utilities is None else self.utilities[rows]
        return Batch(self.items.take(rows), self.supports[rows], utilities)

    def utilities_in(self, database: Database) -> Int64:
        """Gives the itemsets' utilities.

        If the batch has none, they are worked out from the data.
        """
        if self.utilities is not None:
            return self.utilities
        return np.array([database.utility(items) for items in self.items.tolist()], np.int64)


EMPTY = Batch.of([], [])
