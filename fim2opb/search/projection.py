"""A cube as a smaller model of the same kind, and how to cut it further."""

from __future__ import annotations

import numpy as np

from fim2opb.model.linear import Linear
from fim2opb.model.model import Model
from fim2opb.search.cubes import Cube

_MOST_PARTS = 32  # a cut into one part an item would be quadratic on sparse data


class Projection:
    def __init__(self, model: Model, cube: Cube) -> None:
        self._whole, self._cube = model, cube
        held, barred = np.zeros((2, model.items), bool)
        held[cube.literals[cube.literals > 0] - 1] = barred[
            -cube.literals[cube.literals < 0] - 1
        ] = True
        self._rows = model.database.cover(np.flatnonzero(held).tolist())
        inside = model.database.select_rows(self._rows)
        frequent = inside.supports >= model.threshold
        # An item in every covered transaction is in every closed itemset of the cube.
        everywhere = (inside.supports == inside.transactions) & (model.rule != "all")
        self.is_empty = inside.transactions < model.threshold or bool((everywhere & barred).any())
        self.held = held | everywhere
        self._witnesses = barred & frequent
        self._free = frequent & ~self.held & ~barred
        free = np.flatnonzero(self._free)
        self.free_items: list[int] = free[np.argsort(inside.supports[free], kind="stable")].tolist()

    def model(self, rule: str, merge: bool) -> Model:
        """Items decided false stay only where the rule looks at them. Held items all say the
        same, so unless constraints tell them apart, one stands for the rest."""
        held = self.held if len(self._whole.linear) else self.held & (np.cumsum(self.held) == 1)
        witnesses = self._witnesses & (rule != "all")
        units = np.concatenate([np.flatnonzero(held) + 1, -np.flatnonzero(witnesses) - 1])
        model = self._whole._replace(rule=rule).with_constraints(
            Linear.clauses(units[:, None].tolist())
        )
        return model.project(held | self._free | witnesses, self._rows, merge)

    def parts(self, known: list[list[int]]) -> list[Cube]:
        """Part k holds the k-th rarest free item and none before it; the last holds none."""
        whole, everything = self._whole, np.flatnonzero(self.held | self._free).tolist()
        if whole.rule == "maximal" and whole.database.support(everything) >= whole.threshold:
            # All the free items together are frequent, so no other part can hold a result.
            return [
                Cube(np.concatenate([self._cube.literals, np.array(self.free_items) + 1]), known)
            ]
        items = self.free_items[:_MOST_PARTS]
        shares: list[list[list[int]]] = [[] for _ in range(len(items) + 1)]
        for itemset in known:
            shares[next((k for k, item in enumerate(items) if item in itemset), -1)].append(itemset)
        variables, literals = np.array(items) + 1, self._cube.literals
        return [
            Cube(np.concatenate([literals, -variables[:k], variables[k : k + 1]]), share)
            for k, share in enumerate(shares)
        ]
