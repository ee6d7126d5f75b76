"""A bundle on a re-fed solver that optimises: each call is a round of one search in every leaf.

The objective asks for as many selectors as possible. So an optimum has a model for each leaf that
has one, and refutes all the others. A leaf that is over makes room for a waiting one.
"""

from __future__ import annotations

import time

import numpy as np

from fim2opb.backends.base import Backend, SolverCall
from fim2opb.data.covers import Covers
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Ints, Mask, Ragged, RowNumbers, ranks
from fim2opb.engine.miners.bundle import Bundle
from fim2opb.engine.miners.bundle_search import (
    BundleSearch,
    LeafResults,
    Results,
)
from fim2opb.engine.miners.leaves import Leaves
from fim2opb.model.answers import WrongAnswer, assignment
from fim2opb.model.linear import NO_CONSTRAINTS, Linear
from fim2opb.model.model import Model
from fim2opb.model.size import refuse_if_too_many_terms
from fim2opb.model.target import Target
from fim2opb.search.blocking import blocks_subsets
from fim2opb.search.ld import LongestFirst
from fim2opb.search.oracle import loaded_with
from fim2opb.search.statistics import SearchStatistics
from fim2opb.targets.all import ALL

_MOST_FREE = 16  # a sum with heavy weights is quick to translate only while it is short


class Rounds(BundleSearch):
    """The search that solves, blocks and solves again, in many leaves at once."""

    calls_in_a_bundle = 8

    def __init__(self, model: Model, covers: Covers, backend: Backend) -> None:
        super().__init__(model, covers, backend)
        search = str(backend.options.search)
        self._kind = "alpha" if search == "cmg" else search
        self._blocks_subsets = blocks_subsets(backend.options.blocking)
        self._grows = self._blocks_subsets and self.stated is ALL
        self._expands = self._blocks_subsets and not model.target.is_border
        self.most_free = min(self.most_free, _MOST_FREE)

    def _stated_target(self) -> Target:
        takes_subsets = blocks_subsets(self._backend.options.blocking)
        return self._model.target.searched_as(self._model.is_constrained, takes_subsets)

    def results(self, bundle: Bundle, statistics: SearchStatistics) -> Results:
        leaves, backend = bundle.leaves, self._backend
        # Rows need only be false where they must, if nothing ever asks for fewer of them.
        one_way = self.stated is ALL and not self._model.constrains_rows
        encoding = str(backend.encode.encoding)
        parts = bundle.formula(self.stated, self._constraints, encoding, True, one_way)
        formula = Linear.join(parts).saturated()
        formula_leaves, blocking = bundle.leaves_of(formula), NO_CONSTRAINTS
        lengths = _Lengths(leaves.free.lengths()) if self._kind == "ld" else None
        is_over = np.zeros(leaves.size, bool)
        expanded = RowNumbers()  # models share subsets
        while not is_over.all():
            start, is_asked = time.perf_counter(), self._next_leaves(leaves, is_over)
            blocking = blocking.take(np.flatnonzero(~is_over[bundle.leaves_of(blocking)]))
            demands = (
                blocking if lengths is None else Linear.join([blocking, lengths.demands(bundle)])
            )
            asked = formula.take(np.flatnonzero(is_asked[formula_leaves]))
            selected, chosen, found = self._round(bundle, is_asked, asked, demands)
            is_refuted = is_asked.copy()
            is_refuted[selected] = False
            clauses = self._clauses(bundle, selected, chosen)
            if lengths is not None:
                is_refuted = lengths.record(selected, chosen, leaves, is_refuted)
            _record(statistics, self._kind, len(selected), int(is_asked.sum()), start)
            is_refuted[selected[clauses.lengths() == 0]] = True  # an empty clause needs no call
            is_over |= is_refuted
            guards = Ragged.singles(-bundle.selectors[selected])
            blocking = Linear.join([blocking, Linear.clauses(guards.beside(clauses))])
            results = LeafResults(found, selected, np.flatnonzero(is_refuted))
            if self._expands:
                models = Ragged(leaves.free.starts, bundle.items).keep_values(chosen).take(selected)
                results = self._with_subsets(bundle, results, models, expanded)
            yield self._of_the_target(results)

    def _next_leaves(self, leaves: Leaves, is_over: Mask) -> Mask:
        """Marks the first leaves that are not over, as many as fill a call."""
        assert self._backend.bundle_sizes
        cells = leaves.cells() * ~is_over
        is_next: Mask = ~is_over & (cells.cumsum() - cells < self._backend.bundle_sizes.call)
        return is_next

    def _round(
        self, bundle: Bundle, is_asked: Mask, formula: Linear, demands: Linear
    ) -> tuple[Ints, Mask, Batch]:
        """Returns the leaves that have a model, which free items those choose, and the itemsets."""
        backend = self._backend
        is_used = is_asked[bundle.leaf_of]
        is_used[0] = False
        number, count = ranks(is_used) + 1, int(is_used.sum())
        demands = demands.take(np.flatnonzero(is_asked[bundle.leaves_of(demands)]))
        linear = Linear.join([formula, demands]).renamed(number)
        selectors = number[bundle.selectors[is_asked]]
        refuse_if_too_many_terms([linear], backend.encode)
        with loaded_with([linear], count, bundle.model, backend) as solver:
            answer = solver.solve(SolverCall(maximise=selectors.tolist(), is_bundle=True))
            if answer is None:
                raise WrongAnswer("answered UNSATISFIABLE, though the data shows a model")
            # A missing selector must not pass for a refutation.
            is_true = assignment(np.asarray(answer), count, needed=selectors)[number]
            is_true &= is_true[bundle.selectors][bundle.leaf_of]
            (selected,) = is_true[bundle.selectors].nonzero()
            chosen = is_true[bundle.items]
            if self._grows:
                chosen = self._grown(bundle.leaves, selected, chosen)
            true = np.concatenate([bundle.items[chosen], bundle.copies[is_true[bundle.copies]]])
            models = Ragged.from_pairs(bundle.leaf_of[true], true, len(is_asked)).take(selected)
            found = self._checker.results(bundle.in_whole(models, selected))
            if not demands.holds(np.flatnonzero(is_true)):
                raise WrongAnswer("gave a model that was already blocked, or that is too short")
        return selected, chosen, found

    def _grown(self, leaves: Leaves, selected: Ints, chosen: Mask) -> Mask:
        """Adds free items to each model while it stays frequent."""
        starts, places = leaves.free.places(selected)
        candidates = Ragged(starts, leaves.free.values[places])
        itemsets = leaves.itemsets(selected, candidates.keep_values(chosen[places]))
        if (itemsets.lengths() == 0).any():
            raise WrongAnswer("gave a model that the data contradicts: the itemset is empty")
        grown = self._covers.grown(itemsets, candidates, self._model.threshold)
        chosen = np.zeros_like(chosen)
        chosen[places] = grown.has(candidates)
        return chosen

    def _clauses(self, bundle: Bundle, selected: Ints, chosen: Mask) -> Ragged:
        """Blocks each of the selected leaves' models, as `search.blocking` does for one."""
        literals = Ragged(bundle.leaves.free.starts, np.where(chosen, -bundle.items, bundle.items))
        return (literals.keep_values(~chosen) if self._blocks_subsets else literals).take(selected)


def _record(statistics: SearchStatistics, kind: str, found: int, asked: int, start: float) -> None:
    """A round is one call, whose time its searches share evenly."""
    seconds = (time.perf_counter() - start) / asked
    statistics.solver_calls += 1
    statistics.record(kind, True, found * seconds, found)
    statistics.record(kind, False, (asked - found) * seconds, asked - found)


class _Lengths:
    """The demands of the length-decreasing search, as `search.ld.LongestFirst` makes them."""

    def __init__(self, free: Ints) -> None:
        self._orders = [LongestFirst(ceiling) for ceiling in free.tolist()]
        self._least = np.zeros(len(free), np.int64)

    def demands(self, bundle: Bundle) -> Linear:
        (leaves,) = self._least.nonzero()
        items = Ragged(bundle.leaves.free.starts, bundle.items).take(leaves)
        return bundle.guarded(
            Linear(items, np.ones(len(items.values)), self._least[leaves]), leaves
        )

    def record(self, selected: Ints, chosen: Mask, leaves: Leaves, is_refuted: Mask) -> Mask:
        """Takes in a round. Returns which leaves it has ended."""
        sizes, is_ended = leaves.free.sums(chosen).tolist(), np.zeros_like(is_refuted)
        for leaf in selected.tolist():
            self._orders[leaf].add((1 << sizes[leaf]) - 1)  # only its length counts
        for leaf in np.flatnonzero(is_refuted).tolist():
            is_ended[leaf] = not self._orders[leaf].refute()
        self._least[:] = [order.least for order in self._orders]
        return is_ended
