"""The transaction database."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import compress, repeat

import numpy as np

from fim2opb.data.names import natural_order
from fim2opb.data.ragged import Int64, Ints, Mask, Ragged, ranks
from fim2opb.data.utilities import Utilities, summed_by_cell
from fim2opb.errors import InputError

_MOST_SUPPORTS_KEPT = 50_000
MOST_TRANSACTIONS = 5 * 10**11  # the native solver has 40 bits for a support


class Database:
    """Transactions as rising lists of item numbers. Items are numbered in natural order.

    A row with weight w stands for w equal transactions. `labels` are the Python objects that
    the items came from, and `ids` the transactions' own names, where there were any.
    `positive` marks the rows of the positive class, if the data has a class. `utilities` run
    parallel to the rows' items, if the run uses any.
    """

    def __init__(
        self,
        names: Sequence[str],
        rows: Ragged,
        weights: Int64 | None = None,
        labels: Sequence[Hashable] | None = None,
        ids: Sequence[str] | None = None,
        positive: Mask | None = None,
        utilities: Utilities | None = None,
    ) -> None:
        self.names = names
        self.rows = rows
        # As a view, the ones take no memory.
        self.weights = np.broadcast_to(np.int64(1), len(rows)) if weights is None else weights
        self.transactions = int(self.weights.sum())
        self.labels = labels
        self.ids = ids
        self.positive = positive
        self.utilities = utilities
        self._known_supports: dict[tuple[int, ...], int] = {}

    @classmethod
    def from_words(
        cls,
        words: Sequence[str],
        rows: Ragged,
        labels: Sequence[Hashable] | None = None,
        ids: Sequence[str] | None = None,
        weights: Int64 | None = None,
        positive: Mask | None = None,
        utilities: Utilities | None = None,
    ) -> Database:
        """Rows number `words`. Equal words become one item; empty and unused words, none.

        The utilities of the words that become one item of a row add up.
        """
        if weights is not None and weights.sum(dtype=np.float64) > MOST_TRANSACTIONS:
            raise InputError(
                f"has weights that sum to over {MOST_TRANSACTIONS:,}, the limit. Scale them down."
            )
        if weights is not None and not weights.all():
            kept = np.flatnonzero(weights)
            ids = [ids[row] if ids else str(row + 1) for row in kept.tolist()]
            utilities = _of_rows(utilities, rows, kept)
            rows, weights = rows.take(kept), weights[kept]
            positive = None if positive is None else positive[kept]
        used = compress(words, rows.counts(len(words)).tolist())
        names = natural_order([*dict.fromkeys(filter(None, used))])
        number = dict(zip(names, range(len(names)), strict=True))
        mapping = np.fromiter(map(number.get, words, repeat(-1)), np.int32, len(words))
        if labels is not None:
            first_label = dict(zip(reversed(words), reversed(labels), strict=True))
            named = zip(names, map(first_label.__getitem__, names), strict=True)
            labels = [name if isinstance(label, str) else label for name, label in named]
        if utilities:
            sums = summed_by_cell(utilities.values, rows.row_of_values(), mapping[rows.values])
            utilities = Utilities.of(sums, utilities.decimals)
        return cls(names, rows.renumber(mapping), weights, labels, ids, positive, utilities)

    def with_words(
        self, words: Sequence[str], weights: Int64 | None, positive: Mask | None
    ) -> Database:
        """The same rows, read again with these in place of their own."""
        return Database.from_words(
            words, self.rows, self.labels, self.ids, weights, positive, self.utilities
        )

    @property
    def objects(self) -> Sequence[Hashable]:
        """What Python's results hold for each item: its label, or else its name."""
        return self.labels or self.names

    def transactions_of(self, items: Iterable[int]) -> list[str | int]:
        """The ids of the transactions that hold the items; without ids, their numbers from 1."""
        rows, ids = self.cover(items).tolist(), self.ids
        return [row + 1 for row in rows] if ids is None else [ids[row] for row in rows]

    @property
    def weighted(self) -> bool:
        """Whether any row stands for several transactions."""
        return self.transactions != len(self.rows)

    @property
    def positives(self) -> int:
        """How many transactions are of the positive class."""
        return self.positives_among(np.arange(len(self.rows)))

    def positives_among(self, rows: Ints) -> int:
        """How many positive transactions these rows stand for."""
        return 0 if self.positive is None else int(self.weights[rows][self.positive[rows]].sum())

    @property
    def occurrences(self) -> int:
        """How many cells of the table of rows and items are ones."""
        return len(self.rows.values)

    @property
    def absences(self) -> int:
        """How many cells of that table are zeros."""
        return len(self.names) * len(self.rows) - self.occurrences

    @property
    def density(self) -> float:
        """The share of ones in the table of transactions and items."""
        return int(self.supports.sum()) / max(1, self.transactions * len(self.names))

    @cached_property
    def supports(self) -> Int64:
        """For each item, how many transactions hold it."""
        if not self.weighted:
            return self.rows.counts(len(self.names))
        weights = np.repeat(self.weights, self.rows.lengths())
        return np.bincount(self.rows.values, weights, len(self.names)).astype(np.int64)

    @cached_property
    def columns(self) -> Ragged:
        """For each item, the rows that hold it."""
        return self.rows.transposed(len(self.names))

    def cover(self, items: Iterable[int]) -> Ints:
        """The rows that hold all the items."""
        columns = sorted((self.columns[item] for item in items), key=len)
        if not columns:
            return np.arange(len(self.rows))
        rows = columns[0]
        for column in columns[1:]:
            rows = rows[column.take(np.searchsorted(column, rows), mode="clip") == rows]
        return rows

    def support(self, items: Iterable[int]) -> int:
        """How many transactions hold all the items."""
        return int(self.weights[self.cover(items)].sum())

    def utility(self, items: Sequence[int]) -> int:
        """The sum of the items' utilities over the rows that hold them all, in their unit."""
        rows, columns, by_item = self.cover(items), self.columns, self._utilities_by_item
        places = (columns.starts[item] + np.searchsorted(columns[item], rows) for item in items)
        return sum(int(by_item[own].sum()) for own in places)

    @cached_property
    def _utilities_by_item(self) -> Int64:
        assert self.utilities
        return self.utilities.values[np.argsort(self.rows.values, kind="stable")]

    def recurring_support(self, items: Sequence[int]) -> int:
        """For an itemset that will be asked about again, as the patterns of sets are."""
        if len(self._known_supports) > _MOST_SUPPORTS_KEPT:
            self._known_supports = {}
        known, key = self._known_supports, tuple(items)
        if key not in known:
            known[key] = self.support(items)
        return known[key]

    def select_rows(self, rows: Ints) -> Database:
        """With all the items, and without ids."""
        positive = None if self.positive is None else self.positive[rows]
        utilities, weights = _of_rows(self.utilities, self.rows, rows), self.weights[rows]
        return Database(self.names, self.rows.take(rows), weights, None, None, positive, utilities)

    def select_items(self, keep: Mask) -> Database:
        """The others leave every row, and those that stay are numbered anew."""
        if keep.all():
            return self
        is_kept = keep.tolist()
        labels = self.labels and list(compress(self.labels, is_kept))
        names = list(compress(self.names, is_kept))
        rows = self.rows.renumber(ranks(keep))
        own = self.utilities
        utilities = own and own.with_values(own.values[keep[self.rows.values]])
        return Database(names, rows, self.weights, labels, self.ids, self.positive, utilities)

    def merge_equal_rows(self) -> tuple[Database, Int64]:
        """The database with weights in place of repeats, and each old row's new number."""
        new_row = self.rows.numbered().astype(np.int64)
        if self.positive is not None:  # rows of different classes stay apart
            keys = Ragged(np.arange(len(new_row) + 1), 2 * new_row + self.positive)
            new_row = keys.numbered().astype(np.int64)
        firsts = np.unique(new_row, return_index=True)[1]
        weights = np.bincount(new_row, self.weights, len(firsts)).astype(np.int64)
        positive = None if self.positive is None else self.positive[firsts]
        if utilities := self.utilities:
            owners = new_row[self.rows.row_of_values()]
            sums = summed_by_cell(utilities.values, owners, self.rows.values)
            utilities = utilities.with_values(sums)
        rows = self.rows.take(firsts)
        return Database(self.names, rows, weights, self.labels, None, positive, utilities), new_row

    def with_shared_only(self, items: Mask) -> Database:
        """Of rows that differ in these items alone, each keeps those that all of them hold."""
        group = self.select_items(~items).merge_equal_rows()[1]
        group_of_value = group[self.rows.row_of_values()]
        pairs = group_of_value * len(self.names) + self.rows.values
        _, pair, holders = np.unique(pairs, return_inverse=True, return_counts=True)
        keep, own = holders[pair] == np.bincount(group)[group_of_value], self.utilities
        rows, utilities = self.rows.keep_values(keep), own and own.with_values(own.values[keep])
        return Database(
            self.names, rows, self.weights, self.labels, self.ids, self.positive, utilities
        )

    def with_small_weights(self, threshold: int) -> tuple[Database, int]:
        """Smaller weights and a threshold, under which the same sets of rows are frequent.

        If the heavy weights are multiples of a unit that all the light ones together stay below,
        any unit above that sum orders the sets of rows in the same way.
        """
        if not self.weighted:
            return self, threshold
        weights, counts = np.unique(self.weights, return_counts=True)
        units = np.gcd.accumulate(weights[::-1])[::-1]  # of each weight and those above it
        lighter = np.cumsum(weights * counts) - weights * counts
        place = int(np.argmax(units / (lighter + 1)))
        unit, smaller_unit = int(units[place]), int(lighter[place]) + 1
        if unit <= smaller_unit:
            return self, threshold
        small = self.weights // unit * smaller_unit + self.weights % unit
        threshold = threshold // unit * smaller_unit + min(threshold % unit, smaller_unit)
        return Database(self.names, self.rows, small), threshold

    def longest_frequent_size(self, threshold: int) -> int:
        """The length of the threshold-th longest transaction: no frequent itemset is longer."""
        at_least = np.cumsum(np.bincount(self.rows.lengths(), self.weights)[::-1])
        return max(0, int((at_least >= threshold).sum()) - 1)

    def checksum(self) -> str:
        """SHA-256 of the content, whatever file format it came from."""
        import hashlib
        import json

        digest = hashlib.sha256(json.dumps(list(self.names)).encode())
        for array in (self.rows.starts, self.rows.values, self.weights):
            digest.update(array.astype("<i8").tobytes())
        if self.positive is not None:
            digest.update(self.positive.tobytes())
        if self.utilities:
            digest.update(self.utilities.values.astype("<i8").tobytes())
            digest.update(b"%d" % self.utilities.decimals)
        return digest.hexdigest()


def _of_rows(utilities: Utilities | None, rows: Ragged, taken: Ints) -> Utilities | None:
    return utilities and utilities.with_values(utilities.values[rows.places(taken)[1]])
