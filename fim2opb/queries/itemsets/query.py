"""All the itemsets of a target, or the most frequent of them."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import Any

import numpy as np

from fim2opb.data.database import Database
from fim2opb.engine.cubes import Step
from fim2opb.engine.options import ProblemOptions
from fim2opb.engine.problem import Problem
from fim2opb.engine.run import Run
from fim2opb.errors import UsageError
from fim2opb.model.options import ObjectiveOptions
from fim2opb.queries.delivery import Delivery
from fim2opb.queries.itemsets.presentation import ItemsetPresentation
from fim2opb.queries.query import ListQuery, Presentation, Request, Sorter
from fim2opb.spelling import flag
from fim2opb.targets import target_named

_SMALLER_TARGETS = {"all": "closed or maximal", "closed": "maximal", "generators": "maximal"}


class ItemsetQuery(ListQuery[Any]):
    """The query for itemsets. The kinds whose results are made of itemsets build on it."""

    short_noun, order = "itemset", "most frequent"

    def pose(self) -> Problem:
        options, objective = ProblemOptions.of(self.options), ObjectiveOptions.of(self.options)
        has_threshold = options.min_support is not None or options.min_utility is not None
        is_settled = has_threshold or self.source.instance or objective.given()
        if self.listing.top and not is_settled:
            # A border means nothing without a threshold. Closed itemsets need none.
            target = target_named(options.target or "closed")
            options = options.replace(
                target=target.name, min_support=None if target.is_border else 1
            )
        return Problem(self.source, options, objective=objective)

    def present(self) -> Presentation:
        self.noun = self.problem.noun
        self.title = f"{self.noun.capitalize()}s"
        if self.job.model.database.utilities and not self.is_sorted:
            self.order = "of the greatest utility"
        return ItemsetPresentation(self.shown_database(), self.listing.transactions)

    def shown_database(self) -> Database:
        """Gives the data with the job's items; and with every row, if transactions are listed."""
        if not self.listing.transactions:
            return self.job.model.database
        database, instance = self.source.reading.database, self.source.instance
        if instance and instance.reduced and database.weighted:
            raise UsageError(
                "This instance has equal transactions merged, so they cannot be listed. Compile it "
                "without `--reduce`."
            )
        kept = set(self.job.model.database.names)
        return database.select_items(np.array([name in kept for name in database.names], bool))

    @property
    def summary(self) -> str:
        return self.problem.summary(with_threshold=self.top is None or self.problem.threshold > 1)

    def steps(self, run: Run, request: Request) -> Generator[Step, None, None]:
        if request.is_sorted and self.top is not None and not self.has_candidates:
            from fim2opb.queries.itemsets.top import steps_for_top

            return steps_for_top(run, self.top)
        return super().steps(run, request)

    def sorter(self, run: Run, keep: int | None) -> Sorter:
        from fim2opb.queries.itemsets.sorting import itemset_sorter, utility_sorter

        if self.job.model.database.utilities:
            return utility_sorter(self.job.model.database, keep, by_utility=not self.is_sorted)
        return itemset_sorter(self.job.model.item_count, keep)

    def advice(self, count: int) -> str:
        from fim2opb.queries.itemsets.advice import advice_on_none, advice_on_single_items

        if not count:
            return advice_on_none(self.problem, self.counter(type(self)), self.short_noun)
        if self.problem.seeks_utility:
            return ""
        is_of_single_itemsets = self.problem.target.is_frequent and not self.problem.k
        counter = self.counter(ItemsetQuery)
        return advice_on_single_items(self.problem, counter, count) if is_of_single_itemsets else ""

    def counter(self, kind: type[ItemsetQuery]) -> Callable[..., int]:
        """Counts the results of trials, with the options that it is given changed."""
        from fim2opb.queries.advice import MOST_COUNTED, deadline

        end, target = deadline(), self.problem.target.name
        plain = self.options.replace(top=None, limit=MOST_COUNTED, target=target)
        return lambda **new: Delivery(self.trial_of(kind, plain.replace(**new), end)).count()

    def at_least(self, step: Step) -> int:
        """Bounds the number of results from below.

        Where each subset of a result is one too, that tells long before a slow solver does.
        """
        model = self.job.model
        if model.target.name != "all" or model.is_constrained or model.pattern_count > 1:
            return 0
        return int(2 ** int(step.found.items.lengths().max(initial=0))) - 1

    def how_to_get_fewer(self) -> str:
        smaller = _SMALLER_TARGETS.get(self.job.model.target.name)
        fewer = f"{flag('target', smaller)}, or " if smaller else ""
        if self.problem.seeks_utility:
            best = "and `--maximize utility` `--top N` the best."
            return f"{best} For fewer, use {fewer}a higher `--min-utility`."
        return f"and `--top N` the best. For fewer, use {fewer}a higher `--min-support`."
