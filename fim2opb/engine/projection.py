"""A cube as a smaller model of the same kind, and how to cut it further."""

from __future__ import annotations

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.engine.cubes import Cube, cases
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model
from fim2opb.model.target import SplittableTarget, Subproblem, Target
from fim2opb.model.utility import least_utility, spelt_out, within_reach

_MOST_PARTS = 32  # a cut into one part an item would be quadratic on sparse data


def project(model: Model, cube: Cube) -> Projection | None:
    """Cuts a model down to one cube. Returns None if the cube can be seen to hold no result."""
    assert isinstance(model.target, SplittableTarget)
    held, barred = np.zeros((2, model.item_count), bool)
    held[cube.literals[cube.literals > 0] - 1] = True
    barred[-cube.literals[cube.literals < 0] - 1] = True
    rows = model.database.cover(np.flatnonzero(held).tolist())
    inside = model.database.select_rows(rows)
    if inside.transactions < model.threshold:
        return None
    frequent = inside.supports >= model.threshold
    perfect = (inside.supports == inside.transactions) & ~held
    free = frequent & ~held & ~barred
    if (least := least_utility(model)) is not None:
        if (promising := within_reach(inside, held, free, least)) is None:
            return None
        free = promising
    whole = Subproblem(rows, held, free, frequent & ~held & ~free, perfect)
    part = model.target.within_cube(model.database, whole)
    return None if part is None else Projection(model, cube, part, inside)


class Projection:
    """What is left of the data and the items once a cube's literals hold."""

    def __init__(self, model: Model, cube: Cube, part: Subproblem, covered: Database) -> None:
        self._whole, self._cube, self._part = model, cube, part
        self._held_in_every_row = len(part.rows) == len(covered.rows)
        self._covered, self.held = covered, part.held
        free = np.flatnonzero(part.free)
        self.free_items: list[int] = free[
            np.argsort(covered.supports[free], kind="stable")
        ].tolist()

    def model(self, target: Target, merge: bool) -> Model:
        """Makes the cube's own model.

        Items decided false stay only where the target's formula looks at them.
        """
        part, held = self._part, self.held
        whole = self._whole._replace(target=target)
        rows: Ints | None = part.rows
        if self._held_in_every_row and not whole.is_constrained:
            whole, rows = Model.of(self._covered, whole.threshold, target), None
            held = held & (np.cumsum(held) == 1)  # nothing tells them apart, so one stands for all
        witnesses = part.barred & target.mentions_absent_items
        kept = held | part.free | witnesses
        units = np.concatenate(
            [np.flatnonzero(held[kept]) + 1, -np.flatnonzero(witnesses[kept]) - 1]
        )
        model = whole.project(kept, rows, merge)
        if merge and witnesses.any() and not target.counts_absent_items:
            alike = model._replace(database=model.database.with_shared_only(witnesses[kept]))
            model = alike.project(np.ones(model.item_count, bool), merge=True)
        decided = Linear.clauses(Ragged.singles(units))
        return spelt_out(model.with_constraints(decided))

    def parts(self, known: Ragged) -> list[Cube]:
        """Makes cubes that share out this one's results, of which some are known."""
        whole, everything = self._whole, np.flatnonzero(self.held | self._part.free).tolist()
        if whole.target.is_border and whole.database.support(everything) >= whole.threshold:
            # All the free items together are frequent, so no other part can hold a result.
            literals = np.concatenate([self._cube.literals, np.array(self.free_items) + 1])
            return [Cube(literals, known)]
        return self.cases(known)

    def cases(self, known: Ragged) -> list[Cube]:
        """Cuts the cube by its rarest free items."""
        return cases(Cube(self._cube.literals, known), self.free_items[:_MOST_PARTS])
