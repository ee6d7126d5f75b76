"""The rows of data that was read as a stream. Only the items that a query keeps take memory."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from typing import Any, Protocol

import numpy as np

from fim2opb import compiled
from fim2opb.data.lazy_rows import LazyRows, joins_items
from fim2opb.data.ragged import Int32, Int64, Ragged
from fim2opb.data.spill import Spill
from fim2opb.pipeline import map_in_order

# Among the first rows. Later ones repeat more, and weights make a sparse search slower.
_MOST_DIFFERENT_TO_MERGE = 0.6


class Store(Protocol):
    """Where the lines are, with their items as codes.

    A `mapping` gives each code its item's number, or -1 to drop it.
    """

    def __len__(self) -> int:
        """The number of transactions."""

    def counts(self, mapping: Int32, count: int) -> Int64:
        """Counts the transactions that hold each of so many items."""

    def parts(self, mapping: Int32) -> Iterator[Ragged]:
        """Yields the rows in their order, some at a time."""

    def merged(self, mapping: Int32, most_values: int) -> tuple[Ragged, Int64] | None:
        """Gives the different rows with their weights, unless too few are equal for that to pay."""


class LineStore:
    """The `Store` on this machine. Lines may come in any order."""

    def __init__(self) -> None:
        self._spill, self._rows = Spill(), 0
        self._pieces: dict[int, list[range]] = defaultdict(list)  # by bucket

    def __len__(self) -> int:
        return self._rows

    def add(self, numbers: Int32, runs: Ragged, code_count: int) -> None:
        """Takes some runs of codes. Run k belongs to the transaction `numbers[k]`."""
        if not len(numbers):
            return
        words, buckets, starts = compiled.native.pack_lines(numbers, runs, code_count)
        place = self._spill.put(words)
        for bucket, start, end in zip(buckets, starts, starts[1:], strict=False):
            self._pieces[bucket].append(place[4 * start : 4 * end])
        self._rows = max(self._rows, int(numbers.max()) + 1)

    def _bucket(self, number: int) -> Ragged:
        size = compiled.native.ROWS_IN_A_BUCKET
        words = self._spill.get(self._pieces[number], np.uint32)
        rows = min(size, self._rows - number * size)
        return Ragged.from_native(compiled.native.unpack_lines(words, rows))

    def counts(self, mapping: Int32, count: int) -> Int64:
        def of_bucket(number: int) -> Int64:
            return compiled.native.count_rows(self._bucket(number), mapping, count)

        return sum(map_in_order(of_bucket, sorted(self._pieces)), np.zeros(count, np.int64))

    def parts(self, mapping: Int32) -> Iterator[Ragged]:
        return map_in_order(lambda k: self._bucket(k).renumber(mapping), sorted(self._pieces))

    def merged(self, mapping: Int32, most_values: int) -> tuple[Ragged, Int64] | None:
        merger, rows = compiled.native.RowMerger(self._rows, most_values), 0
        parts: Any = self.parts(mapping)
        with closing(parts):
            for part in parts:
                merger.add(part)
                if not rows and len(merger) > _MOST_DIFFERENT_TO_MERGE * len(part):
                    return None
                rows += len(part)
        merged = merger.take()
        return Ragged.from_native(merged.items), merged.supports


class PackedRows(LazyRows):
    """Rows whose lines are in a `Store`. Dropping and counting items needs no spelling out."""

    __slots__ = ("_counts", "_mapping", "_store")

    def __init__(self, store: Store, mapping: Int32, counts: Int64 | None = None) -> None:
        self._store, self._mapping, self._counts = store, mapping, counts

    def __reduce__(self) -> tuple[Any, ...]:
        return Ragged, (self.starts, self.values)

    def __len__(self) -> int:
        return len(self._store)

    def __getitem__(self, row: int) -> Int32:
        for part in self.parts():
            if row < len(part):
                return part[row]
            row -= len(part)
        raise IndexError(row)

    def parts(self) -> Iterator[Ragged]:
        return self._store.parts(self._mapping)

    def lengths(self) -> Int64:
        return np.concatenate([part.lengths() for part in self.parts()])

    def value_count(self) -> int:
        return int(self._known_counts().sum())

    def spelt_out(self) -> Ragged:
        starts, values = np.zeros(len(self) + 1, np.int64), np.empty(self.value_count(), np.int32)
        row = 0
        for part in self.parts():
            first = starts[row]
            starts[row : row + len(part) + 1] = part.starts + first
            values[first : first + len(part.values)] = part.values
            row += len(part)
        return Ragged(starts, values)

    def _known_counts(self) -> Int64:
        if self._counts is None:
            count = int(self._mapping.max(initial=-1)) + 1
            self._counts = self._store.counts(self._mapping, count)
        return self._counts

    def counts(self, count: int, weights: Int64 | None = None) -> Int64:
        if weights is not None:
            return super().counts(count, weights)
        known = self._known_counts()[:count]
        return np.pad(known, (0, count - len(known)))

    def renumber(self, mapping: Int32) -> PackedRows:
        counts, is_kept = None, mapping >= 0
        if not joins_items(mapping):
            counts = np.zeros(mapping.max(initial=-1) + 1, np.int64)
            counts[mapping[is_kept]] = self.counts(len(mapping))[is_kept]
        return PackedRows(self._store, np.append(mapping, np.int32(-1))[self._mapping], counts)

    def merged(self) -> tuple[Ragged, Int64] | None:
        return self._store.merged(self._mapping, self.value_count())
