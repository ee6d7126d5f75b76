"""Orders rules: by a measure, then confidence, then support, then their items in natural order."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fim2opb import compiled
from fim2opb.data.ragged import Floats, Int64
from fim2opb.queries.rules.measures import MEASURES, Counts
from fim2opb.queries.rules.rule_batch import RuleBatch

_ORDERED_AT_ONCE = 1 << 16
_SPARE_RULES = 50_000
_KEPT_IN_A_HURRY, _SECONDS_IN_A_HURRY = 100_000, 0.1


class Ranking(NamedTuple):
    """The order of rules by one measure, with ties settled so that no two are equal."""

    measure: str
    transactions: int
    keep: int | None = None  # only so many of the best are wanted

    def merits(self, rules: RuleBatch) -> Floats:
        """For each table. The greater is the better."""
        measure = MEASURES[self.measure]
        return (measure.merit or measure.values)(Counts.of(rules.counts, self.transactions))

    def _ranks(self, rules: RuleBatch) -> Int64:
        """For each rule, from 0; equal for those that only their items tell apart."""
        supports = rules.counts[:, 0]
        keys = np.array([supports, supports / rules.counts[:, 1], self.merits(rules)])
        order = np.lexsort(-keys)
        is_new = (keys[:, order[1:]] != keys[:, order[:-1]]).any(axis=0)
        ranks = np.zeros(len(order), np.int64)
        ranks[order[1:]] = np.cumsum(is_new)
        return ranks[rules.tables]

    def in_order(self, rules: RuleBatch) -> Iterator[RuleBatch]:
        """In pieces, so that a limit can stop a long sort."""
        ranks, left = self._ranks(rules), min(rules.size, self.keep or rules.size)
        order = np.argsort(ranks, kind="stable")
        rising, first = ranks[order], 0
        while left > 0:
            last_rank = rising[first + min(left, _ORDERED_AT_ONCE) - 1]
            end = int(np.searchsorted(rising, last_rank, side="right"))
            piece = rules.take(order[first:end])
            yield piece.take(_order(piece, rising[first:end])[:left])
            left, first = left - piece.size, end

    def best(self, rules: RuleBatch) -> RuleBatch:
        """In any order."""
        if self.keep is None or rules.size <= self.keep:
            return rules
        return RuleBatch.join(list(self.in_order(rules)))


def _order(rules: RuleBatch, ranks: Int64) -> Int64:
    if compiled.AVAILABLE:
        return compiled.native.order_rules(rules.items, rules.antecedent_sizes, ranks)
    keys = list(
        zip(ranks.tolist(), *(side.ragged().tolist() for side in rules.sides()), strict=True)
    )
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)


class RuleSorter:
    """If the ranking keeps only some, memory does not grow with the number of rules."""

    def __init__(self, ranking: Ranking) -> None:
        self._ranking = ranking
        self._held: list[RuleBatch] = []
        self.size = 0

    def add(self, rules: RuleBatch) -> None:
        self._held.append(rules)
        self.size += rules.size
        keep = self._ranking.keep
        if keep is not None and self.size + len(self._held) > 2 * keep + _SPARE_RULES:
            self._held = [self._ranking.best(RuleBatch.join(self._held))]
            self.size = self._held[0].size

    def take_all(self, hurried: bool = False) -> Iterator[RuleBatch]:
        held, self._held = self._held, []
        if not hurried:
            yield from self._ranking.in_order(RuleBatch.join(held))
            return
        # Batches come best first, and those are left out that miss the time.
        deadline = time.monotonic() + _SECONDS_IN_A_HURRY
        some = RuleSorter(self._ranking._replace(keep=_KEPT_IN_A_HURRY))
        for rules in sorted(held, key=lambda each: -self._ranking.merits(each).max()):
            some.add(rules)
            if time.monotonic() > deadline:
                break
        yield from some.take_all()
