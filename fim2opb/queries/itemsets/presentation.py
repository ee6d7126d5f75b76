"""Itemsets as columns, and as Python objects."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fim2opb import compiled
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import distinct
from fim2opb.output.columns import Column, Items, Numbers, Style, Transactions, View
from fim2opb.queries.query import Presentation

if TYPE_CHECKING:
    from fim2opb.output.report.charts import Figure

_BUILT_AT_ONCE = 512  # few enough to stay in the cache until the loop has them


class ItemsetPresentation(Presentation):
    """The presentation of a `Batch` whose items are those of `database`."""

    def __init__(self, database: Database, with_transactions: bool = False) -> None:
        self.database, self.with_transactions = database, with_transactions

    def columns(self, found: Any, view: View) -> list[Column]:
        items = Items.of("itemsets" if view is View.FRAME else "items", found.items, self.database)
        supports, places = distinct(found.supports)
        support = Numbers("support", np.array(supports, np.int64), places=places)
        shares = support.values / self.database.transactions
        frequency = Numbers("frequency", shares, Style.ROUNDED, places)
        own: dict[View, list[Column]] = {
            View.FILE: [items, support, frequency],
            View.BRIEF: [items, support],
            View.TABLE: [items, support, frequency],
            View.FRAME: [frequency._replace(title="support"), items],
        }
        classes = self.classes(found) if view is View.TABLE else []
        return [*own[view], *classes, *self.utilities(found), *self.transactions(found)]

    def classes(self, found: Any) -> list[Numbers]:
        """The columns `positives` and `negatives`, if the data has a class."""
        if (database := self.database).positive is None:
            return []
        covers = map(database.cover, found.items.tolist())
        positives = np.fromiter(map(database.positives_among, covers), np.int64)
        return [Numbers("positives", positives), Numbers("negatives", found.supports - positives)]

    def utilities(self, found: Batch) -> list[Numbers]:
        """The column `utility`, if the run uses utility."""
        if not (utilities := self.database.utilities):
            return []
        values = found.utilities_in(self.database)
        return [Numbers("utility", values, Style.AMOUNT, decimals=utilities.decimals)]

    def transactions(self, found: Any) -> list[Transactions]:
        """Makes the column of transactions, if it was asked for."""
        return [Transactions("transactions", found.items, self.database)] * self.with_transactions

    def objects(self, found: Any) -> Iterator[Any]:
        from fim2opb.queries.itemsets.itemset import UtilityItemset

        if not self.database.utilities:
            return self._plain_objects(found)
        utilities = self.utilities(found)[0].each().tolist()
        return (
            UtilityItemset(own.items, own.support, own.frequency, own.transactions, utility=utility)
            for own, utility in zip(self._plain_objects(found), utilities, strict=True)
        )

    def _plain_objects(self, found: Any) -> Iterator[Any]:
        from fim2opb.queries.itemsets.itemset import Itemset

        database, labels = self.database, list(self.database.objects)
        if self.with_transactions or not compiled.AVAILABLE:
            for items, support in zip(found.items.tolist(), found.supports.tolist(), strict=True):
                rows = tuple(database.transactions_of(items)) if self.with_transactions else None
                named = tuple([labels[item] for item in items])
                yield Itemset(named, support, support / database.transactions, rows)
            return
        is_acyclic = compiled.native.cannot_form_cycles(labels)
        for number, part in enumerate(found.items.in_parts(_BUILT_AT_ONCE)):
            yield from compiled.native.itemsets(
                Itemset,
                part,
                found.supports[number * _BUILT_AT_ONCE :],
                labels,
                is_acyclic=is_acyclic,
                transactions=database.transactions,
            )

    def figures(self, found: Any) -> list[Figure]:
        from fim2opb.output.table import table_of
        from fim2opb.queries.itemsets.charts import against_support, itemset_figures

        if not self.database.utilities:
            return itemset_figures(found)
        table = table_of(self.columns(found, View.TABLE))
        return [against_support(table, "utility", is_ranked=False), *itemset_figures(found)]
