"""Rules in bulk."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fim2opb.data.ragged import Int32, Int64, Ints, Mask, Ragged, Spans, ranks


class RuleBatch(NamedTuple):
    """A row of `items` has a rule's antecedent and then its consequent.

    All measures follow from three counts, which many rules share. So they are worked out and
    formatted once for each row of `counts`, and `tables` gives each rule's row.
    """

    items: Ragged
    antecedent_sizes: Int32
    tables: Int32
    counts: Int64  # of the whole itemset, the antecedent and the consequent

    @classmethod
    def join(cls, batches: Sequence[RuleBatch]) -> RuleBatch:
        batches = batches or [NO_RULES]
        firsts = np.cumsum([0, *(len(batch.counts) for batch in batches)]).tolist()
        return cls(
            Ragged.join([batch.items for batch in batches]),
            np.concatenate([batch.antecedent_sizes for batch in batches]),
            np.concatenate([b.tables + first for b, first in zip(batches, firsts, strict=False)]),
            np.concatenate([batch.counts for batch in batches]),
        )

    @property
    def size(self) -> int:
        return len(self.tables)

    def take(self, rules: Ints) -> RuleBatch:
        tables = self.tables[rules]
        used = np.zeros(len(self.counts), bool)
        used[tables] = True
        sizes = self.antecedent_sizes[rules]
        return RuleBatch(self.items.take(rules), sizes, ranks(used)[tables], self.counts[used])

    def keep_tables(self, keep: Mask) -> RuleBatch:
        return self if keep.all() else self.take(np.flatnonzero(keep[self.tables]))

    def sides(self) -> tuple[Spans, Spans]:
        """The antecedents and the consequents."""
        whole = Spans.of(self.items)
        arrows = whole.begins + self.antecedent_sizes
        return whole._replace(ends=arrows), whole._replace(begins=arrows)


NO_RULES = RuleBatch(
    Ragged.of([]), np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros((0, 3), np.int64)
)
