"""Association rules, from all frequent itemsets."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial
from typing import Any

from fim2opb.declarations import (
    FilePath,
)
from fim2opb.engine.cubes import Step
from fim2opb.engine.options import ProblemOptions
from fim2opb.engine.problem import Problem
from fim2opb.engine.run import Run
from fim2opb.errors import UsageError
from fim2opb.model.names import Names
from fim2opb.output.formats import is_terminal, writer_for
from fim2opb.output.writer import Writer
from fim2opb.queries.query import ListQuery, Presentation, Request, Sorter
from fim2opb.queries.rules.criteria import DEFAULT_CONFIDENCE
from fim2opb.queries.rules.measures import MEASURES
from fim2opb.queries.rules.miner import RuleMiner, RuleTask
from fim2opb.queries.rules.options import RuleOptions
from fim2opb.queries.rules.presentation import RulePresentation
from fim2opb.queries.rules.ranking import Ranking, rule_sorter
from fim2opb.queries.rules.sides import Sides


class RuleQuery(ListQuery[RuleOptions]):
    """The workers make the rules of the itemsets that they find."""

    noun = short_noun = "rule"
    title = "Association rules"

    def pose(self) -> Problem:
        source, options = self.source, self.options
        if source.instance and source.instance.as_set:
            raise UsageError(
                "This instance holds sets of patterns, which make no rules. Give the data."
            )
        self.criteria = options.criteria()
        self._sides = Sides(options, Names(source.reading.database.names, options.ignore_case))
        implied = self._sides.constraints()
        narrowed = ProblemOptions.of(options).replace(
            target="all",
            include=(*options.include, *implied.include),
            exclude=(*options.exclude, *implied.exclude),
            where=(*options.where, *implied.where),
        )
        return Problem(source, narrowed)

    def present(self) -> Presentation:
        named, usual = self.criteria.sorted_by, "confidence" if self.is_sorted else "lift"
        self._ranked_by = named.name if named else usual
        self.order = f"best by {MEASURES[self._ranked_by].title}"
        return RulePresentation(self.job.model.database, self.criteria, self._ranked_by)

    @property
    def is_sorted(self) -> bool:
        return super().is_sorted or self.options.sort_by is not None

    def steps(self, run: Run, request: Request) -> Generator[Step, None, None]:
        names, options = self.job.model.database.names, self.options
        keep = request.limit if request.is_sorted else request.best
        task = RuleTask(
            self._sides.of_items(names),
            min(options.max_consequent or len(names), len(names)),
            self.criteria,
            options.non_redundant,
            None if keep is None else self._ranking(keep),
            counts_all=not request.is_sorted,
        )
        make_miner = partial(RuleMiner, task)
        return run.steps(make_miner=make_miner, render=request.render, keeps=request.keeps)

    def sorter(self, run: Run, keep: int | None) -> Sorter:
        return rule_sorter(self._ranking(keep))

    def _ranking(self, keep: int | None) -> Ranking:
        return Ranking(self._ranked_by, self.job.model.database.transactions, keep)

    def writer(self, path: FilePath, format: str | None) -> Writer:
        return writer_for(path, format, default="table" if is_terminal(path) else "csv")

    def defaults(self) -> dict[str, Any]:
        support = super().defaults()["min_support"]
        return {"min_support": support, "min_confidence": DEFAULT_CONFIDENCE}

    def counts(self, run: Run) -> dict[str, int]:
        return {"itemsets": run.statistics.itemsets, "rules": run.results}

    def closing_line(self, run: Run) -> str:
        total = self.amount(run.results)
        if run.results == self.top:
            return f"{total}: the best by {self._ranked_by}."
        if run.results == self.options.limit:
            return f"{total}; stopped at `--limit`."
        return f"{total}; the list is complete. {self.advice_on(run.results)}".rstrip()

    def advice(self, count: int) -> str:
        from fim2opb.queries.rules.advice import advice_on_rules

        return "" if count else advice_on_rules(self)

    def how_to_get_fewer(self) -> str:
        return (
            "and `--top N` the best. For fewer, use `--non-redundant`, `--max-size` or a higher "
            "`--min-support`."
        )
