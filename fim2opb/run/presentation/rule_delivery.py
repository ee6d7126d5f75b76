"""A search for rules, with what is to become of them: batches, a count or a file."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import closing

from fim2opb.association.criteria import Criteria
from fim2opb.association.ranking import Ranking, RuleSorter
from fim2opb.association.rule_batch import RuleBatch
from fim2opb.association.sides import Sides
from fim2opb.declarations import FilePath
from fim2opb.errors import Fim2opbError, LimitReached
from fim2opb.formats.files import writing_results
from fim2opb.formats.rule_lines import RuleFormat
from fim2opb.formats.tables import Table, rule_table
from fim2opb.run.execution.run import Run
from fim2opb.run.execution.selection import salvaged
from fim2opb.run.options import RuleOptions
from fim2opb.run.presentation.delivery import Mining
from fim2opb.search.cubes import Step
from fim2opb.search.rule_miner import RuleTask

Render = Callable[[RuleBatch], bytes]


class RuleMining:
    """`itemsets` is the search below. `delivered` counts the rules of the latest run."""

    def __init__(self, itemsets: Mining, options: RuleOptions, sides: Sides) -> None:
        self.itemsets, self.options, self.sides = itemsets, options, sides
        self.criteria = Criteria(options)
        self.database = itemsets.database
        self.delivered = 0
        self.most = min((n for n in (options.top, options.limit) if n is not None), default=None)
        self.ranking: Ranking | None = None
        if options.sort or options.top or options.sort_by:
            measure = self.criteria.sorted_by
            name = measure.name if measure else "confidence"
            self.ranking = Ranking(name, self.database.transactions, self.most)

    def table(self, rules: RuleBatch) -> Table:
        return rule_table(rules, self.database, self.criteria.mentioned())

    def batches(self) -> Generator[RuleBatch, None, None]:
        with closing(self._selected(self._task())) as steps:
            yield from (batch for step in steps for batch in step.rules)

    def count(self) -> int:
        for _ in self._selected(self._task()._replace(keeps_rules=False, ranking=None)):
            pass
        return self.delivered

    def write_lines(self, path: FilePath, format: str) -> int:
        further = [measure.name for measure in self.criteria.further_columns()]
        style = RuleFormat(format, self.database, further)
        task = self._task()._replace(render=style.render, keeps_rules=self.most is not None)
        with writing_results(path, style.header()) as file, closing(self._selected(task)) as steps:
            for step in steps:
                file.write(step.text)
                file.flush()
        return self.delivered

    def collect(self, sorter: RuleSorter, ranking: Ranking) -> None:
        """Counts all rules, but hands on only those that may be among the ranking's best."""
        task = self._task()._replace(ranking=ranking, counts_all=True)
        self.delivered = 0
        with self.itemsets.running() as run, closing(self._steps(run, task)) as steps:
            for step in steps:
                self.delivered += step.rule_count
                for batch in step.rules:
                    sorter.add(batch)

    def _task(self) -> RuleTask:
        names = self.database.names
        return RuleTask(
            self.sides.of_items(names),
            min(self.options.max_consequent or len(names), len(names)),
            self.criteria,
            self.options.non_redundant,
            self.ranking,
            counts_all=False,
        )

    def _steps(self, run: Run, task: RuleTask) -> Generator[Step, None, None]:
        with closing(run.steps(run.job.model, keep_batches=False, rules=task)) as steps:
            for step in steps:
                run.results += step.counted
                yield step
        run.complete = True

    def _selected(self, task: RuleTask) -> Generator[Step, None, None]:
        """In the order asked for, and no more than are wanted."""
        self.delivered = 0
        lists_all = self.most is None and bool(task.render or task.keeps_rules)
        with self.itemsets.running(lists_all, of_rules=True) as run:
            if self.most == 0:
                return
            steps = self._sorted(run, task) if task.ranking else self._steps(run, task)
            with closing(steps):
                for step in steps:
                    if self.most is not None and step.rule_count > self.most - self.delivered:
                        room = self.most - self.delivered
                        step = _step_of(RuleBatch.join(step.rules).first(room), task.render)
                        step = step._replace(rule_count=room)
                    self.delivered += step.rule_count
                    yield step
                    if self.delivered == self.most:
                        return

    def _sorted(self, run: Run, task: RuleTask) -> Generator[Step, None, None]:
        assert task.ranking
        sorter = RuleSorter(task.ranking)
        try:
            with closing(self._steps(run, task._replace(render=None, keeps_rules=True))) as steps:
                for batch in (batch for step in steps for batch in step.rules):
                    sorter.add(batch)
        except Fim2opbError as error:
            if sorter.size and self.most is None:
                is_hurried = isinstance(error, LimitReached)
                found = sorter.take_some_in_a_hurry(0.1) if is_hurried else sorter.take_all()
                for batch in salvaged(found, error, run):
                    yield _step_of(batch, task.render)
            raise
        for batch in run.limits.enforce(sorter.take_all):
            run.limits.check()
            yield _step_of(batch, task.render)


def _step_of(rules: RuleBatch, render: Render | None) -> Step:
    return Step(rules=(rules,), rule_count=rules.size, text=render(rules) if render else b"")
