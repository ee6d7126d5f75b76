"""Orders rules: by a measure, then confidence, then support, then their items in natural order."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fim2opb import compiled
from fim2opb.data.ragged import Floats, Int64
from fim2opb.queries.keeper import Keeper
from fim2opb.queries.rules.measures import MEASURES, Counts
from fim2opb.queries.rules.rule_batch import RuleBatch

_ORDERED_AT_ONCE = 1 << 16
_KEPT_IN_A_HURRY, _SECONDS_IN_A_HURRY = 100_000, 0.1


class Ranking(NamedTuple):
    """The order of rules by one measure, with ties settled so that no two are equal."""

    measure: str
    transactions: int
    keep: int | None = None  # only so many of the best are wanted

    def merits(self, rules: RuleBatch) -> Floats:
        """Gives the merit of each table of counts. The greater is the better."""
        measure = MEASURES[self.measure]
        return (measure.merit or measure.values)(Counts.of(rules.counts, self.transactions))

    def _ranks(self, rules: RuleBatch) -> Int64:
        """Ranks the rules from 0. Those that only their items tell apart get one rank."""
        supports = rules.counts[:, 0]
        keys = np.array([supports, supports / rules.counts[:, 1], self.merits(rules)])
        order = np.lexsort(-keys)
        is_new = (keys[:, order[1:]] != keys[:, order[:-1]]).any(axis=0)
        ranks = np.zeros(len(order), np.int64)
        ranks[order[1:]] = np.cumsum(is_new)
        return ranks[rules.tables]

    def in_order(self, rules: RuleBatch) -> Iterator[RuleBatch]:
        """Yields the rules best first, in pieces, so that a limit can stop a long sort."""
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
        """Keeps the rules that are wanted, in any order."""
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


def rule_sorter(ranking: Ranking) -> Keeper[RuleBatch]:
    """Makes the sorter that keeps as many rules as the ranking wants."""

    def in_order(batches: Sequence[RuleBatch], keep: int | None) -> Iterator[RuleBatch]:
        return ranking.in_order(RuleBatch.join(batches))

    def in_a_hurry(batches: Sequence[RuleBatch], keep: int | None) -> Iterator[RuleBatch]:
        """Takes the best batches first, and leaves out those that miss the time."""
        deadline = time.monotonic() + _SECONDS_IN_A_HURRY
        some = rule_sorter(ranking._replace(keep=_KEPT_IN_A_HURRY))
        for rules in sorted(batches, key=lambda each: -ranking.merits(each).max()):
            some.add(rules)
            if time.monotonic() > deadline:
                break
        return some.take_all()

    return Keeper(ranking.keep, in_order, in_a_hurry=in_a_hurry)
