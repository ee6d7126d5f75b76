"""A solver as the searches see it: sets go in and come out, and every answer is checked."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from functools import cached_property

import numpy as np

from fim2opb.backends.base import Backend, Solver, SolverCall
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Ints, Mask, Ragged, RowNumbers
from fim2opb.errors import SolverError
from fim2opb.model.answers import Checker, WrongAnswer
from fim2opb.model.linear import Linear
from fim2opb.model.lowering import lower, lowered_variables
from fim2opb.model.model import Model
from fim2opb.model.size import refuse_if_too_large
from fim2opb.search.blocking import Blocking
from fim2opb.search.removal import REMOVALS, Demand
from fim2opb.search.sets import bits_of, members
from fim2opb.search.statistics import SearchStatistics


class Oracle:
    """A set holds the chosen items. In the dual it holds the others, which mirrors any search."""

    def __init__(
        self,
        model: Model,
        solver: Solver,
        backend: Backend,
        blocking: str,
        statistics: SearchStatistics,
    ) -> None:
        self._model, self._solver, self._backend, self._statistics = (
            model,
            solver,
            backend,
            statistics,
        )
        self._checker = Checker(model)
        self._shown = model.shown_variables()
        self._mirrored = not model.target.is_frequent
        self._blocking = Blocking(
            blocking, (-self._shown if self._mirrored else self._shown).tolist()
        )
        self._removal = REMOVALS[str(backend.options.removal)](solver, self._blocking, self._solve)
        self._row_literals: list[int] = []
        self._exhausted = False
        self.blocks_subsets = self._blocking.takes_subsets
        self.optimises = self._removal.optimises
        self.width = len(self._shown)

    def itemset(self, bits: int) -> int:
        """Converts a set of the search to the chosen items, and back."""
        return bits ^ self._blocking.everything if self._mirrored else bits

    def sizes(self) -> range:
        """Lists the sizes that the data allows, falling."""
        longest = self._model.target.longest_model(self._model.database, self._model.threshold)
        if self._mirrored:
            smallest = 0 if not self.blocks_subsets else max(0, self.width - longest - 1)
            return range(self.width - 1, smallest - 1, -1)
        return range(min(self.width, longest * self._model.pattern_count), 0, -1)

    @cached_property
    def can_complete(self) -> bool:
        """Whether the data alone can give a largest set above any model."""
        model = self._model
        if not (self._backend.options.grow and self.blocks_subsets) or model.pattern_count > 1:
            return False
        if model.target.is_border:
            return True
        has_counts = len(model.linear.split_clauses()[1]) > 0
        return model.target.can_grow and not has_counts and self._only_holds_items()

    def completed(self, bits: int) -> int | None:
        """Completes this model to the set that it stands for.

        Returns None unless `can_complete`.
        """
        model = self._model
        if not self.can_complete:
            return None
        if model.target.is_border:
            return bits
        grown = model.target.grow(
            self._checker.covers, members(self.itemset(bits)), model.threshold
        )
        assert grown is not None
        return self.itemset(bits_of(grown))

    def _only_holds_items(self) -> bool:
        """A cube's own constraints hold items true, which growing cannot break."""
        linear = self._model.linear
        on_items = (linear.literals.values > 0) & (linear.literals.values <= self._model.item_count)
        return not len(linear) or (not self._mirrored and bool(on_items.all()))

    def block(self, bits: int) -> None:
        if clauses := self._blocking.clauses(bits, self._row_literals):
            self._exhausted |= not clauses[0]  # an empty clause ends the search without a call
            if not self._exhausted:
                self._removal.block(bits, clauses)

    def find(self, kind: str, demand: Demand | None = None) -> int | None:
        """One search, recorded under `kind`."""
        start = time.perf_counter()
        found = self.ask(demand or Demand())
        self.record(kind, found is not None, start)
        return found

    def record(self, kind: str, satisfiable: bool, start: float) -> None:
        self._statistics.record(kind, satisfiable, time.perf_counter() - start)

    def ask(self, demand: Demand) -> int | None:
        if demand.above is not None and self._removal.needs_blocking_to_grow:
            self.block(demand.above)
        if (
            self._exhausted
            or demand.above == self._blocking.everything
            or demand.least > self.width
        ):
            return None
        answer = self._removal.ask(demand)
        if answer is None:
            return None
        bits = self._checked(answer)
        if self._blocking.excludes(bits):
            raise WrongAnswer("gave a model that was already blocked")
        too_small = (
            bits.bit_count() < demand.least or bits == demand.above or (demand.above or 0) & ~bits
        )
        if too_small or (demand.most is not None and bits.bit_count() > demand.most):
            raise WrongAnswer("gave a model that breaks the demand of this search")
        return bits

    def all_models(self) -> Iterator[int]:
        """Yields the set of each model, from one call."""
        start, listed, model = time.perf_counter(), ListedModels(self._model), self._model
        shown = np.concatenate([self._shown, model.auxiliary_variables()])
        for models in listed.models(self._solver, shown, self._backend, self._statistics):
            found = self._checker.results(models)
            for items in found.items.take(np.flatnonzero(listed.are_new(found))).tolist():
                yield self.itemset(bits_of(items))
        self.record("allsat", listed.has_any, start)

    def _solve(self, call: SolverCall) -> Ints | None:
        self._backend.control.check()
        self._statistics.solver_calls += 1
        with self._backend.timing():
            answer = self._solver.solve(call)
        return None if answer is None else np.asarray(answer, np.int64)

    def _checked(self, answer: Ints) -> int:
        values = self._checker.values(answer)
        if self._blocking.rule == "model":
            rows = np.concatenate(
                [self._model.row_variables(c) for c in range(self._model.pattern_count)]
            )
            self._row_literals = np.where(values[rows], rows, -rows).tolist()
        chosen = np.packbits(values[self._shown], bitorder="little")
        return self.itemset(int.from_bytes(chosen.tobytes(), "little"))


class ListedModels:
    """The models of one call for all of them. It sees to it that none comes twice."""

    def __init__(self, model: Model) -> None:
        self._may_repeat = len(model.linear) > 0  # if a user's own variables differ
        self._seen = RowNumbers()
        self.has_any = False

    def models(
        self, solver: Solver, shown: Ints, backend: Backend, statistics: SearchStatistics
    ) -> Iterator[Ragged]:
        """Yields some at a time, each as its true variables."""
        statistics.solver_calls += 1
        with closing(solver.all_models(shown)) as batches:
            while True:
                with backend.timing():
                    if (models := next(batches, None)) is None:
                        return
                self.has_any |= len(models) > 0
                is_true = models.values > 0
                yield models if is_true.all() else models.keep_values(is_true)

    def are_new(self, found: Batch) -> Mask:
        """Tells for each of their itemsets whether it comes for the first time."""
        is_new = self._seen.are_new(found.items)
        if not (self._may_repeat or is_new.all()):
            raise WrongAnswer("listed a model twice")
        return is_new


@contextmanager
def consulting(
    model: Model, backend: Backend, blocking: str, statistics: SearchStatistics
) -> Iterator[Oracle]:
    """An oracle on a solver that has the model, for as long as the block lasts."""
    with loaded(model, backend) as solver:
        yield Oracle(model, solver, backend, blocking, statistics)


def loaded(model: Model, backend: Backend) -> AbstractContextManager[Solver]:
    """Gives a solver with the model in it, for as long as the block lasts."""
    refuse_if_too_large(model, backend.encode, ", `--split`")
    parts = lower(model, str(backend.encode.encoding))
    return loaded_with(parts, lowered_variables(model), model, backend)


@contextmanager
def loaded_with(
    parts: Iterable[Linear], variables: int, model: Model, backend: Backend
) -> Iterator[Solver]:
    """Gives a solver with these constraints in it, which begin with the model's variables."""
    with closing(backend.open(model)) as solver, blaming(solver, backend):
        solver.variables = variables
        feed(solver, parts, backend)
        yield solver


def feed(solver: Solver, parts: Iterable[Linear], backend: Backend) -> None:
    """Adds constraints to a solver, written as the options ask."""
    for linear in parts:
        backend.control.check()
        written = linear.with_positive_literals() if backend.encode.positive_literals else linear
        with backend.timing():
            solver.add(written)


@contextmanager
def blaming(solver: Solver, backend: Backend) -> Iterator[None]:
    """Turns the solver's wrong answers into errors that quote it."""
    try:
        yield
    except WrongAnswer as wrong:
        backend.control.check()
        remedy = "Look at its files with `--keep-files`, or try" if backend.refed else "Try"
        said = solver.transcript()
        raise SolverError(
            f"The solver {backend.options.solver_command or backend.name} {wrong}. "
            f"{remedy} another `--solver`.{said and ' It said:' + said}"
        ) from None
