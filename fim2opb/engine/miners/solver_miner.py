"""Cubes on any solver but the native one."""

from __future__ import annotations

import time
from collections.abc import Generator
from contextlib import closing

import numpy as np

from fim2opb.backends.control import Control, Stopped
from fim2opb.data.covers import Covers
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Ragged
from fim2opb.engine.cubes import Cube, Miner, Step
from fim2opb.engine.miners.candidates import candidates, expands, solver_target
from fim2opb.engine.miners.largest_found import LargestFound
from fim2opb.engine.plan import Plan
from fim2opb.engine.projection import Projection, project
from fim2opb.errors import Fim2opbError
from fim2opb.model.lowering import lowered_terms
from fim2opb.model.model import Model
from fim2opb.model.utility import spelt_out
from fim2opb.search.blocking import blocks_subsets
from fim2opb.search.sets import bits_of, members
from fim2opb.search.statistics import SearchStatistics
from fim2opb.targets.all import ALL

# A cube is cut while its formula has more terms than this. A re-fed solver reads them at every
# search and a live one propagates over them; for the rest, starting a process costs more.
MOST_TERMS = {"re-fed": 300, "live": 5_000, "costly to start": 100_000}
# A cube that turns out heavy is cut too, since every blocking clause slows the next search.
MOST_SECONDS = 20.0
MOST_SEARCHES = 1_000
MOST_RESULTS = 50_000
SECONDS_BETWEEN_STEPS = 0.02  # a step for each result would cost more than its search


class BackendMiner(Miner):
    """A base of miners that run the plan's solver. An idle thread is ignored, since cutting a cube
    short would throw away what its solver has learned."""

    def __init__(self, model: Model, plan: Plan, control: Control) -> None:
        self._model = model._replace(origin=np.arange(model.item_count, dtype=np.int32))
        self._plan, self._control, self._covers = plan, control, Covers(model.database)
        self.backend = plan.backend(plan.solve, plan.encode, control)
        self.backend.locate()

    def close(self) -> None:
        self.backend.close()


class SolverMiner(BackendMiner):
    """Runs one of the paper's searches on each cube, and cuts those that prove too large."""

    def __init__(self, model: Model, plan: Plan, control: Control) -> None:
        super().__init__(model, plan, control)
        self._searched = solver_target(model, plan)
        self._in_bulk = plan.solve.search == "allsat" or expands(model.target, plan)
        kind = "live" if self.backend.live else "re-fed"
        if plan.solve.search == "allsat" or self.backend.starts_slowly:
            kind = "costly to start"
        self._most_terms = MOST_TERMS[kind]
        # A cube's largest models that lie within another cube's results are none themselves.
        is_pruned_by_results = (
            model.target.is_border and self._searched is ALL and not plan.encode.dual
        )
        self._largest: LargestFound | None = None
        if plan.solve.split and is_pruned_by_results and blocks_subsets(plan.solve.blocking):
            self._largest = LargestFound()
        self._counts_once = kind == "re-fed" and bool(plan.solve.split)

    def steps(self, cubes: list[Cube]) -> Generator[Step, None, None]:
        (cube,) = cubes
        start, plan = time.perf_counter(), self._plan
        known = cube.known.tolist()
        model, held, parts_from = self._model._replace(target=self._searched), [], None
        if plan.solve.split or len(cube.literals):
            projection = project(self._model, cube)
            if projection is None:
                yield Step(closed=cubes)
                return
            model, held = (
                self._model_of(projection),
                np.flatnonzero(projection.held).tolist(),
            )
            parts_from = projection if plan.solve.split and projection.free_items else None
        else:
            model = spelt_out(model)
        if parts_from and self._is_to_be_cut(cube, model):
            yield Step(
                closed=cubes,
                opened=parts_from.parts(cube.known),
                seconds=time.perf_counter() - start,
            )
            return

        statistics, unfinished, due = SearchStatistics(), None, start
        pending: list[list[int]] = []
        try:
            with closing(self._results(model, held, known, statistics)) as results:
                for searches, itemset in enumerate(results, 1):
                    if itemset:
                        pending.append(itemset)
                        known += [itemset] if parts_from else []
                    if pending and time.perf_counter() > due:
                        yield self._step(pending, statistics)._replace(within=cube)
                        due = time.perf_counter() + SECONDS_BETWEEN_STEPS
                    heavy = searches > (MOST_RESULTS if self._in_bulk else MOST_SEARCHES)
                    if parts_from and (heavy or time.perf_counter() - start > MOST_SECONDS):
                        unfinished = parts_from
                        break
        except (Fim2opbError, Stopped):
            yield self._step(pending, statistics)._replace(within=cube)
            raise
        opened = unfinished.parts(Ragged.of(known)) if unfinished else []
        yield self._step(pending, statistics)._replace(
            closed=cubes, opened=opened, seconds=time.perf_counter() - start
        )

    def _model_of(self, projection: Projection) -> Model:
        model = projection.model(self._searched, merge=bool(self._plan.encode.reduce))
        return model._replace(counts_once=self._counts_once)

    def _is_to_be_cut(self, cube: Cube, projected: Model) -> bool:
        is_too_large = lowered_terms(projected, "clausal") > self._most_terms
        return is_too_large or (self._plan.split_eagerly and not len(cube.literals))

    def _step(self, pending: list[list[int]], statistics: SearchStatistics) -> Step:
        itemsets = Ragged.of(pending)
        found = Batch(itemsets, np.zeros(len(pending), np.int64))
        if self._model.pattern_count == 1:
            found = self._covers.counted(itemsets)
        pending.clear()
        figures = SearchStatistics().take_from(statistics)
        return Step(found, found.size, known=itemsets, statistics=figures)

    def _is_result(self, items: list[int]) -> bool:
        whole = self._model
        if whole.pattern_count > 1:
            return True
        found = self._covers.counted(Ragged.single_row(items))
        return bool(whole.target.holds(self._covers, found, whole.threshold)[0])

    def _results(
        self,
        model: Model,
        held: list[int],
        known: list[list[int]],
        statistics: SearchStatistics,
    ) -> Generator[list[int] | None, None, None]:
        """Yields None for each candidate that is no new result, so the caller keeps its turn."""
        whole = self._model
        origin = (
            model.origin.tolist()
            if whole.pattern_count == 1
            else list(range(whole.pattern_count * whole.item_count))
        )
        place = {item: k for k, item in enumerate(origin)}
        held_bits, *known_bits = (
            bits_of(place[i] for i in items if i in place) for items in (held, *known)
        )
        reported = set(known_bits)
        if self._largest:
            reported.update(self._largest.within(held, origin))
        found = candidates(
            model, whole.target, held_bits, sorted(reported), self._plan, self.backend, statistics
        )
        # Such a model was checked as one of the target, on all the data that can bear on it.
        is_result_already = self._searched is whole.target and not self._plan.encode.dual
        with closing(found):
            for bits in found:
                self._control.check()
                items = sorted({*held, *(origin[k] for k in members(bits))})
                wanted = is_result_already or self._is_result(items)
                if wanted and self._largest:
                    self._largest.add(items)
                yield items if wanted and bits not in reported else None
