"""The best itemsets by an objective, and the patterns that best mark out a class."""

from __future__ import annotations

from functools import partial
from typing import Any

from fim2opb import compiled
from fim2opb.declarations import (
    FilePath,
)
from fim2opb.engine.job import Route
from fim2opb.engine.options import ProblemOptions
from fim2opb.engine.problem import Problem
from fim2opb.engine.run import Run
from fim2opb.model.utility import is_utility_the_score
from fim2opb.output.formats import is_terminal, writer_for
from fim2opb.output.writer import Writer
from fim2opb.queries.best.leaders import Goal, Scored, leaders_in_order
from fim2opb.queries.best.native_optimiser import Describer
from fim2opb.queries.best.options import LINEAR_CONTRAST
from fim2opb.queries.best.presentation import ScoredPresentation
from fim2opb.queries.best.route import contrast_problem, route_to_best
from fim2opb.queries.itemsets.presentation import ItemsetPresentation
from fim2opb.queries.itemsets.query import ItemsetQuery
from fim2opb.queries.keeper import Keeper
from fim2opb.queries.query import Presentation, Sorter

DEFAULT_PATTERNS = 10


class BestQuery(ItemsetQuery):
    """Ranks the target's itemsets by `--maximize` or `--minimize`, or an instance's objective."""

    short_noun, order, has_candidates = "pattern", "best", True
    measure: str | None = None

    @property
    def top(self) -> int:
        return self.listing.top or 1

    def route(self) -> Route:
        goal = Goal(min(self.top, self.options.limit or self.top), self.measure)
        return route_to_best(self.problem, goal, self.options, self.notify)

    def present(self) -> Presentation:
        self.noun, self.title = self.problem.noun, f"The best {self.problem.noun}s"
        plain = ItemsetPresentation(self.shown_database(), self.listing.transactions)
        return ScoredPresentation(plain, self.measure, is_utility_the_score(self.job.model))

    def sorter(self, run: Run, keep: int | None) -> Sorter:
        return Keeper(keep or self.top, leaders_in_order)

    def closing_line(self, run: Run) -> str:
        if advice := self.advice_on(run.results):
            return f"{self.found_by(run)}. {advice}"
        return f"{self.found_by(run)}; proven the best{f' by {self.measure}' * bool(self.measure)}."

    def advice(self, count: int) -> str:
        """Says how to get any result. Trials count itemsets, of which only the best would come."""
        from fim2opb.queries.itemsets.advice import advice_on_none

        return "" if count else advice_on_none(self.problem, self.counter(ItemsetQuery), None)


class ContrastQuery(BestQuery):
    """The query for contrast patterns. Those that cover the same transactions are one result."""

    @property
    def top(self) -> int:
        return self.listing.top or DEFAULT_PATTERNS

    def pose(self) -> Problem:
        self.measure = self.options.measure or LINEAR_CONTRAST
        return contrast_problem(self.source, ProblemOptions.of(self.options).replace(target="all"))

    def present(self) -> Presentation:
        presentation = super().present()
        self.noun, self.title = "pattern", "Contrast patterns"
        return presentation

    def remarks(self) -> list[str]:
        hint = "To let the search pick its own ranges, pass `--binning thresholds`."
        return [hint] * self.source.reading.report.has_ranges

    def closing_line(self, run: Run) -> str:
        pointer = "For a few findings that differ and are not noise, use fim2opb subgroups.\n"
        return pointer * (run.results > 1) + super().closing_line(run)

    def defaults(self) -> dict[str, Any]:
        return {"measure": self.measure}

    def counts(self, run: Run) -> dict[str, int]:
        return super().counts(run) | {"patterns": run.results}

    def writer(self, path: FilePath, format: str | None) -> Writer:
        return writer_for(path, format, default="table" if is_terminal(path) else "csv")

    def sorter(self, run: Run, keep: int | None) -> Sorter:
        return Keeper(keep or self.top, leaders_in_order, partial(self._described, run))

    def _described(self, run: Run, found: Scored) -> Scored:
        """Words each cover by a short itemset, which does not depend on how it was found."""
        if not (found.size and compiled.AVAILABLE):
            return found
        model, plan = self.job.model, self.job.plan
        if not plan.is_native:  # the same items, but with the rows that the native solver gets
            whole = self.problem.model()
            model = whole.reduced(merge=False) if plan.encode.reduce else whole
        describe = partial(Describer(model).describe, is_hurried=run.limits.is_breached)
        return Scored([each._replace(items=describe(each.items)) for each in found.leaders])
