"""Sorts itemsets: most frequent first; among equals the shorter, then natural order."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fim2opb import compiled
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Ragged, starts_of_runs

_ITEMS_IN_A_BATCH = 1 << 18
_SPARE_ITEMSETS = 50_000


class ItemsetSorter:
    """With a limit it keeps only the first, and memory does not grow with the number of results.

    All work comes in short pieces, so that a limit can stop it.
    """

    def __init__(self, items: int, limit: int | None) -> None:
        self._items, self._limit = items, limit
        self._clear()

    def _clear(self) -> None:
        self._groups = _NativeGroups(self._items) if compiled.AVAILABLE else _PythonGroups()
        self.size = 0

    def add(self, batch: Batch) -> None:
        self._groups.add(batch)
        self.size += batch.size
        if self._limit is not None and self.size > 2 * self._limit + _SPARE_ITEMSETS:
            for kept in self.take_all():
                self.add(kept)

    def take_all(self, hurried: bool = False) -> Iterator[Batch]:
        groups, count = self._groups, self.size
        self._clear()
        return _first(groups, count if self._limit is None else min(count, self._limit))


class UtilitySorter:
    """For itemsets with utilities. `by_utility` puts the greatest first, before the usual order."""

    def __init__(self, database: Database, limit: int | None, by_utility: bool) -> None:
        self._database, self._limit, self._by_utility = database, limit, by_utility
        self._batches: list[Batch] = []
        self.size = 0

    def add(self, batch: Batch) -> None:
        self._batches.append(batch._replace(utilities=batch.utilities_in(self._database)))
        self.size += batch.size
        if self._limit is not None and self.size > 2 * self._limit + _SPARE_ITEMSETS:
            self._batches = list(self.take_all())
            self.size = self._limit

    def take_all(self, hurried: bool = False) -> Iterator[Batch]:
        whole, self._batches, self.size = Batch.join(self._batches), [], 0
        lengths, rows = whole.items.lengths(), np.arange(whole.size)
        leading = -whole.utilities_in(self._database) if self._by_utility else -whole.supports
        if self._limit and whole.size > self._limit:
            rows = np.flatnonzero(leading <= np.partition(leading, self._limit)[self._limit])
        rows = rows[np.argsort(lengths[rows], kind="stable")]
        # Big-endian items compare as bytes in their natural order.
        for run in np.split(rows, starts_of_runs(lengths[rows])[1:]) if len(rows) else ():
            keys = whole.items.take(run).values.astype(">i4").view(f"S{4 * lengths[run[0]]}")
            run[:] = run[np.argsort(keys)]
        rows = rows[np.lexsort((-whole.supports[rows], leading[rows]))][: self._limit]
        for first in range(0, len(rows), _SPARE_ITEMSETS):
            yield whole.take(rows[first : first + _SPARE_ITEMSETS])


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


def _first(groups: _NativeGroups | _PythonGroups, count: int) -> Iterator[Batch]:
    while count > 0:
        batch = groups.take()
        yield batch if batch.size <= count else batch.take(np.arange(count))
        count -= batch.size
