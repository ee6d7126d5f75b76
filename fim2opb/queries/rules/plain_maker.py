"""Rules in Python, for installs without a compiler. The native rules.hpp does the same."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.ragged import Mask, Ragged
from fim2opb.queries.rules.maker import FoundTogether, Remainder
from fim2opb.queries.rules.rule_batch import RuleBatch
from fim2opb.queries.rules.sides import LEFT, RIGHT

_TRIES_IN_A_SLICE = 5_000
_SUPPORTS_REMEMBERED = 1 << 18


class PlainMaker:
    """The `Maker` in Python."""

    def __init__(self, database: Database, sides: NDArray[np.uint8], longest: int) -> None:
        self._sides, self._longest = sides.tolist(), longest
        self._support: Callable[[frozenset[int]], int] = lru_cache(_SUPPORTS_REMEMBERED)(
            Covers(database).support
        )
        self._is_stopped = False

    def make(self, work: Remainder, least_confidence: float) -> tuple[RuleBatch, Remainder]:
        rows, sizes, counts = [], [], []
        itemsets, place, moved = work.source.itemsets, work.first, list(work.moved)
        for _ in range(_TRIES_IN_A_SLICE):
            if place == work.end:
                break
            items, support = itemsets.items[place].tolist(), int(itemsets.supports[place])
            movable = [item for item in items if self._sides[item] == LEFT | RIGHT]
            right = frozenset(item for item in items if self._sides[item] == RIGHT)
            right |= {movable[each] for each in moved}
            left = frozenset(items) - right
            is_fit = (
                all(self._sides[item] for item in items)
                and bool(left)
                and len(right) <= self._longest
                and support >= least_confidence * self._support(left)
            )
            if is_fit and right:
                rows.append([*sorted(left), *sorted(right)])
                sizes.append(len(left))
                counts.append((support, self._support(left), self._support(right)))
            if not _advance(moved, len(movable), is_fit and len(right) < self._longest):
                place += 1
        rules = RuleBatch(
            Ragged.of(rows),
            np.array(sizes, np.int32),
            np.arange(len(rows), dtype=np.int32),
            np.array(counts, np.int64).reshape(-1, 3),
        )
        return rules, work._replace(first=place, moved=moved)

    def are_redundant(self, rules: RuleBatch, source: FoundTogether) -> Mask:
        lefts, rights = (side.ragged().tolist() for side in rules.sides())
        counts = rules.counts[rules.tables].tolist()
        return np.array(list(map(self._is_redundant, lefts, rights, counts)), bool)

    def _is_redundant(self, left: list[int], right: list[int], counts: list[int]) -> bool:
        support, of_antecedent, _ = counts
        for size in range(len(left) - 1, 0, -1):
            for part in map(frozenset, combinations(left, size)):
                with_right = self._support(part.union(right))
                if self._is_stopped or with_right * of_antecedent >= support * self._support(part):
                    return True
        return False

    def stop(self) -> None:
        self._is_stopped = True


def _advance(moved: list[int], movable: int, may_grow: bool) -> bool:
    """Moves on to the next subset of the movable items, depth first.

    Returns False after the last.
    """
    if may_grow and (moved[-1] if moved else -1) < movable - 1:
        moved.append(movable - 1)
        return True
    while moved:
        moved[-1] -= 1
        if moved[-1] > (moved[-2] if len(moved) > 1 else -1):
            return True
        moved.pop()
    return False
