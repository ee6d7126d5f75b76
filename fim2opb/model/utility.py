"""Utility as a term of the model, and what it becomes for solvers that take only linear rows.

An itemset's utility is Σ u_ti · I_i · T_t, over each item i of each row t. The model keeps it as
one quantity, so that the native solver can bound it and a cube's formula has only its own cells.
"""

from __future__ import annotations

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.ragged import Ints, Mask, Ragged
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model
from fim2opb.model.objective import Objective


def spelt_out(model: Model) -> Model:
    """Spells utility out, with a variable P_ti ⇔ I_i ∧ T_t for each cell that has one.

    These come after the model's own variables.
    """
    objective, utilities = model.objective, model.database.utilities
    if not model.speaks_of_utility:
        return model
    assert utilities
    rows, cells = model.database.rows, np.flatnonzero(utilities.values)
    items = model.item_variables()[rows.values[cells]]
    covered = model.row_variables()[rows.row_of_values()[cells]]
    products = np.arange(len(cells)) + model.variables + 1

    def with_utility(row: Linear, factor: int) -> Linear:
        literals = np.concatenate([row.literals.values, products])
        coefficients = np.concatenate([row.coefficients, factor * utilities.values[cells]])
        whole = Linear(Ragged.single_row(literals), coefficients, row.degrees)
        return whole.with_positive_coefficients()

    if objective and objective.per_utility:
        objective = Objective(with_utility(objective.row, objective.per_utility), objective.unit)
    clauses: tuple[list[Ints], ...] = (
        [-products, items],
        [-products, covered],
        [products, -items, -covered],
    )
    parts = [
        Linear.clauses(Ragged(np.arange(len(cells) + 1) * len(c), np.column_stack(c).ravel()))
        for c in clauses
    ]
    parts += [with_utility(*row) for row in model.utility_rows]
    plain = model._replace(utility_rows=(), objective=objective)
    return plain.with_constraints(Linear.join(parts))


def is_utility_the_score(model: Model) -> bool:
    """Whether the objective is the utility and nothing else."""
    objective, utilities = model.objective, model.database.utilities
    if not (objective and utilities) or len(objective.row.coefficients) or objective.least_value:
        return False
    return objective.per_utility * objective.unit == utilities.unit


def least_utility(model: Model) -> int | None:
    """What the constraints demand of every itemset, if any says just that."""
    bounds = (
        -(-int(row.degrees[0]) // factor)
        for row, factor in model.utility_rows
        if factor > 0 and not len(row.coefficients)
    )
    return max(bounds, default=None)


def within_reach(covered: Database, held: Mask, free: Mask, least: int) -> Mask | None:
    """The free items with which the held ones may still get this utility. None if they cannot.

    `covered` has the rows that hold those. A row gives at most their utility, and the positive
    utilities of its free items.
    """
    assert covered.utilities
    rows, values = covered.rows, covered.utilities.values
    while True:
        counts = held[rows.values] | (free[rows.values] & (values > 0))
        reach = np.maximum(rows.sums(values * counts), 0)
        if reach.sum() < least:
            return None
        by_item = np.zeros(len(free), np.int64)
        np.add.at(by_item, rows.values, reach[rows.row_of_values()])
        if (by_item[free] >= least).all():
            return free
        free = free & (by_item >= least)
