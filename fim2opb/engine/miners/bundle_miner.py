"""Maximal itemsets on a re-fed solver that optimises, with several small cubes in each call."""

from __future__ import annotations

import time
from collections.abc import Generator

import numpy as np

from fim2opb.data.itemsets import Batch
from fim2opb.engine.cubes import Cube, Step
from fim2opb.engine.miners.bundles import BundledCube, solve_together
from fim2opb.engine.miners.solver_miner import SolverMiner
from fim2opb.engine.plan import Plan
from fim2opb.engine.projection import project
from fim2opb.model.model import Model
from fim2opb.search.sets import bits_of
from fim2opb.search.statistics import SearchStatistics
from fim2opb.targets.maximal import MAXIMAL


def suits_bundles(model: Model, plan: Plan) -> bool:
    """Whether the search is a plain one for maximal itemsets, on a solver that gains."""
    solve = plan.solve
    return (
        plan.backend.takes_bundles
        and model.target is MAXIMAL
        and not model.is_constrained
        and solve.search in ("simple", "cmg", "ld")
        and (solve.blocking, solve.removal) == ("compact", "rewrite")
        and (solve.polarity, solve.transaction_polarity) == ("none", "none")
        and bool(solve.grow and solve.split)
        and not plan.encode.dual
        and (solve.solver_arg, solve.render_once) == ((), None)  # which are meant for plain calls
    )


class BundleMiner(SolverMiner):
    """Cuts cubes as `SolverMiner` does, and solves the small ones together."""

    cubes_at_once = 32

    def steps(self, cubes: list[Cube]) -> Generator[Step, None, None]:
        """A cube's results come all at once, in the step that closes it."""
        assert self._largest
        start, search = time.perf_counter(), str(self._plan.solve.search)
        bundle, frequent_items, parts = [], {}, []
        for cube in cubes:
            if (projection := project(self._model, cube)) is None:
                continue
            model = self._model_of(projection)
            if not model.item_count:
                continue
            if projection.free_items and self._is_to_be_cut(cube, model):
                parts += projection.parts([list(itemset) for itemset in cube.known])
                continue
            held = np.flatnonzero(projection.held).tolist()
            bundle.append(BundledCube(cube, model, held, is_ld=search == "ld"))
            frequent_items[cube] = projection.frequent_items
            for itemset in (*map(bits_of, cube.known), *self._largest.containing(held)):
                bundle[-1].block(itemset)

        statistics, kind = SearchStatistics(), "alpha" if search == "cmg" else search
        for ended in solve_together(bundle, self.backend, kind, statistics):
            covers = self._covers.among(frequent_items[ended.cube])
            found = [x for x in ended.found() if MAXIMAL.holds(covers, x, self._model.threshold)]
            for items in found:
                self._largest.add(items)
            batch = Batch.of(found, list(map(covers.support, found)))
            figures = SearchStatistics().take_from(statistics)
            yield Step(batch, batch.size, closed=[ended.cube], statistics=figures)
        others = [cube for cube in cubes if cube not in frequent_items]
        yield Step(closed=others, opened=parts, seconds=time.perf_counter() - start)
