"""The second half, with proofs: one call for a small problem, and one for each cube of a large."""

from __future__ import annotations

import itertools
import os
import time
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from fim2opb.backends.base import Solver
from fim2opb.backends.control import Control
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.engine.cubes import Cube, Step
from fim2opb.engine.miners.solver_miner import BackendMiner
from fim2opb.engine.plan import Plan
from fim2opb.engine.projection import Projection, project
from fim2opb.model.answers import Checker, WrongAnswer
from fim2opb.model.model import Model
from fim2opb.model.utility import spelt_out
from fim2opb.queries.verify.formulas import write_gap, write_question
from fim2opb.search.blocking import Blocking
from fim2opb.search.oracle import blaming
from fim2opb.search.sets import bits_of
from fim2opb.search.statistics import SearchStatistics
from fim2opb.targets.maximal import MAXIMAL

# Counting distinct rows is what makes a refutation long.
MOST_ROWS_IN_ONE_CALL = 500
MOST_ROWS_IN_A_CUBE = 120
ENDINGS = {"drat": (".cnf", ".drat"), "pbp": (".opb", ".pbp")}


class Settled(NamedTuple):
    """A cube with no further result: refuted in the files `stem`.*, or else empty `because`."""

    literals: list[int]
    stem: str | None = None
    because: str | None = None


class Prover(BackendMiner):
    """A miner that finds one missing itemset, or leaves its formulas and proofs in `folder`.

    A cube's `known` are the listed itemsets that block something in it.
    """

    def __init__(self, model: Model, plan: Plan, control: Control, folder: str) -> None:
        super().__init__(model, plan, control)
        self.settled: list[Settled] = []
        self._folder, self._numbers = folder, itertools.count()
        # No subset of a maximal itemset is one, so its clause blocks them all.
        self._blocks_subsets = model.target is MAXIMAL
        self._stated = model.target
        if self._blocks_subsets:
            self._stated = MAXIMAL.searched_as(model.is_constrained, blocks_subsets=True)
        is_large = len(model.database.rows) > MOST_ROWS_IN_ONE_CALL
        self.is_split = bool(plan.solve.split) and (plan.split_eagerly or is_large)

    def steps(self, cubes: list[Cube]) -> Generator[Step, None, None]:
        (cube,) = cubes
        start = time.perf_counter()
        if self.is_split:
            step = self._cut_or_refute(cube)
        else:
            step = self._refute(cube, spelt_out(self._model)._replace(target=self._stated), held=[])
        yield step._replace(closed=cubes, seconds=time.perf_counter() - start)

    def refute_a_gap(self) -> str:
        """Proves that the cubes leave no gap, once all are settled and in their order.

        Returns the stem.
        """
        stem, formula, proof = self._new_files()
        write_gap(formula, self._model, (cube.literals for cube in self.settled), self.backend)
        with blaming(Solver(), self.backend):
            if self._answer(formula, proof) is not None:
                raise WrongAnswer("found a gap between cubes that leave none")
        return stem

    def _cut_or_refute(self, cube: Cube) -> Step:
        projection = project(self._model, cube)
        if projection is None:
            return self._dismiss(cube, f"the data allows no {self._model.target.adjective} itemset")
        held = np.flatnonzero(projection.held).tolist()
        largest = {*held, *projection.free_items}
        if not largest:
            return self._dismiss(cube, "it has no frequent item")
        model = projection.model(self._stated, merge=bool(self._plan.encode.reduce))
        is_large = len(model.database.rows) > MOST_ROWS_IN_A_CUBE or not len(cube.literals)
        if not (is_large and projection.free_items):
            return self._refute(cube, model, held)
        shared = cube.known.sums(np.isin(cube.known.values, list(largest)))
        if self._blocks_subsets and (shared == len(largest)).any():
            return self._dismiss(cube, "a listed itemset has all the items that are frequent in it")
        return Step(opened=self._parts(projection, cube.known))

    def _dismiss(self, cube: Cube, because: str) -> Step:
        self.settled.append(Settled(cube.literals.tolist(), because=because))
        return Step()

    def _parts(self, projection: Projection, known: Ragged) -> list[Cube]:
        parts = projection.cases(known)
        if self._blocks_subsets:  # which reach into every cube whose items the itemset holds
            for part in parts[:-1]:
                item = int(part.literals[-1]) - 1
                part.known = known.take(np.flatnonzero(known.sums(known.values == item)))
            parts[-1].known = known
        return parts

    def _refute(self, cube: Cube, model: Model, held: list[int]) -> Step:
        model = model._replace(counts_once=self.backend.proof_format == "drat")
        place = {item: k for k, item in enumerate(model.origin.tolist())}
        blocked = [
            bits_of(place[i] for i in listed if i in place) for listed in cube.known.tolist()
        ]
        rule = "compact" if self._blocks_subsets else "items"
        blocking = Blocking(rule, model.item_variables().tolist())
        clauses = (clause for bits in blocked for clause in blocking.clauses(bits, []))
        stem, formula, proof = self._new_files()
        names = [self._model.database.names[item] for item in held]
        write_question(formula, model, clauses, self.backend, names)
        statistics, start = SearchStatistics(), time.perf_counter()
        with blaming(Solver(), self.backend):
            answer = self._answer(formula, proof)
            statistics.solver_calls += 1
            statistics.record("alpha", answer is not None, time.perf_counter() - start)
            if answer is None:
                self.settled.append(Settled(cube.literals.tolist(), stem))
                return Step(statistics=statistics)
            chosen = np.flatnonzero(Checker(model).values(answer)[model.item_variables()])
            if blocking.excludes(bits_of(chosen.tolist())):
                raise WrongAnswer("gave a model that was already blocked")
        missing = self._result_around({*held, *model.origin[chosen].tolist()})
        return Step(Batch.of([missing], [self._covers.support(missing)]), 1, statistics=statistics)

    def _result_around(self, items: set[int]) -> list[int]:
        """A frequent itemset that no listed one holds lies within a maximal one that is missing."""
        if self._stated is self._model.target:
            return sorted(items)
        return sorted(self._covers.grow(items, self._model.threshold))

    def _new_files(self) -> tuple[str, str, str]:
        stem = os.path.join(self._folder, str(next(self._numbers)))
        formula, proof = ENDINGS[str(self.backend.proof_format)]
        return stem, stem + formula, stem + proof

    def _answer(self, formula: str, proof: str) -> Ints | None:
        with self.backend.timing():
            answer = self.backend.refute(formula, proof)
        if answer is not None:
            return np.asarray(answer, np.int64)
        if not os.path.exists(proof):
            raise WrongAnswer("answered UNSATISFIABLE and wrote no proof")
        return None
