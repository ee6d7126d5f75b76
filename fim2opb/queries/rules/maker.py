"""What makes rules from itemsets, a bounded piece of work at a time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from fim2opb import compiled
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Mask, Ragged
from fim2opb.queries.rules.rule_batch import RuleBatch

_WORK_IN_A_SLICE = 500_000  # about 25,000 rules, whose text stays in the cache


class FoundTogether:
    """Itemsets that were found together. The threads that make their rules share one."""

    def __init__(self, itemsets: Batch) -> None:
        self.itemsets = itemsets

    @cached_property
    def native(self) -> compiled.native.RuleSource:
        return compiled.native.RuleSource(self.itemsets.items, self.itemsets.supports)


class Remainder(NamedTuple):
    """The itemsets from `first` up to `end`. The first goes on from the consequent `moved`."""

    source: FoundTogether
    first: int
    end: int
    moved: Sequence[int] = ()

    def halves(self) -> list[Remainder]:
        middle = (self.first + self.end + 1) // 2
        halves = [self._replace(end=middle), Remainder(self.source, middle, self.end)]
        return [half for half in halves if half.first < half.end]

    def alone(self) -> Remainder:
        """Drops the source's other itemsets, so that it can travel."""
        own = self.source.itemsets.take(np.arange(self.first, self.end))
        return Remainder(FoundTogether(own), 0, own.size, self.moved)


class Maker(Protocol):
    """Splits itemsets into antecedents and consequents. Threads share one."""

    def make(self, work: Remainder, least_confidence: float) -> tuple[RuleBatch, Remainder]:
        """Some rules, and what is left. Rules just below the confidence may come too."""

    def are_redundant(self, rules: RuleBatch, source: FoundTogether) -> Mask: ...

    def stop(self) -> None:
        """Stops the work, from another thread. Later answers mean nothing."""


class NativeMaker:
    """The `Maker` in C++."""

    def __init__(
        self, database: Database, sides: NDArray[np.uint8], longest: int, instruction_set: str
    ) -> None:
        self._maker = compiled.native.RuleMaker(
            items=len(database.names),
            rows=database.rows,
            weights=database.weights if database.weighted else None,
            sides=sides,
            longest_consequent=longest,
            instruction_set=instruction_set,
        )

    def make(self, work: Remainder, least_confidence: float) -> tuple[RuleBatch, Remainder]:
        made = self._maker.make(
            work.source.native,
            first=work.first,
            end=work.end,
            moved=work.moved,
            least_confidence=least_confidence,
            budget=_WORK_IN_A_SLICE,
        )
        items, counts = Ragged.from_native(made.items), made.counts.reshape(-1, 3)
        rest = work._replace(first=made.next_itemset, moved=made.next_moved)
        return RuleBatch(items, made.antecedent_sizes, made.tables, counts), rest

    def are_redundant(self, rules: RuleBatch, source: FoundTogether) -> Mask:
        return self._maker.are_redundant(
            source.native, rules.items, rules.antecedent_sizes, rules.counts[rules.tables]
        ).astype(bool)

    def stop(self) -> None:
        self._maker.stop()
