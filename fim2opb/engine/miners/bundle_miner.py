"""Many small cubes in each call of a solver, with all our own work on them done in bulk."""

from __future__ import annotations

import time
from collections.abc import Generator
from contextlib import closing

import numpy as np

from fim2opb.backends.control import Control, Stopped
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Ints, Ragged, RowNumbers
from fim2opb.engine.cubes import Cube, Step, cases
from fim2opb.engine.miners.bundle import Bundle
from fim2opb.engine.miners.bundle_search import NO_RESULTS, BundleSearch, LeafResults, OneCall
from fim2opb.engine.miners.leaves import Cutter, Leaves
from fim2opb.engine.miners.rounds import Rounds
from fim2opb.engine.miners.solver_miner import MOST_SECONDS, BackendMiner
from fim2opb.engine.plan import Plan
from fim2opb.errors import Fim2opbError
from fim2opb.model.model import Model
from fim2opb.search.statistics import SearchStatistics

# A bundle that gives more results than this is cut further, since they are all remembered.
MOST_RESULTS = 500_000
SECONDS_BETWEEN_STEPS = 0.5


class BundleMiner(BackendMiner):
    """Cuts its cubes into a bundle of leaves, and has the solver list the results of each."""

    cubes_at_once = 64

    def __init__(self, model: Model, plan: Plan, control: Control) -> None:
        super().__init__(model, plan, control)
        kind = OneCall if plan.solve.search == "allsat" else Rounds
        self._search: BundleSearch = kind(self._model, self._covers, self.backend)
        assert self.backend.bundle_sizes
        sizes, search = self.backend.bundle_sizes, self._search
        self._cutter = Cutter(self._model, self._covers, sizes, search.stated, search.most_free)

    def steps(self, cubes: list[Cube]) -> Generator[Step, None, None]:
        """The first step hands on what is still to be cut, and the others have the results."""
        start = time.perf_counter()
        leaves, own, rest = self._cutter.cut(cubes, self._search.calls_in_a_bundle)
        is_whole = len(own) == 1 and not rest and not len(cubes[0].literals)
        if self._plan.split_eagerly and is_whole:
            own, rest = [], _parts(own[0], leaves.free[0])
        yield Step(closed=cubes, opened=rest, kept=own, seconds=time.perf_counter() - start)
        if own:
            yield from self._solve(leaves, own)

    def _solve(self, leaves: Leaves, cubes: list[Cube]) -> Generator[Step, None, None]:
        start, progress = time.perf_counter(), _Progress(cubes)
        bundle = Bundle(self._model, leaves, self._cutter.threshold)
        try:
            with closing(self._search.results(bundle, progress.statistics)) as results:
                for some in results:
                    progress.add(some)
                    is_late = time.perf_counter() > start + MOST_SECONDS
                    if (is_late or progress.count > MOST_RESULTS) and len(leaves.free.values):
                        break
                    if time.perf_counter() > progress.reported_at + SECONDS_BETWEEN_STEPS:
                        yield progress.step()
        except (Fim2opbError, Stopped):
            yield progress.step()
            raise
        yield progress.step()
        if heavy := progress.open:
            parts = [
                part for leaf, cube in heavy.items() for part in _parts(cube, leaves.free[leaf])
            ]
            yield Step(closed=list(heavy.values()), opened=parts)


def _parts(cube: Cube, free: Ints) -> list[Cube]:
    return cases(cube, free[::-1].tolist())


class _Progress:
    """Collects a bundle's results, and keeps each leaf's cube in step with what it has reported."""

    def __init__(self, cubes: list[Cube]) -> None:
        self.open = dict(enumerate(cubes))  # by leaf
        self.statistics = SearchStatistics()
        self.reported_at = time.perf_counter()
        self.count = 0
        self._leaves = len(cubes)
        self._unreported: list[LeafResults] = []
        self._known = RowNumbers()
        known = Ragged.join([cube.known for cube in cubes if len(cube.known)])
        self._has_known = bool(self._known.are_new(known).any())

    def add(self, results: LeafResults) -> None:
        """Takes some, but for those that were reported before this bundle."""
        if self._has_known:
            results = results.where(self._known.are_new(results.found.items))
        self._unreported.append(results)
        self.count += results.found.size

    def step(self) -> Step:
        """Reports the new results. An unfinished leaf that has some goes on as a new cube."""
        new, self._unreported = self._unreported or [NO_RESULTS], []
        batch = Batch.join([each.found for each in new])
        owners = np.concatenate([each.leaves for each in new])
        ended = np.concatenate([each.ended for each in new])
        closed, kept = [self.open.pop(leaf) for leaf in ended.tolist()], []
        (unfinished,) = np.isin(owners, list(self.open)).nonzero()
        by_leaf = Ragged.from_pairs(owners[unfinished], unfinished, self._leaves)
        for leaf in np.flatnonzero(by_leaf.lengths()).tolist():
            closed.append(cube := self.open[leaf])
            known = Ragged.join([cube.known, batch.items.take(by_leaf[leaf])])
            self.open[leaf] = Cube(cube.literals, known)
            kept.append(self.open[leaf])
        before, self.reported_at = self.reported_at, time.perf_counter()
        return Step(
            batch,
            batch.size,
            closed,
            kept=kept,
            statistics=SearchStatistics().take_from(self.statistics),
            seconds=self.reported_at - before,
        )
