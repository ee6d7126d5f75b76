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
from fim2opb.quantities import some_of
from fim2opb.queries.query import ListQuery, Presentation, Request, Sorter
from fim2opb.queries.rules.criteria import DEFAULT_CONFIDENCE
from fim2opb.queries.rules.measures import MEASURES
from fim2opb.queries.rules.miner import RuleMiner, RuleTask
from fim2opb.queries.rules.options import RuleOptions
from fim2opb.queries.rules.presentation import RulePresentation
from fim2opb.queries.rules.ranking import Ranking, rule_sorter
from fim2opb.queries.rules.sides import Sides
from fim2opb.spelling import flag

_ASSOCIATIONS = "fim2opb associations"
_TOO_MANY_TO_READ = 500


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
        self.ranked_by = named.name if named else usual
        self.order = f"best by {MEASURES[self.ranked_by].title}"
        return self.presentation_of_rules()

    def presentation_of_rules(self) -> RulePresentation:
        """Makes the presentation of rules, for which it reads any test data."""
        database, self._tester = self.job.model.database, None
        if self.options.test_data is not None:
            from fim2opb.queries.rules.other_rows import RuleTester
            from fim2opb.readers.schema.schema import Schema, items_of

            schema = Schema.of(self.source.reading)
            other = schema.apply(self.options.test_data, self.notify, is_test=True)
            self._tester = RuleTester(other.database(items_of(database)))
        return RulePresentation(database, self.criteria, self.ranked_by, self._tester)

    def remarks(self) -> list[str]:
        """Warns of items that are in every transaction, unless no rule can end in one."""
        database = self.job.model.database
        (constant,) = (database.supports == database.transactions).nonzero()
        names = [database.names[item] for item in constant.tolist()]
        if self.criteria.least("lift") > 1 or not (names := self._sides.on_the_right(names)):
            return []
        is_table = self.source.reading.report.layout_name == "table"
        return [
            f"Every transaction holds {some_of(names)}, so a rule that ends there is sure and "
            f"says nothing. Leave it out with {flag('drop_col' if is_table else 'exclude')}, or "
            f"use {_ASSOCIATIONS}."
        ]

    def cautions(self, count: int) -> list[str]:
        return [*self.remarks(), *super().cautions(count)]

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
        return Ranking(self.ranked_by, self.job.model.database.transactions, keep)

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
            return f"{total}: the best by {self.ranked_by}."
        if run.results == self.options.limit:
            return f"{total}; stopped at `--limit`."
        return f"{total}; the list is complete. {self.advice_on(run.results)}".rstrip()

    def advice(self, count: int) -> str:
        from fim2opb.queries.rules.advice import advice_on_rules

        pointer = f"For what really goes together, with no threshold to guess, use {_ASSOCIATIONS}."
        if not count:
            return f"{advice_on_rules(self)} {pointer}"
        return pointer * (count >= _TOO_MANY_TO_READ and not self.is_sorted)

    def how_to_get_fewer(self) -> str:
        return (
            "and `--top N` the best. For fewer, use `--non-redundant`, `--max-size` or a higher "
            "`--min-support`."
        )
