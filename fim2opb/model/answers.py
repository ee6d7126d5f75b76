"""Checks a solver's model against the data, before anything is believed."""

from __future__ import annotations

import numpy as np

from fim2opb.data.covers import Covers
from fim2opb.data.ragged import Ints, Mask
from fim2opb.model.model import Model


class WrongAnswer(Exception):
    """The message completes the sentence "The solver ..."."""


class Checker:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.covers = Covers(model.database)
        self._needed = np.zeros(model.variables + 1, bool)  # every formula mentions these
        self._needed[1 : model.copies * model.block + 1] = True

    def with_rows_filled_in(self, literals: Ints) -> Ints:
        """Projecting solvers print the items alone, and the transactions follow from those."""
        model, parts = self.model, [literals]
        for copy in range(model.copies):
            chosen = np.flatnonzero(np.isin(model.item_variables(copy), literals))
            rows = -model.row_variables(copy)
            rows[model.database.cover(chosen.tolist())] *= -1
            parts.append(rows[~np.isin(np.abs(rows), np.abs(literals))])
        return np.concatenate(parts)

    def values(self, literals: Ints) -> Mask:
        """The assignment, indexed by variable, if it is a model."""
        model = self.model
        literals = literals[np.abs(literals) <= model.variables]
        true, false = np.zeros((2, model.variables + 1), bool)
        true[literals[literals > 0]] = false[-literals[literals < 0]] = True
        for variable in np.flatnonzero(self._needed & ~true & ~false)[:1].tolist():
            raise WrongAnswer(f"gave a model that is cut off: x{variable} has no value")
        for variable in np.flatnonzero(true & false)[:1].tolist():
            raise WrongAnswer(f"made x{variable} both true and false")
        for copy in range(model.copies):
            start = copy * model.block + 1
            self._check_itemset(
                true[start : start + model.items], true[start + model.items : start + model.block]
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
        elif model.rule != "any" and not self.covers.meets(model.rule, set(items), model.threshold):
            wanted = "frequent" if model.rule in ("all", "maximal-constrained") else model.rule
            cause = f"has support {self.covers.support(items)} and is not {wanted}"
        elif ((rows.sums(chosen[rows.values]) == len(items)) != covered).any():
            cause = "covers other transactions than the model says"
        else:
            return
        names = ", ".join(repr(model.database.names[item]) for item in items[:12])
        raise WrongAnswer(
            f"gave a model that the data contradicts: the itemset {{{names}}} {cause}"
        )
