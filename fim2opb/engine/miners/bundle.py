"""A bundle: the formulas of many leaves side by side, since a call costs more than a leaf does.

The formulas share no variable. Each has a selector, and while that is false the formula holds with
all its variables false. So a model of the bundle has a model of every selected leaf.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import WEIGHT
from fim2opb.data.ragged import Int32, Int64, Ints, Ragged, runs_from, starts_of
from fim2opb.engine.miners.leaves import Leaves
from fim2opb.model.formulas import coverage
from fim2opb.model.linear import Linear, TermsByVariable
from fim2opb.model.model import Model
from fim2opb.model.target import Block, SplittableTarget, Target, Witnesses


class Bundle:
    """The variables and formulas of some leaves of the model `whole`.

    The variables are all the leaves' free items, then their rows, the auxiliaries of the target,
    those of the constraints, and last the selectors. `leaf_of` gives each variable's leaf.
    """

    def __init__(self, whole: Model, leaves: Leaves, threshold: int) -> None:
        self.leaves, self._whole = leaves, whole
        numbers, row_counts = np.arange(leaves.size), np.diff(leaves.row_starts)
        of_rows, self._given = np.repeat(numbers, row_counts), whole.auxiliary_variables()
        owners = [
            leaves.free.row_of_values(),
            of_rows,
            of_rows[: len(of_rows) * whole.target.row_auxiliaries],
            np.repeat(numbers, len(self._given)),
            numbers,
        ]
        self.leaf_of: Int64 = np.concatenate([[0], *owners])
        self.variables = len(self.leaf_of) - 1
        self.items, rows, auxiliary, self.copies, self.selectors = np.split(
            np.arange(1, self.variables + 1, dtype=np.int32), np.cumsum([*map(len, owners[:-1])])
        )
        first_items = np.repeat(leaves.free.starts[of_rows], leaves.rows.lengths())
        table = leaves.rows.with_values(leaves.rows.values + first_items)
        database = Database([""] * len(self.items), table, {WEIGHT: leaves.weights})
        self._block = Block(
            database, threshold, self.items, rows, auxiliary, leaves.free.starts, leaves.row_starts
        )
        self.model = Model.of(database, threshold, whole.target)  # for a solver to look at
        self.shown: Int32 = np.concatenate([self.items, self.copies, self.selectors])
        self._in_whole = np.zeros(self.variables + 1, np.int32)
        self._in_whole[self.items] = leaves.free.values + 1
        self._in_whole[self.copies] = np.tile(self._given, leaves.size)

    def formula(
        self,
        stated: Target,
        constraints: TermsByVariable,
        encoding: str,
        counts_once: bool,
        one_way: bool = False,
    ) -> list[Linear]:
        """States a target and the constraints in each leaf. `model.formulas` explains the rest."""
        block, leaves = self._block._replace(counts_once=counts_once), self.leaves
        non_empty = Ragged(leaves.free.starts, self.items)
        parts = [
            Linear.clauses(non_empty.take(np.flatnonzero(leaves.held.lengths() == 0))),
            *coverage(block, encoding, one_way),
            *stated.formula(block),
            *self._against_witnesses(stated),
        ]
        parts = [part.with_positive_coefficients() for part in parts if len(part)]
        guarded = [self.guarded(part, self.leaves_of(part)) for part in parts]
        return [*guarded, self._constraints(constraints)] if len(constraints.degrees) else guarded

    def leaves_of(self, linear: Linear) -> Int64:
        """Gives each row's leaf. No row may be empty."""
        return self.leaf_of[np.abs(linear.literals.values[linear.literals.starts[:-1]])]

    def guarded(self, linear: Linear, leaves: Ints) -> Linear:
        """Switches each row off with its leaf's selector, unless it holds with all false.

        Coefficients must be positive.
        """
        literals = linear.literals
        fails = literals.sums(linear.coefficients * (literals.values < 0)) < linear.degrees
        return linear.unless(-self.selectors[leaves], fails) if fails.any() else linear

    def in_whole(self, true_variables: Ragged, leaves: Ints) -> Ragged:
        """Turns models of these leaves into the true items and auxiliaries of the whole model."""
        renamed = true_variables.with_values(self._in_whole[true_variables.values])
        held = self.leaves.held.take(leaves)
        return held.with_values(held.values + 1).beside(renamed)

    def _against_witnesses(self, target: Target) -> Iterator[Linear]:
        leaves = self.leaves
        assert isinstance(target, SplittableTarget)
        if len(leaves.witness_weights):
            owners = np.repeat(np.arange(leaves.size), leaves.witness_counts)
            counts = np.diff(leaves.row_starts)[owners]
            rows = runs_from(leaves.row_starts[owners], counts)
            variables = Ragged(starts_of(counts), self._block.rows[rows])
            witnesses = Witnesses(variables, leaves.weights[rows], leaves.witness_weights)
            yield target.against(witnesses, self._block.threshold)

    def _constraints(self, constraints: TermsByVariable) -> Linear:
        """A copy for each leaf, in which its held items are true and its absent ones false."""
        leaves, count = self.leaves, len(constraints.degrees)
        degrees = constraints.missing(leaves.held.with_values(leaves.held.values + 1))
        own = np.concatenate([self.items, self.copies])
        given = self._in_whole[own]
        if len(leaves.members):
            own = np.concatenate([own, np.repeat(self._block.rows, leaves.members.lengths())])
            given = np.concatenate([given, self._whole.row_variables()[leaves.members.values]])
        rows, coefficients, places = constraints.terms(given, self.leaf_of[own])
        terms = Ragged.from_pairs(rows, np.arange(len(rows)), len(degrees))
        literals = terms.with_values(own[places][terms.values])
        linear = Linear(literals, coefficients[terms.values], degrees).combined()
        return self.guarded(linear, np.repeat(np.arange(leaves.size), count)).saturated()
