"""The model that every file format and solver consumes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.ragged import Int32, Ints, Mask, ranks
from fim2opb.model.linear import NO_CONSTRAINTS, Linear


class Model(NamedTuple):
    """Coverage and support, held as the data, plus linear constraints.

    With n items and m rows, x1..xn say which items are chosen and the next m which rows are
    covered. A set of K patterns repeats that block K times. Auxiliary variables follow.

    `rule` is the support constraint: a target's name, `infrequent` (the dual) or `any`.
    `origin` gives each item's number in the model that this one was projected from.
    """

    database: Database
    threshold: int
    rule: str
    linear: Linear
    variables: int
    copies: int
    origin: Int32

    @classmethod
    def of(cls, database: Database, threshold: int, rule: str, copies: int = 1) -> Model:
        items = len(database.names)
        return cls(
            database,
            min(threshold, database.transactions + 1),  # any greater count means the same
            rule,
            NO_CONSTRAINTS,
            copies * (items + len(database.rows)),
            copies,
            np.arange(items, dtype=np.int32),
        )

    @property
    def items(self) -> int:
        return len(self.database.names)

    @property
    def block(self) -> int:
        return self.items + len(self.database.rows)

    @property
    def wants_frequent(self) -> bool:
        return not self.rule.endswith("infrequent")

    def item_variables(self, copy: int = 0) -> Int32:
        return np.arange(self.items, dtype=np.int32) + (copy * self.block + 1)

    def row_variables(self, copy: int = 0) -> Int32:
        return np.arange(self.items, self.block, dtype=np.int32) + (copy * self.block + 1)

    def shown_variables(self) -> Int32:
        """The variables that tell two results apart: every pattern's items."""
        return np.concatenate([self.item_variables(copy) for copy in range(self.copies)])

    def with_constraints(self, linear: Linear) -> Model:
        return self._replace(
            linear=Linear.join([self.linear, linear]),
            variables=max(self.variables, linear.highest_variable),
        )

    def project(self, items: Mask, rows: Ints | None = None, merge: bool = False) -> Model:
        """Keeps these items and rows, the others being false; `merge` weighs equal rows as one."""
        database, new_row = self.database, np.arange(len(self.database.rows))
        if rows is not None:
            database, new_row = database.select_rows(rows), np.full(len(new_row), -1)
            new_row[rows] = np.arange(len(rows))
        database = database.select_items(items)
        if merge:
            database, merged = database.merge_equal_rows()
            new_row = np.append(merged, -1)[new_row]
        if database is self.database:
            return self
        smaller = Model.of(database, self.threshold, self.rule, self.copies)
        places = np.concatenate([ranks(items), np.where(new_row < 0, -1, new_row + smaller.items)])
        blocks = [
            np.where(places < 0, 0, places + c * smaller.block + 1) for c in range(self.copies)
        ]
        auxiliary = np.arange(self.variables - self.copies * self.block) + smaller.variables + 1
        return smaller._replace(
            linear=self.linear.substitute(
                np.concatenate([[0], *blocks, auxiliary]).astype(np.int32)
            ),
            variables=smaller.variables + len(auxiliary),
            origin=self.origin[items],
        )

    def possible_items(self) -> Mask:
        return self.database.supports >= (self.threshold if self.wants_frequent else 0)

    def reduced(self, merge: bool = True) -> Model:
        return self.project(self.possible_items(), merge=merge)
