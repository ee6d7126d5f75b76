"""The best results on the native solver, by branch and bound."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from fim2opb import compiled
from fim2opb.backends import native
from fim2opb.backends.control import Control
from fim2opb.data.ragged import Ragged
from fim2opb.engine.axes import axes_of
from fim2opb.engine.cubes import Step
from fim2opb.engine.miners.native_miner import NativeMiner
from fim2opb.model.linear import GREATEST_SUM, Linear, UtilityRow
from fim2opb.model.model import Model
from fim2opb.queries.best.leaders import Goal, Leader, Scored
from fim2opb.targets.all import ALL

_WORK_TO_SHORTEN = 1_000_000  # about a millisecond
_FIRST_WORK_TO_FIND = 16_000_000
_MOST_WORK_TO_FIND = 1 << 34


class NativeOptimiser(NativeMiner):
    """The miner of the best results, on the native solver.

    Its steps have the leaders that they found. Its threads share the score to beat.
    """

    def __init__(self, model: Model, goal: Goal, control: Control) -> None:
        self._goal, self._objective = goal, None if goal.measure else model.objective
        self._ranked_by: UtilityRow | None = None
        if self._objective:
            self._ranked_by, self._least_value, self._per_value = _with_ties_broken(model)
        super().__init__(model, control, count_only=True)

    def _load(self) -> compiled.native.Solver:
        solver = native.load(
            self._model, self._ranked_by, with_classes=bool(self._goal.measure), with_utilities=True
        )
        keep, measure, scanned_size = min(self._goal.keep, 1 << 62), *self._goal[1:]
        if measure and scanned_size:
            assert self._model.database.positive is not None
            solver.scan_for_contrast(
                keep,
                measure,
                most_items=scanned_size,
                is_positive=self._model.database.positive,
                axes=axes_of(self._model),
            )
            return solver
        by_utility_alone = _ranks_all_by_utility(self._model) and not measure
        solver.keep_best(keep, measure, by_utility_alone)
        return solver

    def _step_of(self, result: compiled.native.Slice) -> Step:
        leaders = []
        for score, value, key, items, support, utility in result.leaders:
            rank = (-score, -value, key)
            if objective := self._objective:
                score = objective.score(self._least_value + value // self._per_value)
            else:
                measure = compiled.native.CONTRAST_MEASURES[str(self._goal.measure)]
                score *= self._weight_unit**measure.weight_power
            leaders.append(Leader(rank, items, score, support * self._weight_unit, utility))
        return Step(Scored(leaders))


def _ranks_all_by_utility(model: Model) -> bool:
    """Whether every frequent itemset takes part, and more utility is all that makes one better."""
    objective = model.objective
    if not objective or model.target is not ALL or model.is_constrained:
        return False
    return objective.per_utility > 0 and not len(objective.row.coefficients)


def _with_ties_broken(model: Model) -> tuple[UtilityRow, int, int]:
    """The objective, with the support and then shortness as lower digits, as a row that always
    holds. An itemset's value is the second result, plus the row's excess over the third.

    Ties may be exponentially many, and this way the bound prunes them too. Where the digits do not
    fit in 60 bits, the solver orders ties all the same, but must visit more of them.
    """
    assert model.objective
    (row, _, per_utility), database = model.objective, model.database
    bounds = database.utilities.bounds() if database.utilities else (0, 0)
    low, high = sorted(per_utility * bound for bound in bounds)
    least = model.objective.least_value + low
    per_support = model.item_count + 1
    per_value = per_support * (database.transactions + 1)
    if (
        4 * per_value * (int(row.coefficients.sum()) + high - low + abs(per_utility) + 1)
        > GREATEST_SUM
    ):
        return UtilityRow(Linear(row.literals, row.coefficients, [low]), per_utility), least, 1
    literals = np.concatenate([row.literals.values, model.row_variables(), -model.item_variables()])
    coefficients = np.concatenate(
        [row.coefficients * per_value, database.weights * per_support, [1] * model.item_count]
    )
    digits = Linear(Ragged([0, len(literals)], literals), coefficients, [low * per_value])
    return UtilityRow(digits.combined(), per_utility * per_value), least, per_value


class Describer:
    """Gives a cover a short itemset, which does not depend on how the cover was found."""

    def __init__(self, model: Model) -> None:
        self._solver = native.load(model, with_classes=True)

    def describe(self, items: Sequence[int], is_hurried: Callable[[], bool]) -> Sequence[int]:
        """Finds a short itemset with the same cover.

        In a hurry, hard constraints may leave it at dropping the needless items.
        """
        work = _FIRST_WORK_TO_FIND
        while True:
            hurried = is_hurried() or work > _MOST_WORK_TO_FIND
            if found := self._solver.describe(
                items,
                work_to_shorten=0 if hurried else _WORK_TO_SHORTEN,
                work_to_find=_WORK_TO_SHORTEN if hurried else work,
                may_fall_back=hurried,
            ):
                return found
            work *= 2
