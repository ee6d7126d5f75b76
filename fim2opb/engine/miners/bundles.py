"""Several small cubes in each call of a re-fed solver, since starting it costs more than they do.

The cubes' formulas share no variable. Each cube's blocking clauses and demand hang on a selector,
and the objective asks for as many selectors as possible. So an optimum has a model for each cube
that has one, and refutes all the others.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import closing

import numpy as np

from fim2opb.backends.base import Backend, SolverCall
from fim2opb.data.covers import Covers
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.engine.cubes import Cube
from fim2opb.model.answers import WrongAnswer
from fim2opb.model.formulas import coverage
from fim2opb.model.linear import Linear, Row
from fim2opb.model.model import Model
from fim2opb.model.target import Block
from fim2opb.search.ld import LongestFirst
from fim2opb.search.oracle import blaming
from fim2opb.search.sets import bits_of, members
from fim2opb.search.statistics import SearchStatistics


class BundledCube:
    """Lists the largest frequent itemsets of a cube. Sets are bits for the whole model's items."""

    def __init__(self, cube: Cube, model: Model, held: Sequence[int], is_ld: bool) -> None:
        self.cube, self.model, self.held = cube, model, bits_of(held)
        self._origin: list[int] = model.origin.tolist()
        self._items = bits_of(self._origin)
        self._covers = Covers(model.database)
        longest = model.target.longest_model(model.database, model.threshold)
        self._order = LongestFirst(longest if is_ld else 0)
        self._blocked: set[int] = set()
        self.is_over = False
        self._offset = 0

    def place(self, offset: int, encoding: str) -> Linear:
        """Its formula, over the variables after `offset`. The selector follows those."""
        self._offset = offset
        model, items, rows = self.model, self.model.item_variables(), self.model.row_variables()
        database, threshold = model.database.with_small_weights(model.threshold)
        block = Block(database, threshold, items, rows, auxiliary=rows[:0], counts_once=True)
        linear = Linear.join(
            [
                model.linear
                if len(model.linear)
                else Linear.clauses([items.tolist()]),  # not empty
                *coverage(model.database.rows, items, rows, encoding, one_way=True),
                *model.target.formula(block),
            ]
        )
        literals = linear.literals.values
        shifted = Ragged(linear.literals.starts, literals + offset * np.sign(literals))
        return Linear(shifted, linear.coefficients, linear.degrees)

    @property
    def selector(self) -> int:
        return self._offset + self.model.variables + 1

    def block(self, itemset: int) -> None:
        """With its subsets. It may be any cube's."""
        part = itemset & self._items
        if not self.held & ~itemset and all(part & ~other for other in self._blocked):
            self._blocked = {other for other in self._blocked if other & ~part} | {part}
            self.is_over |= not self._items & ~itemset  # an empty clause needs no call

    def conditions(self) -> list[Row]:
        variables = list(enumerate(self._origin, self._offset + 1))
        rows: list[Row] = [
            ([(1, -self.selector), *((1, x) for x, item in variables if not bits >> item & 1)], 1)
            for bits in self._blocked
        ]
        if least := self._order.least:
            rows.append(([(least, -self.selector), *((1, x) for x, _ in variables)], least))
        return rows

    def take(self, is_true: Sequence[bool]) -> int | None:
        """Reads its part of an optimum. Returns the largest itemset that the model grows to."""
        if not is_true[self.selector]:
            self.is_over |= not self._order.refute()
            return None
        chosen = [p for p in range(len(self._origin)) if is_true[self._offset + p + 1]]
        bits = bits_of(self._origin[place] for place in chosen)
        if self._covers.support(chosen) < self.model.threshold or self.held & self._items & ~bits:
            raise WrongAnswer("gave a model that the data contradicts")
        if len(chosen) < max(1, self._order.least) or any(not bits & ~b for b in self._blocked):
            raise WrongAnswer("gave a model that was already blocked, or that is too short")
        grown = self._covers.grow(chosen, self.model.threshold)
        self._order.add(bits_of(grown))
        return self._whole(bits_of(grown))

    def _whole(self, places: int) -> int:
        return self.held | bits_of(self._origin[place] for place in members(places))

    def found(self) -> list[list[int]]:
        """Once it is over."""
        return [members(self._whole(places)) for places in self._order.take_all()]


def solve_together(
    cubes: list[BundledCube], backend: Backend, kind: str, statistics: SearchStatistics
) -> Iterator[BundledCube]:
    """Yields each cube as it ends. Searches are recorded under `kind`."""
    formulas, variables = {}, 0
    for cube in cubes:
        if not cube.is_over:
            formulas[cube] = cube.place(variables, str(backend.encode.encoding))
            variables = cube.selector
    while True:
        yield from (cube for cube in cubes if cube.is_over)
        if not (cubes := [cube for cube in cubes if not cube.is_over]):
            return
        start = time.perf_counter()
        with closing(backend.open(cubes[0].model)) as solver, blaming(solver, backend):
            solver.variables = variables
            conditions = Linear.of(row for cube in cubes for row in cube.conditions())
            linear = Linear.join([*map(formulas.__getitem__, cubes), conditions])
            solver.add(
                linear.with_positive_literals() if backend.encode.positive_literals else linear
            )
            backend.control.check()
            answer = solver.solve(SolverCall(maximise=[cube.selector for cube in cubes]))
            if answer is None:
                raise WrongAnswer("answered UNSATISFIABLE, though the data shows a model")
            is_true = _values(np.asarray(answer), variables, [cube.selector for cube in cubes])
            found = [cube.take(is_true) for cube in cubes]
        statistics.solver_calls += 1
        seconds = (time.perf_counter() - start) / len(cubes)
        for itemset in found:
            statistics.record(kind, itemset is not None, seconds)
        for itemset in filter(None, found):
            for cube in cubes:
                cube.block(itemset)


def _values(literals: Ints, variables: int, selectors: list[int]) -> list[bool]:
    literals = literals[np.abs(literals) <= variables]
    values = np.zeros(variables + 1, np.int8)
    values[np.abs(literals)] = np.sign(literals)
    if not values[selectors].all():  # a missing one must not pass for a refutation
        raise WrongAnswer("gave a model that is cut off")
    is_true: list[bool] = (values > 0).tolist()
    return is_true
