"""Sorts itemsets: most frequent first; among equals the shorter, then natural order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from fim2opb import compiled
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Int64, Ints, Ragged, starts_of_runs
from fim2opb.queries.keeper import Keeper
from fim2opb.queries.query import Sorter

_ITEMS_IN_A_BATCH = 1 << 18
_ITEMSETS_IN_A_BATCH = 50_000


def itemset_sorter(items: int, keep: int | None) -> Sorter:
    """Makes the sorter of itemsets over so many items. With `keep` it holds only the first."""

    def in_order(batches: Sequence[Batch], keep: int | None) -> Iterator[Batch]:
        whole = _WholeList(items)
        for batch in batches:
            whole.add(batch)
        return whole.first(min(whole.size, keep or whole.size))

    return _WholeList(items) if keep is None else Keeper(keep, in_order)


def utility_sorter(database: Database, keep: int | None, by_utility: bool) -> Sorter:
    """Makes the sorter of itemsets with utilities. `by_utility` puts the greatest first."""

    def in_order(batches: Sequence[Batch], keep: int | None) -> Iterator[Batch]:
        whole = Batch.join([b._replace(utilities=b.utilities_in(database)) for b in batches])
        leading = -whole.utilities_in(database) if by_utility else -whole.supports
        rows = _rows_in_order(whole, leading, keep)
        for first in range(0, len(rows), _ITEMSETS_IN_A_BATCH):
            yield whole.take(rows[first : first + _ITEMSETS_IN_A_BATCH])

    return Keeper(keep, in_order)


def _rows_in_order(whole: Batch, leading: Int64, keep: int | None) -> Ints:
    """Orders by `leading`, and then in the usual way."""
    lengths, rows = whole.items.lengths(), np.arange(whole.size)
    if keep and whole.size > keep:
        rows = np.flatnonzero(leading <= np.partition(leading, keep)[keep])
    rows = rows[np.argsort(lengths[rows], kind="stable")]
    # Big-endian items compare as bytes in their natural order.
    for run in np.split(rows, starts_of_runs(lengths[rows])[1:]) if len(rows) else ():
        keys = whole.items.take(run).values.astype(">i4").view(f"S{4 * lengths[run[0]]}")
        run[:] = run[np.argsort(keys)]
    return rows[np.lexsort((-whole.supports[rows], leading[rows]))][:keep]


class _WholeList:
    """Packs each batch as it comes, and sorts in short pieces, so that a limit can stop it."""

    def __init__(self, items: int) -> None:
        self._groups = _NativeGroups(items) if compiled.AVAILABLE else _PythonGroups()
        self.size = 0

    def add(self, batch: Batch) -> None:
        self._groups.add(batch)
        self.size += batch.size

    def make_room(self) -> None:
        """Keeps all, since it is sorted piece by piece."""

    def take_all(self, hurried: bool = False) -> Iterator[Batch]:
        return self.first(self.size)

    def first(self, count: int) -> Iterator[Batch]:
        while count > 0:
            batch = self._groups.take()
            yield batch if batch.size <= count else batch.take(np.arange(count))
            count -= batch.size


class _NativeGroups:
    def __init__(self, items: int) -> None:
        self._sorter = compiled.native.Sorter(items)

    def add(self, batch: Batch) -> None:
        self._sorter.add(batch.items, batch.supports)

    def take(self) -> Batch:
        found = self._sorter.take(_ITEMS_IN_A_BATCH)
        return Batch(Ragged.from_native(found.items), found.supports)


class _PythonGroups:
    def __init__(self) -> None:
        self._by_support_and_length: dict[tuple[int, int], list[list[int]]] = {}
        self._waiting: list[tuple[int, int]] = []

    def add(self, batch: Batch) -> None:
        for items, support in zip(batch.items.tolist(), batch.supports.tolist(), strict=True):
            self._by_support_and_length.setdefault((support, -len(items)), []).append(items)

    def take(self) -> Batch:
        self._waiting = self._waiting or sorted(self._by_support_and_length)
        key = self._waiting.pop()
        itemsets = sorted(self._by_support_and_length.pop(key))
        return Batch.of(itemsets, [key[0]] * len(itemsets))
