"""One line of the list: the best association that tells no pair again, by native search."""

from __future__ import annotations

from typing import NamedTuple

from fim2opb import compiled
from fim2opb.backends import native
from fim2opb.queries.findings.miner import FindingMiner


class AssociationGoal(NamedTuple):
    """What the search for one association maximises. solvers/native/associations/ explains it."""

    log_crowding: list[float]  # by size, up to the most items that are allowed
    cost_of_an_item: float
    significant_score: float
    least_score: float
    groups: list[int]  # by item: its column, or in baskets its own number
    told: list[list[int]]  # the earlier associations


class AssociationMiner(FindingMiner[AssociationGoal]):
    """The miner of one association. The solver that it is lent remembers earlier lines' bounds."""

    def _load(self) -> compiled.native.Solver:
        solver = self._kept.solver = self._kept.solver or native.load(self._model)
        solver.seek_association(**self._goal._asdict(), weight_unit=native.weight_unit(self._model))
        return solver
