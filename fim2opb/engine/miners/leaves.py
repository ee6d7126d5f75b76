"""Leaves: cubes that are small enough for a solver, each with what is left of the data in it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fim2opb import compiled
from fim2opb.backends.base import BundleSizes
from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.ragged import Int64, Ints, Ragged
from fim2opb.engine.cubes import Cube
from fim2opb.model.linear import Linear, TermsByVariable
from fim2opb.model.model import Model
from fim2opb.model.target import Target

_CELLS_OF_ANY_LEAF = 12  # for its selector, and the constraints that even an empty one has


class Leaves(NamedTuple):
    """A bundle of leaves.

    Many leaves in arrays. In a leaf, rows that agree on its free items are merged into one.
    """

    held: Ragged  # by leaf, the items that are true
    free: Ragged  # by leaf, the undecided items that are frequent in it, the rarest last
    barred: Ragged  # by leaf, the items that are false though frequent
    row_starts: Int64  # by leaf, where its rows begin
    rows: Ragged  # by row, the places of its items among its leaf's free ones
    weights: Int64  # by row
    witness_counts: Int64  # by leaf, of the barred items that could extend one of its models
    witness_weights: Int64  # by witness and then by row, the part of the weight that holds it
    members: Ragged  # by row, those of the data that it stands for; only if constraints have rows

    @property
    def size(self) -> int:
        """How many leaves there are."""
        return len(self.held)

    def cells(self) -> Int64:
        """Gives the size of each leaf, as the cutter counts it without constraints."""
        return np.diff(self.row_starts) * self.free.lengths() + _CELLS_OF_ANY_LEAF

    def literals(self) -> Ragged:
        """Lists for each leaf the literals of its cube."""
        held, barred = self.held, self.barred
        return held.with_values(held.values + 1).beside(barred.with_values(-barred.values - 1))

    def itemsets(self, leaves: Ints, chosen: Ragged) -> Ragged:
        """Joins each of these leaves' held items to its row of chosen ones, in rising order."""
        return self.held.take(leaves).beside(chosen).sorted()


class Cutter:
    """Cuts a model's cubes into leaves, in compiled code. Threads share one.

    `stated` is the target whose formula the solver will get.
    """

    def __init__(
        self, model: Model, covers: Covers, sizes: BundleSizes, stated: Target, most_free: int
    ) -> None:
        self._sizes, self._most_free = sizes, most_free
        # Solvers do better with small weights, and the same itemsets are frequent under them.
        database, self.threshold = model.database.with_small_weights(model.threshold)
        on_items = TermsByVariable(_on_items_alone(model), model.item_count)
        self._native = compiled.native.Cutter(
            (covers if database is model.database else Covers(database)).native,
            threshold=self.threshold,
            target=model.target.name,
            constraints_of_item=Ragged(on_items.rows.starts[1:], on_items.rows.values),
            coefficients=on_items.coefficients,
            degrees=on_items.degrees.tolist(),
            wants_witnesses=stated is model.target and stated.mentions_absent_items,
            wants_members=model.constrains_rows,
        )
        # Every leaf has a copy of each constraint and each auxiliary variable.
        copied = len(model.linear) + len(model.auxiliary_variables())
        self._cells_of_any = _CELLS_OF_ANY_LEAF + copied

    def cut(self, cubes: list[Cube], calls: int) -> tuple[Leaves, list[Cube], list[Cube]]:
        """Makes enough leaves to fill so many calls of the solver.

        Returns them, the same as cubes, and the cubes that are still to be cut.
        """
        cut = self._native.cut(
            Ragged.of_arrays([cube.literals for cube in cubes]),
            most_cells=max(self._sizes.cube, self._cells_of_any),
            most_free=self._most_free,
            cells_of_any=self._cells_of_any,
            cells_in_a_cut=calls * self._sizes.call,
        )
        held, free, barred, rows, members, rest = map(
            Ragged.from_native, (cut.held, cut.free, cut.barred, cut.rows, cut.members, cut.rest)
        )
        witnesses = cut.witness_counts, cut.witness_weights
        leaves = Leaves(held, free, barred, cut.row_starts, rows, cut.weights, *witnesses, members)
        known = Ragged.join([cube.known for cube in cubes[: cut.cubes_begun]])
        made = _cubes_sharing(Ragged.join([leaves.literals(), rest]), known)
        not_begun = [Cube(cube.literals, cube.known) for cube in cubes[cut.cubes_begun :]]
        return leaves, made[: leaves.size], made[leaves.size :] + not_begun


def _on_items_alone(model: Model) -> Linear:
    """The constraints, with every literal that is no item's taken as true."""
    linear = model.linear.with_positive_coefficients()
    is_item = np.abs(linear.literals.values) <= model.item_count
    degrees = linear.degrees - linear.literals.sums(linear.coefficients * ~is_item)
    return Linear(linear.literals, linear.coefficients, degrees).keep_terms(is_item).saturated()


def _cubes_sharing(literals: Ragged, known: Ragged) -> list[Cube]:
    """Makes a cube of each row, and gives it those of the known itemsets that lie in it."""
    cubes = [Cube(row) for row in literals.arrays()]
    if not len(known) or not cubes:
        return cubes
    items = int(max(known.values.max(), np.abs(literals.values).max(initial=0))) + 1
    held = literals.with_values(literals.values - 1).keep_values(literals.values > 0)
    supersets = Covers(Database([""] * items, known)).rows(held)
    for cube, rows in zip(cubes, supersets.arrays(), strict=True):
        if len(rows):
            own = known.take(rows)
            has_barred = own.sums(np.isin(-own.values - 1, cube.literals)) > 0
            cube.known = own.take(np.flatnonzero(~has_barred))
    return cubes
