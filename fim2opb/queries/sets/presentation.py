"""Sets of patterns as columns, and as tuples of itemsets."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Ragged
from fim2opb.output.columns import Column, Numbers, View
from fim2opb.queries.itemsets.itemset import Itemset
from fim2opb.queries.itemsets.presentation import ItemsetPresentation
from fim2opb.queries.query import Presentation


class SetPresentation(Presentation):
    """The presentation of a `Batch` whose rows are sets of `k` patterns.

    Each is shown as `single` shows it.
    """

    def __init__(self, single: ItemsetPresentation, k: int) -> None:
        self._single, self._k = single, k

    def columns(self, found: Batch, view: View) -> list[Column]:
        patterns, k = self._patterns(found), self._k
        if view is View.FRAME:
            sets, places = np.divmod(np.arange(patterns.size), k)
            own = self._single.columns(patterns, view)[:2]
            return [Numbers("set", sets + 1), Numbers("pattern", places + 1), *own]
        columns: list[Column] = []
        for part in range(1, k + 1):
            own = self._single.columns(patterns.take(np.arange(part - 1, patterns.size, k)), view)
            if view is View.TABLE:
                own = [own[0]._replace(title=f"P{part}"), own[1], *own[3:]]
            columns += [column._replace(part=part) for column in own]
        return columns

    def objects(self, found: Batch) -> Iterable[tuple[Itemset, ...]]:
        itemsets = self._single.objects(self._patterns(found))
        return zip(*[itemsets] * self._k, strict=True)

    def _patterns(self, sets: Batch) -> Batch:
        """The first set's, then the second's, and so on. Pattern p's item i is p·n + i."""
        database = self._single.database
        places, items = np.divmod(sets.items.values, max(1, len(database.names)))
        rows = Ragged.from_pairs(
            sets.items.row_of_values() * self._k + places, items, sets.size * self._k
        )
        return Batch(rows, np.fromiter(map(database.recurring_support, rows.tolist()), np.int64))
