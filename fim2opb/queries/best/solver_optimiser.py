"""The best results on any solver but the native one: find an optimum, block it, again."""

from __future__ import annotations

import time
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fim2opb import compiled
from fim2opb.backends.base import Backend, Solver, SolverCall
from fim2opb.backends.control import Control
from fim2opb.engine.cubes import Cube, Step
from fim2opb.engine.miners.solver_miner import BackendMiner
from fim2opb.engine.plan import Plan
from fim2opb.model.answers import Checker, WrongAnswer
from fim2opb.model.linear import NO_CONSTRAINTS, Linear
from fim2opb.model.model import Model
from fim2opb.model.utility import spelt_out
from fim2opb.queries.best.leaders import Goal, Leader, Scored
from fim2opb.search.oracle import loaded
from fim2opb.search.statistics import SearchStatistics


class _Found(NamedTuple):
    items: list[int]
    value: int
    is_true: Sequence[int]  # the model's true variables


class SolverOptimiser(BackendMiner):
    """A miner with one cube, whose steps have ever better leaders."""

    def __init__(self, model: Model, plan: Plan, goal: Goal, control: Control) -> None:
        super().__init__(spelt_out(model), plan, control)
        self._goal = goal

    def steps(self, cubes: list[Cube]) -> Generator[Step, None, None]:
        start, statistics = time.perf_counter(), SearchStatistics()
        if self._model.item_count:
            encoded = self._model._replace(target=self._model.target.encoded_as())
            with loaded(encoded, self.backend) as solver:
                search = _Search(self._model, self._goal, solver, self.backend, statistics)
                for leader in search.leaders():
                    yield Step(
                        Scored([leader]), statistics=SearchStatistics().take_from(statistics)
                    )
        yield Step(closed=cubes, statistics=statistics, seconds=time.perf_counter() - start)


class _Search:
    def __init__(
        self,
        model: Model,
        goal: Goal,
        solver: Solver,
        backend: Backend,
        statistics: SearchStatistics,
    ) -> None:
        assert model.objective
        self._model, self._objective, self._goal = model, model.objective, goal
        self._solver, self._control, self._statistics = solver, backend.control, statistics
        self._timing = backend.timing
        self._is_refed = backend.options.removal == "rewrite"
        self._checker = Checker(model)
        self._blocked = NO_CONSTRAINTS

    def leaders(self) -> Iterator[Leader]:
        """Each optimum, after the lesser results on the way to it, in case the run is stopped."""
        ceiling, wanted = self._objective.greatest_value, self._goal.keep
        while wanted:
            best = None
            for best in self._improving(ceiling):
                if best.value > ceiling:
                    raise WrongAnswer("gave a better model after one that it had called optimal")
                if not self._model.target.compares_models:
                    yield self._leader(best)
            if best is None:
                return
            ceiling = best.value
            if not self._model.target.compares_models:
                wanted -= 1
            elif not self._has_superset(best):
                yield self._leader(best)
                wanted -= 1
            if not self._block(best):
                return

    def _improving(self, ceiling: int) -> Iterator[_Found]:
        """The last is optimal."""
        uses_objective = self._solver.takes_weights and len(self._objective.row.coefficients) > 0
        best = self._ask(maximise=uses_objective)
        if best is None:
            return
        yield best
        stride = 1  # doubles while the solver keeps up
        while not uses_objective and best.value < ceiling:
            bound = min(ceiling, best.value + stride)
            if better := self._ask(self._objective.at_least(bound)):
                best, stride = better, 2 * stride
                yield best
            else:
                ceiling, stride = bound - 1, max(1, stride // 4)

    def _ask(self, demand: Linear = NO_CONSTRAINTS, maximise: bool = False) -> _Found | None:
        """Asks the solver for one model. `demand` holds for this call alone."""
        call, row = SolverCall(temporary=demand), self._objective.row
        if len(demand) and not self._is_refed:
            (selector,) = self._solver.new_variables(1)
            rows = (([(d, -selector), *terms], d) for terms, d in demand.saturated())
            self._solver.add(Linear.of(rows))
            call = SolverCall([selector])
        if maximise:
            call = call._replace(
                maximise=row.literals.values.tolist(), weights=row.coefficients.tolist()
            )
        self._control.check()
        start = time.perf_counter()
        with self._timing():
            answer = self._solver.solve(call)
        self._statistics.solver_calls += 1
        self._statistics.record("optimum", answer is not None, time.perf_counter() - start)
        if call.assumptions:
            self._solver.add(Linear.clauses([[-call.assumptions[0]]]))
        if answer is None:
            return None
        literals = np.asarray(answer, np.int64)
        is_true = self._checker.values(literals)
        if not (demand.holds(literals) and self._blocked.holds(literals)):
            raise WrongAnswer(
                "gave a model that was blocked, or that breaks the bound on the score"
            )
        items = np.flatnonzero(is_true[self._model.item_variables()]).tolist()
        return _Found(items, self._objective.value(is_true), np.flatnonzero(is_true).tolist())

    def _literals(self, variables: list[int], found: _Found) -> list[int]:
        true = set(found.is_true)
        return [variable if variable in true else -variable for variable in variables]

    def _has_superset(self, found: _Found) -> bool:
        literals = self._literals(self._model.item_variables().tolist(), found)
        one_more = [-literal for literal in literals if literal < 0]
        held = [[literal] for literal in literals if literal > 0]
        return bool(one_more and self._ask(Linear.clauses([*held, one_more])))

    def _block(self, found: _Found) -> bool:
        """Blocks a result's cover, its subsets or just itself.

        Returns whether anything may be left.
        """
        model = self._model
        variables = model.row_variables() if self._goal.measure else model.item_variables()
        clause = [-literal for literal in self._literals(variables.tolist(), found)]
        if model.target.compares_models:
            clause = [literal for literal in clause if literal > 0]
        if clause:
            self._solver.add(Linear.clauses([clause]))
            self._blocked = Linear.join([self._blocked, Linear.clauses([clause])])
        return bool(clause)

    def _leader(self, found: _Found) -> Leader:
        """Ranks a result as the native solver would."""
        database, items = self._model.database, found.items
        rank: tuple[object, ...] = (len(items), tuple(items))
        if self._goal.measure:
            assert database.positive is not None
            rows = database.cover(items)
            rank = tuple(rows[np.argsort(~database.positive[rows], kind="stable")].tolist())
            if not compiled.AVAILABLE:  # which would describe the cover better
                items = self._without_needless(items)
        rank = (-found.value, -database.support(items), *rank)
        return Leader(rank, items, self._objective.score(found.value))

    def _without_needless(self, items: list[int]) -> list[int]:
        covers, variables = self._checker.covers, self._model.item_variables().tolist()
        for item in reversed(items):
            rest = [other for other in items if other != item]
            if not rest or covers.cover(rest) != covers.cover(items):
                continue
            fixed = ([v if place in rest else -v] for place, v in enumerate(variables))
            if not len(self._model.linear) or self._ask(Linear.clauses(fixed)):
                return self._without_needless(rest)
        return items
