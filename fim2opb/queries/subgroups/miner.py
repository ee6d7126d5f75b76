"""One step of the list: the best subgroup of some rows, by native branch and bound."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fim2opb import compiled
from fim2opb.backends import native
from fim2opb.backends.control import Control
from fim2opb.data.ragged import Floats
from fim2opb.engine.plan import Plan
from fim2opb.model.model import Model
from fim2opb.queries.findings.miner import FindingMiner


class SubgroupGoal(NamedTuple):
    """What the search for one subgroup maximises.

    solvers/native/subgroups/ explains the score. The outcomes fall from row to row.
    """

    outcomes: Floats
    most_items: int
    cost_of_an_item: float
    least_score: float
    preference: list[int]  # by item: of itemsets with one cover, the lesser numbers win


class SubgroupMiner(FindingMiner):
    """The miner of one subgroup."""

    def __init__(
        self, goal: SubgroupGoal, model: Model, plan: Plan, control: Control, count_only: bool
    ) -> None:
        self._goal = goal
        super().__init__(model, control, count_only=True)

    def _load(self) -> compiled.native.Solver:
        solver, goal = native.load(self._model), self._goal
        solver.seek_subgroup(
            _centred(goal.outcomes),
            most_items=min(goal.most_items, self._model.item_count),
            cost_of_an_item=goal.cost_of_an_item,
            least_score=goal.least_score,
            weight_unit=native.weight_unit(self._model),
            preference=goal.preference,
        )
        return solver


def _centred(outcomes: Floats) -> Floats:
    """The score ignores shifts and scales. These keep sums precise, and those of integers exact."""
    scaled = np.ldexp(outcomes, -np.frexp(np.abs(outcomes).max())[1])
    centred: Floats = scaled - scaled[len(scaled) // 2]
    return centred
