"""The list of subgroups: the best one, then the best of the rows that are left, and so on."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np

from fim2opb.backends.options import SolveOptions
from fim2opb.data.named_columns import CONDITION, OUTCOME
from fim2opb.data.ragged import Floats, Ints, Mask
from fim2opb.declarations import FilePath
from fim2opb.engine.cubes import Step
from fim2opb.engine.input import Input
from fim2opb.engine.job import Notify, Route
from fim2opb.engine.options import ProblemOptions
from fim2opb.engine.plan import make_plan
from fim2opb.engine.problem import Problem, refuse_utility
from fim2opb.engine.run import Run
from fim2opb.errors import Fim2opbError
from fim2opb.model.options import ConstraintOptions, EncodeOptions
from fim2opb.output.formats import is_terminal, writer_for
from fim2opb.output.writer import Writer
from fim2opb.queries.keeper import Keeper, as_found
from fim2opb.queries.query import ListQuery, Request, Sorter
from fim2opb.queries.subgroups.finding import Finding, Findings, Share, Split
from fim2opb.queries.subgroups.miner import SubgroupGoal, SubgroupMiner
from fim2opb.queries.subgroups.options import (
    DEFAULT_ALPHA,
    DEFAULT_COUNT,
    DEFAULT_SIZE,
    SubgroupOptions,
)
from fim2opb.queries.subgroups.presentation import SubgroupPresentation
from fim2opb.readers.schema.schema import Schema, items_of

_NEARLY_ALL = 0.95


class SubgroupQuery(ListQuery[SubgroupOptions]):
    """A list that is complete is kept, so `assign` and every output see the same one.

    If no subgroup is significant, `best_candidate` is the one that came nearest.
    """

    noun = short_noun = "subgroup"
    title, charts_the_items = "Subgroups", False
    presentation: SubgroupPresentation

    def __init__(self, source: Input, options: SubgroupOptions, notify: Notify) -> None:
        self.schema, self.database = Schema.of(source.reading), source.reading.database
        assert self.schema.outcome
        self.outcome = self.schema.outcome
        self._outcomes: Floats = self.database.named[OUTCOME]
        self._least_score = -math.log(options.alpha or DEFAULT_ALPHA)
        least_size = max(options.min_size or 0, len(set(options.include)))
        self._most_items = options.max_size or max(DEFAULT_SIZE, least_size)
        self._test = None
        if options.test_data is not None:
            self._test = self.schema.apply(options.test_data, notify, with_outcomes=True)
        self._complete: Findings | None = None
        self.best_candidate: Finding | None = None
        super().__init__(source, options, notify)

    def pose(self) -> Problem:
        options = ProblemOptions.of(self.options)
        refuse_utility(self.source, options, "Subgroups have")
        if ConstraintOptions.of(options).given().keys() == {"max_size"}:
            options = options.replace(max_size=None)  # the search keeps to that by itself
        least = 1 if options.min_support is None else options.min_support
        return Problem(self.source, options.replace(min_support=least), "all")

    def route(self) -> Route:
        model = self.problem.model()
        return Route(
            model, make_plan(model, SolveOptions(solver="native"), EncodeOptions(), self.notify)
        )

    def present(self) -> SubgroupPresentation:
        whole = Share.of(self._outcomes, self.database.weights)
        return SubgroupPresentation(
            self.job.model.database, self.outcome, whole, has_test=bool(self._test)
        )

    @property
    def summary(self) -> str:
        return self.problem.summary(with_threshold=self.options.min_support is not None)

    @property
    def top(self) -> int:
        return self.options.top or DEFAULT_COUNT

    @property
    def is_sorted(self) -> bool:
        return False  # the list is found in its order

    def sorter(self, run: Run, keep: int | None) -> Sorter:
        return Keeper(None, as_found)

    def steps(self, run: Run, request: Request) -> Generator[Step, None, None]:
        """One step, with the whole list or with what was proven before the run was stopped."""
        if self._complete is not None:
            yield request.step_of(self._complete)
            return
        proven: list[Finding] = []
        try:
            for finding in self._search(run):
                proven.append(finding)
                if len(proven) == request.limit:
                    break
        except (Fim2opbError, KeyboardInterrupt):
            yield request.step_of(Findings(proven))
            raise
        if len(proven) != request.limit or request.limit == self.top:
            self._complete = Findings(proven)
        yield request.step_of(Findings(proven))

    def _search(self, run: Run) -> Iterator[Finding]:
        model, values = self.job.model, self._outcomes
        wanted = -values if self.options.lowest else values
        left = np.argsort(-wanted, kind="stable")
        conditions = model.database.named.get(CONDITION, ())
        denials = {k for k, condition in enumerate(conditions) if condition.operator == "!="}
        goal = SubgroupGoal(
            wanted,
            self._most_items,
            cost_of_an_item=math.log(2 * max(1, len(self.database.names))),
            least_score=-math.inf,  # at first, so that there is a candidate to show
            preference=[k + model.item_count * (k in denials) for k in range(model.item_count)],
        )
        untested = ~np.isnan(self._test.outcomes) if self._test else None
        while len(left) and wanted[left[0]] > wanted[left[-1]]:
            if not (best := self._best_of(run, left, goal._replace(outcomes=wanted[left]))):
                return
            items, score = best
            is_inside = np.zeros(len(values), bool)
            is_inside[model.database.cover(items)] = True
            baseline, inside, left = (
                self._share(left).mean,
                left[is_inside[left]],
                left[~is_inside[left]],
            )
            finding = Finding(items, score, baseline, Split(self._share(inside), self._share(left)))
            if untested is not None:
                test, untested = self._tested(items, untested)
                finding = finding._replace(test=test)
            if score < self._least_score:
                self.best_candidate = finding
                return
            if goal.least_score < self._least_score and (note := self._giveaway(finding)):
                self.notify(note)
            goal = goal._replace(least_score=self._least_score)
            yield finding

    def _tested(self, items: list[int], left: Mask) -> tuple[Split, Mask]:
        """Splits the test rows that are left by these items. Also returns those left then."""
        assert self._test
        test, known = self._test, items_of(self.job.model.database)
        held = test.holding([known[item] for item in items])
        inside, rest = left & held, left & ~held
        return Split(*(Share.of(test.outcomes[m], test.weights[m]) for m in (inside, rest))), rest

    def _best_of(self, run: Run, rows: Ints, goal: SubgroupGoal) -> tuple[list[int], float] | None:
        """The items and the score, once no better itemset is left."""
        every_item = np.ones(self.job.model.item_count, bool)
        model = run.limits.enforce(lambda: self.job.model.project(every_item, rows))
        with closing(run.steps(model, make_miner=partial(SubgroupMiner, goal))) as steps:
            leaders = [leader for step in steps if step.found.size for leader in step.found.leaders]
        best = min(leaders, key=lambda leader: leader.rank, default=None)
        return best and (list(best.items), float(best.score))

    def _share(self, rows: Ints) -> Share:
        return Share.of(self._outcomes[rows], self.database.weights[rows])

    def _giveaway(self, first: Finding) -> str:
        """A note, if the first subgroup all but equals a class, and speaks of one column."""
        columns = self.presentation.columns_in(first.items)
        if not self.outcome.is_class or len(columns) > 1:
            return ""
        (inside, rest), whole = first.split, self.presentation.whole
        means = np.array([inside.mean, whole.mean])
        precision, share = 1 - means if self.options.lowest else means
        found = precision * inside.support
        recall = found / (share * whole.support)
        spared = 1 - (inside.support - found) / ((1 - share) * whole.support)
        if not rest.support or min(precision, recall, spared) < _NEARLY_ALL:
            return ""
        return (
            f"{min(columns)!r} alone separates the classes almost perfectly, so it may give the "
            "answer away. If it is known only after the outcome, leave it out with "
            + ("`--drop-col`." if self.schema.layout == "table" else "`--exclude`.")
        )

    def advice(self, count: int) -> str:
        if count:
            return ""
        nothing = f"No subgroup is significant at alpha {self.options.alpha or DEFAULT_ALPHA}."
        if not (best := self.best_candidate):
            direction = "lower" if self.options.lowest else "higher"
            return (
                f"{nothing} No itemset within the constraints has a {direction} mean than all rows."
            )
        return (
            f"{nothing} The best candidate, which may well be noise, is "
            f"{self.presentation.sentence(best)}. It scores {best.score:.1f}, where "
            f"{self._least_score:.1f} is needed."
        )

    def cautions(self, count: int) -> list[str]:
        first = self._complete.findings[:1] if self._complete else []
        return [*map(self._giveaway, first), self.advice(count)]

    def closing_line(self, run: Run) -> str:
        if not run.results:
            return self.advice(0)
        end = (
            "`--top` ends the list" if run.results == self.top else "no further one is significant"
        )
        return f"{self.found_by(run)}; each is the best of the rows left to it, and {end}."

    def defaults(self) -> dict[str, Any]:
        return {"max_size": self._most_items, "alpha": DEFAULT_ALPHA}

    def counts(self, run: Run) -> dict[str, int]:
        return super().counts(run) | {"subgroups": run.results}

    def writer(self, path: FilePath, format: str | None) -> Writer:
        return writer_for(path, format, default="table" if is_terminal(path) else "csv")
