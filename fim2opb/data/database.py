"""The transaction database."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import compress, repeat

import numpy as np

from fim2opb.data.coded_rows import CodedRows
from fim2opb.data.lazy_rows import LazyRows
from fim2opb.data.named_columns import CLASS, ID, LABEL, OUTCOME, WEIGHT, NamedValues
from fim2opb.data.names import natural_order
from fim2opb.data.ragged import NO_ROWS, Int64, Ints, Mask, Ragged, ranks
from fim2opb.data.utilities import UTILITY, Utilities
from fim2opb.errors import InputError

_NONE: NamedValues = {}
_MOST_SUPPORTS_KEPT = 50_000
_NUMBERS_AT_ONCE = 1 << 20
MOST_TRANSACTIONS = 5 * 10**11  # the native solver has 40 bits for a support


class Database:
    """A list of transactions, each a rising list of item numbers. Items are in natural order.

    `named` has all else that is known of the rows, cells and items: weights, classes and so on.
    A cell is one item of one row, and a row with weight w stands for w equal transactions.
    """

    def __init__(self, names: Sequence[str], rows: Ragged, named: NamedValues = _NONE) -> None:
        self.names = names
        self.rows = rows
        self.named = {column: entries for column, entries in named.items() if entries is not None}
        # As a view, the ones take no memory.
        self.weights: Int64 = self.named.get(WEIGHT, np.broadcast_to(np.int64(1), len(rows)))
        self.transactions = int(self.weights.sum()) if WEIGHT in self.named else len(rows)
        self._known_supports: dict[tuple[int, ...], int] = {}

    @classmethod
    def from_words(cls, words: Sequence[str], rows: Ragged, named: NamedValues = _NONE) -> Database:
        """Makes items of the words that the rows number, and drops the rows of weight 0.

        Equal words become one item, and empty or unused ones none. A named column for items has
        an entry for each word.
        """
        weights = named.get(WEIGHT)
        if weights is not None and weights.sum(dtype=np.float64) > MOST_TRANSACTIONS:
            raise InputError(
                f"has weights that sum to over {MOST_TRANSACTIONS:,}, the limit. Scale them down."
            )
        given = cls(words, rows, named)
        if weights is not None and not weights.all():
            kept, ids = np.flatnonzero(weights), given.ids
            given = given.select_rows(kept)
            if OUTCOME not in given.named:  # no result that has an outcome lists its rows
                numbers = [ids[row] if ids else str(row + 1) for row in kept.tolist()]
                given = given.with_named({ID: numbers})
        rows = given.rows
        used = compress(words, rows.counts(len(words)).tolist())
        names = natural_order([*dict.fromkeys(filter(None, used))])
        number = dict(zip(names, range(len(names)), strict=True))
        mapping = np.fromiter(map(number.get, words, repeat(-1)), np.int32, len(words))
        named = {
            **given._of("row"),
            **given._taken("item", lambda: _firsts(mapping)),
            **given._with_cells_joined(rows.row_of_values, lambda: mapping[rows.values]),
        }
        settled = {c: c.settled(entries) for c, entries in named.items() if c.settled}
        return cls(names, rows.renumber(mapping), {**named, **settled})

    def with_named(self, more: NamedValues) -> Database:
        """Adds or replaces some named columns."""
        return Database(self.names, self.rows, {**self.named, **more})

    def spelt_out(self) -> Database:
        """Gives the same data with its rows as lists of items, which is what most searches read."""
        is_coded = isinstance(self.rows, CodedRows)
        return (
            Database(self.names, Ragged(self.rows.starts, self.rows.values), self.named)
            if is_coded
            else self
        )

    def _of(self, unit: str) -> NamedValues:
        return {c: entries for c, entries in self.named.items() if c.has_entry_for == unit}

    def _taken(self, unit: str, places: Callable[[], Ints]) -> NamedValues:
        """The entries at these places, which are worked out only if some column needs them."""
        columns = {c: entries for c, entries in self._of(unit).items() if c.take}
        taken = places() if columns else NO_ROWS.values
        return {c: c.take(entries, taken) for c, entries in columns.items() if c.take}

    def _with_cells_joined(
        self, rows: Callable[[], Ints], items: Callable[[], Ints]
    ) -> NamedValues:
        """The cells' columns, given each cell's new row and item. A negative item is none."""
        if not self._of("cell"):
            return {}
        new_items = items()
        (kept,) = (new_items >= 0).nonzero()
        cells = (rows().astype(np.int64) << 32 | new_items)[kept]
        own = self._taken("cell", lambda: kept)
        if (cells[1:] > cells[:-1]).all():
            return own
        _, firsts, groups = np.unique(cells, return_index=True, return_inverse=True)
        return {
            c: c.add(entries, groups, len(firsts)) if c.add else c.take and c.take(entries, firsts)
            for c, entries in own.items()
        }

    @property
    def positive(self) -> Mask | None:
        """Which rows are of the positive class, if the data has a class."""
        return self.named.get(CLASS)

    @property
    def ids(self) -> Sequence[str] | None:
        """The transactions' own names, if they have any."""
        return self.named.get(ID)

    @property
    def utilities(self) -> Utilities | None:
        """What each cell is worth, if the run uses that."""
        return self.named.get(UTILITY)

    @cached_property
    def objects(self) -> Sequence[Hashable]:
        """What Python's results hold for each item: its name, unless it came from no string."""
        if not (labels := self.named.get(LABEL)):
            return self.names
        return [n if isinstance(x, str) else x for n, x in zip(self.names, labels, strict=True)]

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
        return self.rows.value_count()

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
        """How many transactions hold each item."""
        return self.rows.counts(len(self.names), self.weights if self.weighted else None)

    @cached_property
    def columns(self) -> Ragged:
        """The rows that hold each item."""
        return self.rows.transposed(len(self.names))

    def cover(self, items: Iterable[int]) -> Ints:
        """The rows that hold all the items."""
        if isinstance(self.rows, CodedRows):
            return np.flatnonzero(self.rows.holding(items))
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
        """Counts a support and remembers it, for itemsets that recur as the patterns of sets do."""
        if len(self._known_supports) > _MOST_SUPPORTS_KEPT:
            self._known_supports = {}
        known, key = self._known_supports, tuple(items)
        if key not in known:
            known[key] = self.support(items)
        return known[key]

    def select_rows(self, rows: Ints) -> Database:
        """Makes a database of these rows alone. It keeps every item, and drops the ids."""
        named = {
            **self._of("item"),
            **self._taken("row", lambda: rows),
            **self._taken("cell", lambda: self.rows.places(rows)[1]),
        }
        return Database(self.names, self.rows.take(rows), named)

    def select_items(self, keep: Mask) -> Database:
        """Takes the other items out of every row, and numbers those that stay anew."""
        if keep.all():
            return self
        named = {
            **self._of("row"),
            **self._taken("item", lambda: np.flatnonzero(keep)),
            **self._taken("cell", lambda: np.flatnonzero(keep[self.rows.values])),
        }
        names = list(compress(self.names, keep.tolist()))
        return Database(names, self.rows.renumber(ranks(keep)), named)

    def merge_equal_rows(self) -> tuple[Database, Int64]:
        """Puts weights in the place of repeats. Also returns each old row's new number."""
        new_row, of_rows = self.rows.numbered(), {**self._of("row"), WEIGHT: self.weights}
        for entries in (entries for c, entries in of_rows.items() if c.keeps_rows_apart):
            kinds = np.unique(entries, return_inverse=True)[1]
            new_row = Ragged.singles(new_row).beside(Ragged.singles(kinds)).numbered()
        firsts = _firsts(new_row)
        named = {
            **self._of("item"),
            **{c: c.add(entries, new_row, len(firsts)) for c, entries in of_rows.items() if c.add},
            **{c: c.take(x, firsts) for c, x in of_rows.items() if c.keeps_rows_apart and c.take},
            **self._with_cells_joined(
                lambda: new_row[self.rows.row_of_values()], lambda: self.rows.values
            ),
        }
        return Database(self.names, self.rows.take(firsts), named), new_row.astype(np.int64)

    def condensed(self) -> Database:
        """Merges equal rows if they are put aside, and so spares spelling them all out."""
        has_values = any(column is not ID for column in self._of("row")) or self._of("cell")
        if has_values or not isinstance(self.rows, LazyRows) or not (merged := self.rows.merged()):
            return self
        made = Database(self.names, merged[0], {**self._of("item"), WEIGHT: merged[1]})
        made.supports = self.supports
        return made

    def with_shared_only(self, items: Mask) -> Database:
        """Keeps of these items only what is shared by all rows that differ in nothing else."""
        group = self.select_items(~items).merge_equal_rows()[1]
        group_of_value = group[self.rows.row_of_values()]
        pairs = group_of_value * len(self.names) + self.rows.values
        _, pair, holders = np.unique(pairs, return_inverse=True, return_counts=True)
        keep = holders[pair] == np.bincount(group)[group_of_value]
        cells = self._taken("cell", lambda: np.flatnonzero(keep))
        named = {**self._of("row"), **self._of("item"), **cells}
        return Database(self.names, self.rows.keep_values(keep), named)

    def with_small_weights(self, threshold: int) -> tuple[Database, int]:
        """Finds smaller weights and a threshold, under which the same sets of rows are frequent.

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
        return Database(self.names, self.rows, {WEIGHT: small}), threshold

    def longest_frequent_size(self, threshold: int) -> int:
        """The length of the threshold-th longest transaction: no frequent itemset is longer."""
        at_least = np.cumsum(np.bincount(self.rows.lengths(), self.weights)[::-1])
        return max(0, int((at_least >= threshold).sum()) - 1)

    def checksum(self) -> str:
        """Computes the SHA-256 of the content, whatever file format it came from."""
        import hashlib
        import json

        digest = hashlib.sha256(json.dumps(list(self.names)).encode())

        def take(array: Ints) -> None:
            for first in range(0, len(array), _NUMBERS_AT_ONCE):
                digest.update(array[first : first + _NUMBERS_AT_ONCE].astype("<i8").data)

        digest.update(bytes(8))  # where the first row starts
        earlier = 0
        for part in self.rows.parts():
            take(part.starts[1:] + earlier)
            earlier += len(part.values)
        for part in self.rows.parts():
            take(part.values)
        take(self.weights)
        if self.positive is not None:
            digest.update(self.positive.tobytes())
        if self.utilities:
            digest.update(self.utilities.values.astype("<i8").tobytes())
            digest.update(b"%d" % self.utilities.decimals)
        return digest.hexdigest()


def _firsts(numbers: Ints) -> Ints:
    """Finds, for each number from 0, the first place that has it."""
    distinct, firsts = np.unique(numbers, return_index=True)
    own: Ints = firsts[distinct >= 0]
    return own
