"""Makes rules from what another miner finds, in the same workers.

One batch of itemsets can hold any number of rules. What a slice of work leaves of it becomes
cubes, so it is shared out, limited and sent to a cluster like the rest of the search.
"""

from __future__ import annotations

import math
import time
from collections.abc import Generator
from contextlib import closing
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fim2opb import compiled
from fim2opb.backends.control import Control
from fim2opb.data.database import Database
from fim2opb.engine.cubes import Cube, Miner, Step
from fim2opb.engine.miners import itemset_miner
from fim2opb.engine.plan import Plan
from fim2opb.model.model import Model
from fim2opb.queries.rules.criteria import Criteria
from fim2opb.queries.rules.maker import FoundTogether, Maker, NativeMaker, Remainder
from fim2opb.queries.rules.measures import Counts
from fim2opb.queries.rules.ranking import Ranking
from fim2opb.queries.rules.rule_batch import RuleBatch
from fim2opb.search.statistics import SearchStatistics

_ROUNDING_ROOM = 1 - 1e-12


class RuleTask(NamedTuple):
    """Which rules are to be made. `sides` says for each item where it may stand."""

    sides: NDArray[np.uint8]
    longest_consequent: int
    criteria: Criteria
    non_redundant: bool
    ranking: Ranking | None = None  # then a step has only its best rules
    counts_all: bool = True  # if not, a step leaves uncounted what cannot be among the best


class _RuleCube(Cube):
    __slots__ = ("work",)

    def __init__(self, work: Remainder) -> None:
        super().__init__()
        self.work = work

    def __reduce__(self) -> tuple[type[_RuleCube], tuple[Remainder]]:
        return _RuleCube, (self.work.alone(),)


def _maker(database: Database, task: RuleTask) -> Maker:
    if compiled.AVAILABLE:
        return NativeMaker(
            database, task.sides, task.longest_consequent, compiled.instruction_set()
        )
    from fim2opb.queries.rules.plain_maker import PlainMaker

    return PlainMaker(database, task.sides, task.longest_consequent)


class RuleMiner(Miner):
    """The miner of rules.

    Its steps carry a `RuleBatch`. With the task given, the class is a `MakeMiner`.
    """

    def __init__(
        self, task: RuleTask, model: Model, plan: Plan, control: Control, count_only: bool
    ) -> None:
        itemsets, database = itemset_miner(model, plan, control, False), model.database
        self._itemsets, self._task, self._control = itemsets, task, control
        self._transactions = database.transactions
        self._maker = _maker(database, task)
        self._least_merit = -math.inf  # enough rules are known that have this much
        self.cubes_at_once = itemsets.cubes_at_once

    def steps(self, cubes: list[Cube]) -> Generator[Step, None, None]:
        begun = next((cube for cube in cubes if isinstance(cube, _RuleCube)), None)
        if begun:  # before any further itemsets, so that few wait
            step, rest = self._with_rules(Step(), begun.work)
            others = [cube for cube in cubes if cube is not begun]
            yield step._replace(closed=cubes, opened=rest + others)
            return
        with closing(self._itemsets.steps(cubes)) as steps:
            for step in steps:
                if step.found.size:
                    work = Remainder(FoundTogether(step.found), 0, step.found.size)
                    figures = step.statistics or SearchStatistics()
                    figures.itemsets += step.counted
                    step, rest = self._with_rules(step._replace(statistics=figures), work)
                    step = step._replace(opened=[*rest, *step.opened])
                yield step

    def _with_rules(self, step: Step, work: Remainder) -> tuple[Step, list[Cube]]:
        task, start = self._task, time.perf_counter()
        least = float(task.criteria.confidence.low)
        if task.ranking and task.ranking.measure == "confidence" and not task.counts_all:
            least = max(least, self._least_merit)
        self._control.check()
        rules, rest = self._maker.make(work, least * _ROUNDING_ROOM)
        rules = rules.keep_tables(
            task.criteria.are_met(Counts.of(rules.counts, self._transactions))
        )
        if not task.counts_all:
            rules = self._promising(rules)
        if task.non_redundant:
            with self._control.interruptible(self._maker.stop):
                rules = rules.take(np.flatnonzero(~self._maker.are_redundant(rules, work.source)))
            self._control.check()
        seconds = step.seconds + time.perf_counter() - start
        step = step._replace(found=self._best(rules), counted=rules.size, seconds=seconds)
        return step, [_RuleCube(half) for half in rest.halves()]

    def _promising(self, rules: RuleBatch) -> RuleBatch:
        ranking = self._task.ranking
        if ranking is None or self._least_merit == -math.inf:
            return rules
        return rules.keep_tables(ranking.merits(rules) >= self._least_merit)

    def _best(self, rules: RuleBatch) -> RuleBatch:
        ranking = self._task.ranking
        if ranking is None or ranking.keep is None:
            return rules
        best = ranking.best(self._promising(rules) if self._task.counts_all else rules)
        if best.size == ranking.keep:
            self._least_merit = max(self._least_merit, float(ranking.merits(best).min()))
        return best

    def set_idle_thread(self, is_idle: bool) -> None:
        self._itemsets.set_idle_thread(is_idle)

    def close(self) -> None:
        self._itemsets.close()
