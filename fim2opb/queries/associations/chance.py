"""How often items would meet by chance. solvers/native/associations/ scores by the same rule."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.ragged import Int64, Ragged


class Meeting(NamedTuple):
    """How many transactions hold some items, and how many chance would give."""

    support: int
    expected: float


class Chance:
    """What is seen and expected in the rows that count.

    `basket_sizes` has the number of items in each row, and is None for a table.
    """

    def __init__(self, database: Database, basket_sizes: Int64 | None, most_items: int) -> None:
        self._database, self._covers = database, Covers(database)
        self.log_crowding = [0.0] * (most_items + 1)
        if basket_sizes is not None:
            self.log_crowding = _log_crowding(basket_sizes, database.weights, most_items)

    def supports(self, itemsets: Sequence[Sequence[int]]) -> list[int]:
        """Counts the transactions that hold each itemset."""
        counts: list[int] = self._covers.counted(Ragged.of(itemsets)).supports.tolist()
        return counts

    def single_supports(self, items: Sequence[int]) -> list[int]:
        """Looks up how many transactions hold each item."""
        counts: list[int] = self._database.supports[list(items)].tolist()
        return counts

    def meeting(self, items: Sequence[int]) -> Meeting:
        """Counts an itemset, beside what its items' own shares would give."""
        (support,), singles = self.supports([items]), self.single_supports(items)
        if not all(singles):
            return Meeting(0, 0.0)
        total = self._database.transactions
        log_share = math.fsum(math.log(single / total) for single in singles)
        return Meeting(support, total * math.exp(min(0, log_share + self.log_crowding[len(items)])))


def _log_crowding(sizes: Int64, weights: Int64, most_items: int) -> list[float]:
    """Gives ln c(k) for each k: how much likelier k items meet since some baskets are large.

    c(k) is the mean of L·(L−1)···(L−k+1) over the k-th power of the mean size L, and at least 1.
    """
    shares = np.bincount(sizes, weights) / weights.sum()
    (lengths,) = shares.nonzero()
    mean, terms, logs = float(lengths @ shares[lengths]), np.log(shares[lengths]), [0.0]
    for earlier in range(most_items):
        has_room = lengths > earlier
        lengths = lengths[has_room]
        terms = terms[has_room] + np.log((lengths - earlier) / mean)
        logs.append(max(0.0, float(np.logaddexp.reduce(terms))))
    return logs
