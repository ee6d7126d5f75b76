"""Checks a solver's model against the data, before anything is believed."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NoReturn

import numpy as np

from fim2opb.data.covers import Covers
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Int32, Int64, Ints, Mask, Ragged
from fim2opb.model.linear import TermsByVariable
from fim2opb.model.model import Model

_MOST_SUMS_AT_ONCE = 1 << 20
_BROKEN_CONSTRAINT = "gave a model that breaks a constraint of the query"


class WrongAnswer(Exception):
    """The message completes the sentence "The solver ..."."""


def literals_of(values: Iterable[int]) -> Int64:
    """The true literals, from a 0 or 1 for each variable in turn."""
    signs = 2 * np.fromiter(values, np.int64) - 1
    literals: Int64 = signs * np.arange(1, len(signs) + 1)
    return literals


def assignment(literals: Ints, variables: int, needed: Ints) -> Mask:
    """Indexes a model's values by variable. Those `needed` must have one; others may be false."""
    is_listed = np.zeros(2 * variables + 1, bool)  # a negative literal counts from the end
    is_listed[literals[np.abs(literals) <= variables]] = True
    is_true, is_false = is_listed[: variables + 1], is_listed[:variables:-1]
    if not (is_set := is_listed[needed] | is_listed[-needed]).all():
        raise WrongAnswer(f"gave a model that is cut off: x{needed[is_set.argmin()]} has no value")
    if (both := is_true[1:] & is_false).any():
        raise WrongAnswer(f"made x{both.argmax() + 1} both true and false")
    return is_true


class Checker:
    """Tests a solver's models against the data and the constraints, so that none is trusted."""

    def __init__(self, model: Model, covers: Covers | None = None) -> None:
        self.model = model
        self.covers = covers or Covers(model.database)
        self._needed = np.arange(model.pattern_count * model.block_size) + 1  # in every formula
        self._reads_rows = model.constrains_rows

    def with_rows_filled_in(self, literals: Ints) -> Ints:
        """Adds the transactions' literals to a model from a solver that prints the items alone."""
        model, parts = self.model, [literals]
        for pattern in range(model.pattern_count):
            chosen = np.flatnonzero(np.isin(model.item_variables(pattern), literals))
            rows = -model.row_variables(pattern)
            rows[model.database.cover(chosen.tolist())] *= -1
            parts.append(rows[~np.isin(np.abs(rows), np.abs(literals))])
        return np.concatenate(parts)

    def values(self, literals: Ints) -> Mask:
        """Checks one whole model, and returns its values, indexed by variable."""
        model = self.model
        is_true = assignment(literals, model.variables, self._needed)
        for pattern in range(model.pattern_count):
            block = is_true[pattern * model.block_size + 1 :][: model.block_size]
            (items,), (rows,) = (
                block[: model.item_count].nonzero(),
                block[model.item_count :].nonzero(),
            )
            found = self._of_the_target(Ragged.single_row(items))
            if not np.array_equal(self.covers.rows(found.items).values, rows):
                self._contradict(items, "covers other transactions than the model says")
        if not model.linear.holds(literals):
            raise WrongAnswer(_BROKEN_CONSTRAINT)
        return is_true

    def results(self, models: Ragged) -> Batch:
        """Checks many models, and returns their itemsets with the supports on the data.

        Of a model, only the true items and auxiliary variables are read. The rows follow from them.
        """
        model, size = self.model, self.model.block_size
        literals = models.values
        is_known = (literals > 0) & (literals <= model.variables)
        models = models.with_values(literals * is_known).renumber(self._unless_of_a_row)
        true, patterns = models, []
        for pattern in range(model.pattern_count):
            first = pattern * size + 1
            items = models.keep_values((models.values >= first) & (models.values < first + size))
            patterns.append(self._of_the_target(items.with_values(items.values - first)))
            if self._reads_rows:
                rows = self.covers.rows(patterns[-1].items)
                true = true.beside(rows.with_values(rows.values + first + model.item_count))
        if len(model.linear):
            for part in true.in_parts(_MOST_SUMS_AT_ONCE // len(model.linear) + 1):
                if (self._constraints.missing(part) > 0).any():
                    raise WrongAnswer(_BROKEN_CONSTRAINT)
        found = patterns[0]
        for pattern, (items, *_) in enumerate(patterns[1:], 1):
            later = items.with_values(items.values + pattern * model.item_count)
            found = Batch(found.items.beside(later), np.zeros(found.size, np.int64))
        return found

    @cached_property
    def _unless_of_a_row(self) -> Int32:
        """Maps each variable to itself, but 0 and those of the rows to -1."""
        variables = np.arange(self.model.variables + 1, dtype=np.int32)
        variables[0] = -1
        for pattern in range(self.model.pattern_count):
            variables[self.model.row_variables(pattern)] = -1
        return variables

    @cached_property
    def _constraints(self) -> TermsByVariable:
        return TermsByVariable(self.model.linear, self.model.variables)

    def _of_the_target(self, itemsets: Ragged) -> Batch:
        target, found = self.model.target, self.covers.counted(itemsets)
        is_right = target.holds(self.covers, found, self.model.threshold) & (itemsets.lengths() > 0)
        if not is_right.all():
            wrong = int(is_right.argmin())
            cause = f"has support {found.supports[wrong]} and is not {target.adjective}"
            self._contradict(itemsets[wrong], cause if len(itemsets[wrong]) else "is empty")
        return found

    def _contradict(self, items: Ints, cause: str) -> NoReturn:
        names = ", ".join(repr(self.model.database.names[item]) for item in items[:12].tolist())
        raise WrongAnswer(
            f"gave a model that the data contradicts: the itemset {{{names}}} {cause}"
        )
