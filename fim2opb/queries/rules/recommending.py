"""Uses rules on other baskets: which items does each lack that a rule would add?"""

from __future__ import annotations

from collections.abc import Generator, Hashable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fim2opb import compiled
from fim2opb.backends.native import Native
from fim2opb.data.database import Database
from fim2opb.data.ragged import Int32, Ints, Ragged
from fim2opb.engine.cubes import Step
from fim2opb.engine.run import Run
from fim2opb.errors import UsageError
from fim2opb.output.columns import Column, Items, Labels, Numbers, View
from fim2opb.quantities import plural
from fim2opb.queries.keeper import Keeper, as_found
from fim2opb.queries.query import Presentation, Request, Sorter
from fim2opb.queries.rules.options import DEFAULT_PER_BASKET
from fim2opb.queries.rules.presentation import Rule, RulePresentation
from fim2opb.queries.rules.query import RuleQuery
from fim2opb.queries.rules.rule_batch import NO_RULES, RuleBatch
from fim2opb.readers.schema.schema import Schema, items_of

_BASKETS_FOR_A_THREAD = 4 * 4096  # in one step; the native code takes 4,096 at once
_NONE = np.zeros(0, np.int32)


class Recommendation(NamedTuple):
    """An `item` that a basket lacks, with the best `rule` that gives it.

    `transaction` is the basket's id, or else its number from 1. The rule's `antecedent` and its
    measures, such as `confidence`, are attributes too.
    """

    transaction: str | int
    item: Hashable
    rule: Rule

    def __getattr__(self, name: str) -> Any:
        return getattr(self.rule, name)


class Recommended(NamedTuple):
    """Some recommendations in arrays: the k-th gives a basket an item, by the k-th rule."""

    baskets: Int32 = _NONE
    given: Int32 = _NONE
    rules: RuleBatch = NO_RULES

    @classmethod
    def join(cls, parts: Sequence[Recommended]) -> Recommended:
        baskets, given, rules = zip(*parts, strict=True)
        return cls(np.concatenate(baskets), np.concatenate(given), RuleBatch.join(rules))

    @property
    def items(self) -> Ragged:
        return Ragged.singles(self.given)

    @property
    def size(self) -> int:
        return len(self.given)

    def take(self, rows: Ints) -> Recommended:
        return Recommended(self.baskets[rows], self.given[rows], self.rules.take(rows))


class RecommendationPresentation(Presentation):
    """Shows each recommendation with the columns of its rule. `baskets` has the rules' items."""

    nothing = Recommended()

    def __init__(self, of_rules: RulePresentation, searched: Database, baskets: Database) -> None:
        self._of_rules, self._searched, self._ids = of_rules, searched, baskets.ids

    def _transactions(self, found: Recommended, title: str = "transaction") -> Labels | Numbers:
        if self._ids is None:
            return Numbers(title, found.baskets.astype(np.int64) + 1)
        return Labels(title, found.baskets, self._ids, self._ids)

    def columns(self, found: Recommended, view: View) -> list[Column]:
        left, _, *measures = self._of_rules.columns(found.rules, view)
        if view is View.BRIEF:  # a line that begins as a rule does
            item = Items.of("item", found.items, self._searched)
            ids = self._ids or range(1, int(found.baskets.max(initial=0)) + 2)
            return [left, item, *measures, Labels("transactions", found.baskets, ids, ids)]
        given = Labels.of_items("item", found.given, self._searched)
        return [self._transactions(found), given, left._replace(title="antecedent"), *measures]

    def objects(self, found: Recommended) -> Iterator[Recommendation]:
        items = Labels.of_items("", found.given, self._searched).each()
        column = self._transactions(found)
        baskets = column.each() if isinstance(column, Labels) else column.each().tolist()
        return map(Recommendation, baskets, items, self._of_rules.objects(found.rules))


class RecommendQuery(RuleQuery):
    """Finds the rules in their order, and then puts each basket to them."""

    noun = short_noun = "recommendation"
    title, charts_the_items = "Recommendations", False

    def present(self) -> Presentation:
        if not compiled.AVAILABLE:
            raise UsageError(f"`--recommend|recommend()` needs the native solver. {Native.install}")
        searched = self.job.model.database
        other = Schema.of(self.source.reading).apply(self.options.recommend, self.notify)
        self._baskets = other.database(items_of(searched), may_lack_columns=True)
        self._rule_count = self._served = 0
        self.ranked_by = self.criteria.sorted_by.name if self.criteria.sorted_by else "confidence"
        return RecommendationPresentation(self.presentation_of_rules(), searched, self._baskets)

    @property
    def top(self) -> None:
        return None  # `--top` chooses the rules

    @property
    def is_sorted(self) -> bool:
        return False  # they come by basket

    def sorter(self, run: Run, keep: int | None) -> Sorter:
        return Keeper(keep, as_found)

    def steps(self, run: Run, request: Request) -> Generator[Step, None, None]:
        rules, first = self._rules_in_order(run), 0
        self._rule_count, self._served = rules.size, 0
        recommend = partial(
            compiled.native.recommend,
            items=self.job.model.item_count,
            rules=rules.items,
            antecedent_sizes=rules.antecedent_sizes,
            per_basket=min(self.options.per_basket or DEFAULT_PER_BASKET, 1 << 30),
            threads=self.job.jobs,
        )
        for part in self._baskets.rows.in_parts(_BASKETS_FOR_A_THREAD * self.job.jobs):
            run.limits.check()
            baskets, given, used = recommend(baskets=part).reshape(-1, 3).T.copy()
            self._served += int(np.count_nonzero(np.bincount(baskets)))
            yield request.step_of(Recommended(baskets + first, given, rules.take(used)))
            first += len(part)

    def _rules_in_order(self, run: Run) -> RuleBatch:
        sorter = super().sorter(run, self.options.top)
        with closing(super().steps(run, Request(self.options.top, is_sorted=True))) as steps:
            for step in steps:
                if step.found.size:
                    sorter.add(step.found)
        return run.limits.enforce(lambda: RuleBatch.join(list(sorter.take_all())))

    def counts(self, run: Run) -> dict[str, int]:
        return super().counts(run) | {"rules": self._rule_count, "recommendations": run.results}

    def closing_line(self, run: Run) -> str:
        if not run.complete:
            return super().closing_line(run)
        baskets = f"{self._served:,} of {plural(len(self._baskets.rows), 'basket')}"
        rules = plural(self._rule_count, "rule")
        line = f"{self.amount(run.results)} for {baskets}, from {rules}."
        return f"{line} {self.advice(run.results)}".rstrip()

    def advice(self, count: int) -> str:
        return "" if count else "For more rules, lower `--min-support` or `--min-confidence`."

    def how_to_get_fewer(self) -> str:
        return "and a lower `--per-basket` fewer."
