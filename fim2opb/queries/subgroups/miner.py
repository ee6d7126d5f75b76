"""One step of the list: the best subgroup of some rows, by native branch and bound."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fim2opb import compiled
from fim2opb.backends import native
from fim2opb.data.ragged import Floats, Mask
from fim2opb.engine.axes import axes_of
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
    by_histograms: bool
    has_stayed: Mask  # which of the earlier line's rows are this one's


class SubgroupMiner(FindingMiner[SubgroupGoal]):
    """The miner of one subgroup."""

    def _load(self) -> compiled.native.Solver:
        goal, model = self._goal, self._model
        solver = native.load(model, with_rows=not goal.by_histograms)
        solver.seek_subgroup(
            _centred(goal.outcomes),
            most_items=min(goal.most_items, model.item_count),
            cost_of_an_item=goal.cost_of_an_item,
            least_score=goal.least_score,
            weight_unit=native.weight_unit(model),
            preference=goal.preference,
            axes=axes_of(model) if goal.by_histograms else None,
            weights=native.weights_in_units(model) if goal.by_histograms else None,
            earlier=self._kept.solver,
            has_stayed=goal.has_stayed,
            may_hand_on=self._kept.is_local,  # a cluster may repeat a cube, or spread them
        )
        self._kept.solver = solver if goal.by_histograms else None
        return solver


def _centred(outcomes: Floats) -> Floats:
    """The score ignores shifts and scales. These keep sums precise, and those of integers exact."""
    scaled = np.ldexp(outcomes, -np.frexp(np.abs(outcomes).max())[1])
    centred: Floats = scaled - scaled[len(scaled) // 2]
    return centred
