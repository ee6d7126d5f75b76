"""Checks a solver's model against the data, before anything is believed."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from fim2opb.data.covers import Covers
from fim2opb.data.ragged import Int64, Ints, Mask
from fim2opb.model.model import Model


class WrongAnswer(Exception):
    """The message completes the sentence "The solver ..."."""


def literals_of(values: Iterable[int]) -> Int64:
    """The true literals, from a 0 or 1 for each variable in turn."""
    signs = 2 * np.fromiter(values, np.int64) - 1
    literals: Int64 = signs * np.arange(1, len(signs) + 1)
    return literals


class Checker:
    """Tests a solver's model against the data and the constraints, so that no solver is trusted."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.covers = Covers(model.database)
        self._needed = np.zeros(model.variables + 1, bool)  # every formula mentions these
        self._needed[1 : model.pattern_count * model.block_size + 1] = True

    def with_rows_filled_in(self, literals: Ints) -> Ints:
        """Projecting solvers print the items alone, and the transactions follow from those."""
        model, parts = self.model, [literals]
        for pattern in range(model.pattern_count):
            chosen = np.flatnonzero(np.isin(model.item_variables(pattern), literals))
            rows = -model.row_variables(pattern)
            rows[model.database.cover(chosen.tolist())] *= -1
            parts.append(rows[~np.isin(np.abs(rows), np.abs(literals))])
        return np.concatenate(parts)

    def values(self, literals: Ints) -> Mask:
        """The assignment, indexed by variable, if it is a model."""
        model = self.model
        literals = literals[np.abs(literals) <= model.variables]
        true, false = np.zeros((2, model.variables + 1), bool)
        true[literals[literals > 0]] = false[-literals[literals < 0]] = True
        if (unset := self._needed & ~true & ~false).any():
            raise WrongAnswer(f"gave a model that is cut off: x{unset.argmax()} has no value")
        if (both := true & false).any():
            raise WrongAnswer(f"made x{both.argmax()} both true and false")
        for pattern in range(model.pattern_count):
            start = pattern * model.block_size + 1
            self._check_itemset(
                true[start : start + model.item_count],
                true[start + model.item_count : start + model.block_size],
            )
        if not model.linear.holds(literals):
            raise WrongAnswer("gave a model that breaks a constraint of the query")
        result: Mask = true
        return result

    def _check_itemset(self, chosen: Mask, covered: Mask) -> None:
        model, rows = self.model, self.model.database.rows
        items = np.flatnonzero(chosen).tolist()
        if not items:
            cause = "is empty"
        elif not model.target.holds(self.covers, set(items), model.threshold):
            cause = f"has support {self.covers.support(items)} and is not {model.target.adjective}"
        elif ((rows.sums(chosen[rows.values]) == len(items)) != covered).any():
            cause = "covers other transactions than the model says"
        else:
            return
        names = ", ".join(repr(model.database.names[item]) for item in items[:12])
        raise WrongAnswer(
            f"gave a model that the data contradicts: the itemset {{{names}}} {cause}"
        )
