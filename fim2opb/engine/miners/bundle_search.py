"""How a bundle's results are had from a solver; and the way of one that lists all models."""

from __future__ import annotations

import time
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from fim2opb.backends.base import Backend
from fim2opb.data.covers import Covers
from fim2opb.data.itemsets import EMPTY, Batch
from fim2opb.data.ragged import NO_ROWS, Int64, Ints, Mask, Ragged, RowNumbers, runs_from
from fim2opb.engine.miners.bundle import Bundle
from fim2opb.model.answers import Checker, WrongAnswer
from fim2opb.model.linear import Linear, TermsByVariable
from fim2opb.model.model import Model
from fim2opb.model.size import refuse_if_too_many_terms
from fim2opb.model.target import Target
from fim2opb.search.oracle import ListedModels, feed, loaded_with
from fim2opb.search.statistics import SearchStatistics
from fim2opb.targets.all import ALL
from fim2opb.targets.maximal import MAXIMAL

# Where the subsets of a result are results too, and each takes a clause or is spelt out by us.
_MOST_FREE_WITH_SUBSETS = 10


class LeafResults(NamedTuple):
    """Some results of a bundle, with the leaf of each, and the leaves that have no more."""

    found: Batch
    leaves: Ints
    ended: Ints = NO_ROWS.values

    def where(self, keep: Mask) -> LeafResults:
        """Keeps the marked results."""
        if keep.all():
            return self
        return LeafResults(self.found.take(np.flatnonzero(keep)), self.leaves[keep], self.ended)


NO_RESULTS = LeafResults(EMPTY, NO_ROWS.values)
Results = Generator[LeafResults, None, None]


class BundleSearch:
    """A way to get every result of a bundle's leaves. Threads share one."""

    calls_in_a_bundle = 1

    def __init__(self, model: Model, covers: Covers, backend: Backend) -> None:
        self._model, self._covers, self._backend = model, covers, backend
        self._constraints = TermsByVariable(model.linear, model.variables)
        self.stated = self._stated_target()
        self.most_free = 64  # items in a leaf
        if not model.target.is_border and (backend.lists_by_blocking or not backend.lists_models):
            self.most_free = _MOST_FREE_WITH_SUBSETS
        # A leaf lacks the rows outside its cover, which tell if a generator needs its held items.
        self._is_exact = self.stated is model.target and not model.target.row_auxiliaries
        self._checker = Checker(model if self._is_exact else model._replace(target=ALL), covers)

    def _stated_target(self) -> Target:
        """Whose formula the solver gets."""
        return self._model.target

    def results(self, bundle: Bundle, statistics: SearchStatistics) -> Results:
        """Yields each result once, and each leaf once as ended."""
        raise NotImplementedError

    def _with_subsets(
        self, bundle: Bundle, results: LeafResults, models: Ragged, seen: RowNumbers
    ) -> LeafResults:
        """Replaces each result by the itemsets between it and its leaf's held items, if unseen.

        `models` are their true variables.
        """
        free, width = bundle.leaves.free, _MOST_FREE_WITH_SUBSETS
        bits = np.zeros(bundle.variables + 1, np.int64)
        bits[bundle.items] = 1 << runs_from(np.zeros(len(free), np.int64), free.lengths())
        keys = results.leaves << width | models.sums(bits[models.values])
        for place in range(width):
            keys = np.unique(np.concatenate([keys, keys & ~(1 << place)]))
        leaves = keys >> width
        starts, places = free.places(leaves)
        is_in = np.repeat(keys, np.diff(starts)) & bits[places + 1] > 0
        chosen = Ragged(starts, free.values[places]).keep_values(is_in)
        subsets = bundle.leaves.itemsets(leaves, chosen)
        (new,) = (seen.are_new(subsets) & (subsets.lengths() > 0)).nonzero()
        return LeafResults(self._covers.counted(subsets.take(new)), leaves[new], results.ended)

    def _of_the_target(self, results: LeafResults) -> LeafResults:
        """Drops the models that the leaves' formulas could not rule out."""
        if self._is_exact:
            return results
        model = self._model
        return results.where(model.target.holds(self._covers, results.found, model.threshold))


class OneCall(BundleSearch):
    """One call for all models, with one leaf selected at a time."""

    def _stated_target(self) -> Target:
        """Picks the target that the formula states.

        Where each model costs a clause, only a leaf's largest frequent itemsets are listed.
        """
        model = self._model
        wants_subsets = model.target is ALL and not model.is_constrained
        return MAXIMAL if wants_subsets and self._backend.lists_by_blocking else model.target

    def results(self, bundle: Bundle, statistics: SearchStatistics) -> Results:
        start, backend, listed = time.perf_counter(), self._backend, ListedModels(self._model)
        # A solver that starts anew for each model gains more from a small formula than from one
        # that propagates well.
        encoding, counts_once = str(backend.encode.encoding), backend.lists_by_blocking
        formula = bundle.formula(self.stated, self._constraints, encoding, counts_once)
        expanded = RowNumbers()
        with loaded_with([], bundle.variables, bundle.model, backend) as solver:
            if solver.separate(bundle.leaf_of[1:]):
                selection = [Linear.clauses(Ragged.singles(bundle.selectors))]
            else:
                selection = _one_at_a_time(bundle)
            refuse_if_too_many_terms(formula, backend.encode)
            feed(solver, [*formula, *selection], backend)
            for models in listed.models(solver, bundle.shown, backend, statistics):
                leaves = _leaf_of_each(bundle, models)
                found = self._checker.results(bundle.in_whole(models, leaves))
                results = LeafResults(found, leaves)
                if self.stated is self._model.target:
                    yield self._of_the_target(results.where(listed.are_new(found)))
                else:
                    yield self._with_subsets(bundle, results, models, expanded)
        statistics.record("allsat", listed.has_any, time.perf_counter() - start)
        yield NO_RESULTS._replace(ended=np.arange(bundle.leaves.size))


def _one_at_a_time(bundle: Bundle) -> list[Linear]:
    """States that one selector is true, and that the other leaves' variables are false."""
    selectors, count = bundle.selectors, len(bundle.selectors)
    both = Ragged([0, count, 2 * count], np.concatenate([selectors, -selectors]))
    exactly_one = Linear(both, np.ones(2 * count), [1, count - 1]).saturated()
    if count == 1:
        return [exactly_one]
    variables = np.arange(1, selectors[0])
    pairs = np.column_stack([-variables, selectors[bundle.leaf_of[variables]]])
    return [exactly_one, Linear.clauses(Ragged(np.arange(len(pairs) + 1) * 2, pairs.ravel()))]


def _leaf_of_each(bundle: Bundle, models: Ragged) -> Int64:
    selected = models.keep_values(models.values >= bundle.selectors[0])
    if (selected.lengths() == 1).all() and models.values.max(initial=0) <= bundle.variables:
        leaves = bundle.leaf_of[selected.values]
        if (bundle.leaf_of[models.values] == np.repeat(leaves, models.lengths())).all():
            return leaves
    raise WrongAnswer("gave a model that does not lie in exactly one cube")
