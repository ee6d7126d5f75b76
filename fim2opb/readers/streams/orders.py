"""Gathers runs of lines into transactions, which are numbered as they first appear."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fim2opb import compiled
from fim2opb.data.packed_rows import LineStore, Store
from fim2opb.data.ragged import Int32, Int64, Ragged
from fim2opb.data.spill import Spill
from fim2opb.readers.streams.lines import WITHOUT_ITEM, LineSieve, Runs
from fim2opb.readers.values.words import OnDemand


class Cancellations(NamedTuple):
    """The ids that start with C, beside the others of their column."""

    least: str | None
    marked: int
    ids: int
    has_plain_numbers: bool
    any_counts: bool


class GatheredOrders(NamedTuple):
    """A long table's transactions. `words` has the item of each of the store's codes."""

    store: Store
    words: list[str]
    ids: Sequence[str]
    tally: Counter[object]
    cancellations: Cancellations


class Orders:
    """Takes the runs of a table in their order. What it holds for good is on disk."""

    def __init__(self, sieve: LineSieve) -> None:
        self._sieve, self._store, self._tally = sieve, LineStore(), Counter[object]()
        self._items, self._item_tokens = compiled.native.TokenNumbers(), list[int]()
        # One for the first key; and for each further one, one for itself and one for all so far.
        self._numbers = [
            compiled.native.TokenNumbers() for _ in range(2 * sieve.plan.key_count - 1)
        ]
        self._spill, self._keys = Spill(), [list[range]() for _ in range(sieve.plan.key_count)]

    def add(self, runs: Runs) -> None:
        """Takes the next runs."""
        numbers, firsts = self._numbered(runs.keys)
        for places, key in zip(self._keys, runs.keys, strict=True):
            places += [self._spill.put(key[firsts])] if len(firsts) else ()
        codes, firsts = self._items.of(runs.items)
        self._item_tokens += runs.items[firsts].tolist()
        self._store.add(numbers, Ragged(runs.starts, codes), len(self._items))
        self.note(runs.tally)

    def note(self, tally: Counter[object]) -> None:
        """Takes the count of some lines that were left out."""
        self._tally.update(tally)

    def _numbered(self, keys: list[Int64]) -> tuple[Int32, Int64]:
        numbers, firsts = self._numbers[0].of(keys[0])
        for key, own, joint in zip(keys[1:], self._numbers[1::2], self._numbers[2::2], strict=True):
            numbers, firsts = joint.of(numbers.astype(np.int64) << 32 | own.of(key)[0])
        return numbers, firsts

    def gathered(self, are_whole: Sequence[bool]) -> GatheredOrders:
        """Ends the table. The keys and the item that `are_whole` are integers by their type."""
        spill, places, tokens = self._spill, self._keys, self._sieve.tokens
        spell = [
            str if is_whole else own.word for is_whole, own in zip(are_whole, tokens, strict=False)
        ]
        keys = cache(lambda column: spill.get(places[column], np.int64))

        def id_of(row: int) -> str:
            return "/".join(spell[k](keys(k).item(row)) for k in range(len(places)))

        gap = compiled.native.GAP_TOKEN
        words = ["" if token == gap else spell[len(places)](token) for token in self._item_tokens]
        cancellations = self._cancellations(self._sieve.review_keys(self._tally[WITHOUT_ITEM] > 0))
        ids = OnDemand(len(self._store), id_of)
        return GatheredOrders(self._store, words, ids, self._tally, cancellations)

    def _cancellations(self, marked: list[str]) -> Cancellations:
        tokens = np.array([*map(self._sieve.tokens[0].find, marked)], np.int64)
        counted, has_plain_numbers = np.zeros(len(tokens), bool), False
        for place in self._keys[0]:
            if has_plain_numbers and not marked:
                break
            keys = self._spill.get([place], np.int64)
            has_plain_numbers |= bool((keys < compiled.native.FIRST_TEXT_TOKEN).any())
            counted |= np.isin(tokens, keys[keys >= compiled.native.FIRST_TEXT_TOKEN])
        ids = len(self._numbers[0]) + int((~counted).sum())
        least = min(marked, default=None)
        return Cancellations(least, len(marked), ids, has_plain_numbers, bool(counted.any()))
