"""What the miners of one line of a list share."""

from __future__ import annotations

from typing import Any, Generic, TypeVar

from fim2opb import compiled
from fim2opb.backends.control import Control
from fim2opb.engine.cubes import Step
from fim2opb.engine.miners.native_miner import NativeMiner
from fim2opb.engine.plan import Plan
from fim2opb.model.model import Model
from fim2opb.queries.best.leaders import Leader, Scored

OwnGoal = TypeVar("OwnGoal")


class FindingMiner(NativeMiner, Generic[OwnGoal]):
    """A miner whose steps have ever better candidates. Its threads share the score to beat."""

    def __init__(
        self,
        goal: OwnGoal,
        kept: KeptSolver,
        model: Model,
        plan: Plan,
        control: Control,
        count_only: bool,
    ) -> None:
        self._goal, self._kept = goal, kept
        super().__init__(model, control, count_only=True)

    def _step_of(self, result: compiled.native.Slice) -> Step:
        best = result.leaders[:1]
        return Step(Scored([Leader((-e, -n, key), items, e) for e, n, key, items, *_ in best]))


class KeptSolver:
    """Holds a solver from one line to the next. A cluster's workers get it empty."""

    def __init__(self, is_local: bool = True) -> None:
        self.is_local = is_local
        self.solver: compiled.native.Solver | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return KeptSolver, (False,)
