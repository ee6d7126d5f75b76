"""The model that every file format and solver consumes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.ragged import Int32, Ints, Mask, ranks
from fim2opb.model.linear import NO_CONSTRAINTS, Linear, UtilityRow
from fim2opb.model.target import Target

if TYPE_CHECKING:
    from fim2opb.model.objective import Objective


class Model(NamedTuple):
    """The problem to solve: coverage and support, held as the data, plus linear constraints.

    With n items and m rows, x1..xn say which items are chosen and the next m which rows are
    covered. A set of K patterns repeats that block K times. Auxiliary variables follow.

    `origin` gives each item's number in the model that this one was projected from.
    """

    database: Database
    threshold: int
    target: Target
    linear: Linear
    variables: int
    pattern_count: int
    origin: Int32
    objective: Objective | None = None
    counts_once: bool = False  # see `formulas.frequency`; a projection does not keep it
    utility_rows: tuple[UtilityRow, ...] = ()  # constraints too; see `utility.spelt_out`

    @classmethod
    def of(
        cls, database: Database, threshold: int, target: Target, pattern_count: int = 1
    ) -> Model:
        """Makes a model with no constraints."""
        items = len(database.names)
        return cls(
            database,
            min(threshold, database.transactions + 1),  # any greater count means the same
            target,
            NO_CONSTRAINTS,
            pattern_count * (items + len(database.rows)),
            pattern_count,
            np.arange(items, dtype=np.int32),
        )

    @property
    def item_count(self) -> int:
        """The number of items, n."""
        return len(self.database.names)

    @property
    def block_size(self) -> int:
        """The number of variables of one pattern, n + m."""
        return self.item_count + len(self.database.rows)

    @property
    def is_constrained(self) -> bool:
        """Whether anything is asked of an itemset beside its target and threshold."""
        return bool(len(self.linear) or self.utility_rows)

    @property
    def constrains_rows(self) -> bool:
        """Whether a linear constraint has a variable of a row, as one on the support does."""
        places = np.abs(self.linear.literals.values) - 1
        places = places[places < self.pattern_count * self.block_size]
        return bool((places % max(1, self.block_size) >= self.item_count).any())

    @property
    def speaks_of_utility(self) -> bool:
        """Whether a constraint or the objective speaks of utility."""
        return bool(self.utility_rows or (self.objective and self.objective.per_utility))

    def item_variables(self, pattern: int = 0) -> Int32:
        """Gives the variable I_i of each item i."""
        return np.arange(self.item_count, dtype=np.int32) + (pattern * self.block_size + 1)

    def row_variables(self, pattern: int = 0) -> Int32:
        """Gives the variable T_t of each row t."""
        return np.arange(self.item_count, self.block_size, dtype=np.int32) + (
            pattern * self.block_size + 1
        )

    def shown_variables(self) -> Int32:
        """The variables that tell two results apart: every pattern's items."""
        return np.concatenate(
            [self.item_variables(pattern) for pattern in range(self.pattern_count)]
        )

    def auxiliary_variables(self) -> Int32:
        """The variables that the constraints have brought."""
        first = self.pattern_count * self.block_size + 1
        return np.arange(first, self.variables + 1, dtype=np.int32)

    def with_constraints(self, linear: Linear) -> Model:
        """Adds constraints, which may bring variables of their own."""
        return self._replace(
            linear=Linear.join([self.linear, linear]),
            variables=max(self.variables, linear.highest_variable),
        )

    def project(self, items: Mask, rows: Ints | None = None, merge: bool = False) -> Model:
        """Keeps these items and rows, the others being false; `merge` weighs equal rows as one."""
        database = self.database if rows is None else self.database.select_rows(rows)
        database, merged = database.select_items(items), None
        if merge:
            database, merged = database.merge_equal_rows()

        def new_rows() -> Ints:
            new_row = np.arange(len(self.database.rows))
            if rows is not None:
                new_row = np.full(len(new_row), -1)
                new_row[rows] = np.arange(len(rows))
            return new_row if merged is None else np.append(merged, -1)[new_row]

        return self._over(database, items, new_rows)

    def condensed(self) -> Model:
        """Merges equal rows of data that was read as a stream, unless anything names rows."""
        if self.constrains_rows or self.objective or self.pattern_count > 1:
            return self
        unnamed = np.broadcast_to(np.int32(-1), len(self.database.rows))
        return self._over(
            self.database.condensed(), np.ones(self.item_count, bool), lambda: unnamed
        )

    def _over(self, database: Database, items: Mask, new_rows: Callable[[], Ints]) -> Model:
        """Moves to a database of these items. `new_rows` gives each row's place there, or -1."""
        if database is self.database:
            return self
        smaller = Model.of(database, self.threshold, self.target, self.pattern_count)
        has_auxiliaries = self.variables > self.pattern_count * self.block_size
        if not (self.is_constrained or self.objective or has_auxiliaries):
            return smaller._replace(origin=self.origin[items])
        new_row = new_rows().astype(np.int32, copy=False)
        places = np.concatenate(
            [ranks(items), np.where(new_row < 0, -1, new_row + smaller.item_count)]
        )
        blocks = [
            np.where(places < 0, 0, places + p * smaller.block_size + 1)
            for p in range(self.pattern_count)
        ]
        auxiliary = (
            np.arange(self.variables - self.pattern_count * self.block_size) + smaller.variables + 1
        )
        renamed = np.concatenate([[0], *blocks, auxiliary]).astype(np.int32)
        return smaller._replace(
            linear=self.linear.substitute(renamed),
            objective=self.objective and self.objective.substitute(renamed),
            utility_rows=tuple(
                UtilityRow(row.substitute(renamed), factor) for row, factor in self.utility_rows
            ),
            variables=smaller.variables + len(auxiliary),
            origin=self.origin[items],
        )

    def possible_items(self) -> Mask:
        """Marks the items that a result can hold: for a frequent target, the frequent ones."""
        return self.database.supports >= (self.threshold if self.target.is_frequent else 0)

    def reduced(self, merge: bool = True) -> Model:
        """Drops the impossible items, and perhaps merges equal rows."""
        return self.project(self.possible_items(), merge=merge)
