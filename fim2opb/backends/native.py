"""Our own all-solutions solver, in solvers/native."""

from __future__ import annotations

import numpy as np

import fim2opb
from fim2opb import compiled
from fim2opb.backends.base import Backend
from fim2opb.data.database import MOST_TRANSACTIONS
from fim2opb.data.ragged import Int64, Ragged
from fim2opb.errors import UsageError
from fim2opb.model.formulas import coverage
from fim2opb.model.linear import Linear, UtilityRow
from fim2opb.model.lowering import block_of, lower_pattern, lowered_variables
from fim2opb.model.model import Model

_MOST_ITEMS = 1 << 24


class Native(Backend):
    """The built-in solver's name and place. Its miners call it directly, through `load`."""

    name = "native"
    install = "Install fim2opb from a wheel, or once more after installing a C++ compiler (g++)."
    lists_models = True

    def locate(self) -> str:
        if not compiled.AVAILABLE:
            raise self.missing()
        return "built in"

    def version(self) -> str:
        return f"{fim2opb.__version__} ({compiled.instruction_set()})"


def weight_unit(model: Model) -> int:
    """The solver counts transactions in this unit, so a common factor of the weights is free."""
    return int(np.gcd.reduce(model.database.weights)) if model.database.weighted else 1


def weights_in_units(model: Model) -> Int64 | None:
    """Gives the weights as the solver counts them. None stands for all ones."""
    weights, unit = model.database.weights, weight_unit(model)
    if not model.database.weighted or (weights == unit).all():
        return None
    return weights if unit == 1 else weights // unit


def load(
    model: Model,
    ranked_by: UtilityRow | None = None,
    with_classes: bool = False,
    with_utilities: bool = False,
    with_rows: bool = True,
) -> compiled.native.Solver:
    """The first pattern's coverage and support go in as blocks, and all else as linear rows.

    A search that brings its own data needs no rows, unless the constraints count classes.
    """
    if model.item_count > _MOST_ITEMS or model.database.transactions > MOST_TRANSACTIONS:
        raise UsageError(
            f"The native solver takes {_MOST_ITEMS:,} items and {MOST_TRANSACTIONS:,} "
            "transactions. Raise `--min-support`, or mine a sample."
        )
    linear, per_count = model.linear, np.zeros((0, 4), np.int64)
    if model.is_constrained or ranked_by or model.pattern_count > 1:
        linear, per_count = _linear_part(model, [*model.utility_rows, *filter(None, [ranked_by])])
    database, unit = model.database, weight_unit(model)
    utilities = database.utilities if with_utilities or model.speaks_of_utility else None
    with_classes |= bool(per_count[:, 1:3].any())
    # The variables of millions of rows would cost memory, and time in every slice.
    is_of_items = model.pattern_count == 1 and linear.highest_variable <= model.item_count
    variables = model.item_count if is_of_items else lowered_variables(model)
    rows, weights = database.rows, weights_in_units(model)
    if not (with_rows or with_classes):  # one row that holds everything rules nothing out
        rows = Ragged.single_row(np.arange(model.item_count))
        weights = np.array([database.transactions // unit])
    return compiled.native.Solver(
        items=model.item_count,
        rows=rows,
        weights=weights,
        threshold=-(-model.threshold // unit),
        target=model.target.name,
        variables=variables,
        constraints=compiled.native.Constraints(
            literals=linear.literals,
            coefficients=linear.coefficients,
            per_count=per_count * np.array([unit, unit, unit, 1], np.int64),
            degrees=linear.degrees,
        ),
        shown=model.shown_variables()[model.item_count :].tolist(),
        is_positive=database.positive if with_classes else None,
        utilities=utilities.values if utilities else None,
        instruction_set=compiled.instruction_set(),
    )


def _linear_part(model: Model, last_rows: list[UtilityRow]) -> tuple[Linear, Int64]:
    own, per_count = _factor_out_counts(model, model.linear)
    last, per_count_of_last = _factor_out_counts(model, Linear.join([row for row, _ in last_rows]))
    per_count_of_last[:, 3] = [factor for _, factor in last_rows]
    # The bitsets do not say which transaction is which, so those named singly are lowered.
    variables = model.row_variables()
    named = np.flatnonzero(np.isin(variables, np.abs(Linear.join([own, last]).literals.values)))
    of_named = model._replace(database=model.database.select_rows(named))
    lowered = list(coverage(block_of(of_named)._replace(rows=variables[named]), "compact"))
    for pattern in range(1, model.pattern_count):
        lowered += lower_pattern(model, pattern, "compact")
    zeros = np.zeros((sum(map(len, lowered)), 4), np.int64)
    linear = Linear.join([own, *lowered, last]).with_positive_coefficients()
    return linear, np.concatenate([per_count, zeros, per_count_of_last])


def _factor_out_counts(model: Model, linear: Linear) -> tuple[Linear, Int64]:
    """Replaces sums over all transactions by counts.

    Where a row weighs all transactions alike, those terms are a multiple of the support; and
    likewise within each class. Also returns each row's factors of the three counts, and a zero for
    that of the utility.
    """
    linear, weights = linear.with_positive_literals(), model.database.weights
    groups = [np.ones(len(weights), bool)]
    if (positive := model.database.positive) is not None:
        groups += [positive, ~positive]
    per_count = np.zeros((len(linear), 4), np.int64)
    for count, group in enumerate(groups):
        variables, row_of_term = linear.literals.values, linear.literals.row_of_values()
        on_rows = (variables > model.item_count) & (variables <= model.block_size)
        rows = np.where(on_rows, variables - model.item_count - 1, 0)
        in_group, factors = on_rows & group[rows], per_count[:, count]
        factors[row_of_term[in_group]] = (linear.coefficients // weights[rows])[in_group]
        alike = in_group & (linear.coefficients == factors[row_of_term] * weights[rows])
        factors[linear.literals.sums(alike) != group.sum()] = 0
        linear = linear.keep_terms(~in_group | (factors[row_of_term] == 0))
    return linear, per_count


BACKEND = Native
