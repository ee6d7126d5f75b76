"""The three ways to make a demand of one search only (the paper's Table 3)."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from fim2opb.backends.base import Solver, SolverCall
from fim2opb.data.ragged import Ints
from fim2opb.model.linear import Linear, Row
from fim2opb.search.blocking import Blocking
from fim2opb.search.sets import members


class Demand(NamedTuple):
    """What one search asks of a model, beside the formula."""

    above: int | None = None  # a strict superset of this set
    least: int = 0  # bounds on the size
    most: int | None = None
    largest: bool = False  # only if `Removal.optimises`


class Removal:
    """Blocks models for good, and makes demands that the next search is free of."""

    needs_blocking_to_grow = False

    def __init__(
        self, solver: Solver, blocking: Blocking, solve: Callable[[SolverCall], Ints | None]
    ) -> None:
        self.optimises = solver.optimises
        self._solver, self._blocking, self._solve = solver, blocking, solve
        self._literals = blocking.literals

    def block(self, bits: int, clauses: list[list[int]]) -> None:
        self._solver.add(Linear.clauses(clauses))

    def ask(self, demand: Demand) -> Ints | None:
        raise NotImplementedError


class Rewrite(Removal):
    """The demand is written into the next file, and left out of the one after."""

    def ask(self, demand: Demand) -> Ints | None:
        rows: list[Row] = []
        held = [self._literals[place] for place in members(demand.above or 0)]
        if demand.above is not None:
            rows.append(([(1, literal) for literal in self._blocking.one_more(demand.above)], 1))
        if demand.least:
            rows.append(([(1, literal) for literal in self._literals], demand.least))
        if demand.most is not None:
            rows.append(([(-1, literal) for literal in self._literals], -demand.most))
        return self._solve(
            SolverCall(held, Linear.of(rows), self._literals if demand.largest else ())
        )


class Incremental(Removal):
    """The way in which clauses stay, and demands are assumptions.

    With I_i ∨ N_i, assuming ¬N_i holds item i.
    """

    needs_blocking_to_grow = True  # the set's own blocking clause is what asks for one more item

    @cached_property
    def _releases(self) -> list[int]:
        releases = self._solver.new_variables(len(self._literals))
        self._solver.add(Linear.clauses(zip(self._literals, releases, strict=True)))
        return releases

    @cached_property
    def _counters(self) -> list[int]:
        """Σ I_i + Σ A_i = n, so each A_i that is true takes one item away."""
        counters = self._solver.new_variables(len(self._literals))
        both, total = self._literals + counters, len(counters)
        self._solver.add(
            Linear.of([([(1, x) for x in both], total), ([(-1, x) for x in both], -total)])
        )
        return counters

    def _size_assumptions(self, demand: Demand) -> list[int]:
        total = len(self._literals)
        false = (
            [-counter for counter in self._counters[total - demand.least :]] if demand.least else []
        )
        return false if demand.most is None else self._counters[: total - demand.most] + false

    def ask(self, demand: Demand) -> Ints | None:
        held = [-self._releases[place] for place in members(demand.above or 0)]
        objective = self._literals if demand.largest else ()
        return self._solve(SolverCall(held + self._size_assumptions(demand), maximise=objective))


class Fixed(Incremental):
    """The way in which the formula never changes.

    No clause is ever added. The blocking clauses stay here, and the solver is handed their minimal
    hitting sets in turn, until it has refuted them all.
    """

    needs_blocking_to_grow = False

    def __init__(
        self, solver: Solver, blocking: Blocking, solve: Callable[[SolverCall], Ints | None]
    ) -> None:
        super().__init__(solver, blocking, solve)
        self.optimises = False  # an optimum above one hitting set is no optimum of all
        self._hitting_sets = [0]
        self._refuted: list[int] = []
        self._refuted_under: dict[Demand, set[int]] = {}
        # y + Σ I_i + Σ N_i ≥ n + 1: with every N_i assumed, ¬y demands one more item.
        (self._relaxed,) = solver.new_variables(1)
        terms = [(1, x) for x in (self._relaxed, *self._literals, *self._releases)]
        solver.add(Linear.of([(terms, len(self._literals) + 1)]))

    def block(self, bits: int, clauses: list[list[int]]) -> None:
        still = [hitting for hitting in self._hitting_sets if hitting & ~bits]
        missed = [hitting for hitting in self._hitting_sets if not hitting & ~bits]
        self._hitting_sets = list(still)
        outside = self._blocking.everything & ~bits
        # A set that is to be inside a grown one has no item outside `bits` but the new one.
        rivals: dict[int, list[int]] = {}
        for other in still + self._refuted:
            rivals.setdefault(other & outside, []).append(other & bits)
        for place in members(outside):
            inner = rivals.get(1 << place, [])
            self._hitting_sets += [h | 1 << place for h in missed if all(r & ~h for r in inner)]

    def _holding(self, bits: int) -> list[int]:
        return [-n if bits >> place & 1 else n for place, n in enumerate(self._releases)]

    def ask(self, demand: Demand) -> Ints | None:
        sizes = self._size_assumptions(demand)
        if demand.above is not None:
            return self._solve(SolverCall([-self._relaxed, *self._holding(demand.above), *sizes]))
        tried = self._refuted_under.setdefault(demand, set())
        for hitting in self._hitting_sets[::-1]:
            if hitting in tried or (demand.most is not None and hitting.bit_count() > demand.most):
                continue
            answer = self._solve(SolverCall([self._relaxed, *self._holding(hitting), *sizes]))
            if answer is not None:
                return answer
            tried.add(hitting)
            if not sizes:
                self._hitting_sets.remove(hitting)
                self._refuted.append(hitting)
        return None


REMOVALS = {"rewrite": Rewrite, "incremental": Incremental, "fixed": Fixed}
