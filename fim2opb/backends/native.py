"""Our own all-solutions solver, in solvers/native."""

from __future__ import annotations

import os

import numpy as np

import fim2opb
from fim2opb import compiled
from fim2opb.backends.base import Backend
from fim2opb.data.database import MOST_TRANSACTIONS
from fim2opb.data.ragged import Int64
from fim2opb.errors import UsageError
from fim2opb.model.formulas import coverage
from fim2opb.model.linear import Linear
from fim2opb.model.lowering import lower_pattern, lowered_variables
from fim2opb.model.model import Model

_MOST_ITEMS = 1 << 24


class Native(Backend):
    name = "native"
    install = "Install a C++ compiler (apt-get install g++), then install fim2opb again."
    lists_models = True

    def locate(self) -> str:
        if not compiled.AVAILABLE:
            raise self.missing()
        return "built in"

    def version(self) -> str:
        return f"{fim2opb.__version__} ({instruction_set()})"


def instruction_set() -> str:
    usable = compiled.native.instruction_sets()
    wanted = os.environ.get("FIM2OPB_CPU") or usable[0]
    if wanted not in usable:
        raise UsageError(f"FIM2OPB_CPU cannot be {wanted!r} here. Choose {', '.join(usable)}.")
    return wanted


def weight_unit(model: Model) -> int:
    """The solver counts transactions in this unit, so a common factor of the weights is free."""
    return int(np.gcd.reduce(model.database.weights)) or 1


def load(model: Model) -> compiled.native.Solver:
    """The first pattern's coverage and support go in as blocks, and all else as linear rows."""
    if model.item_count > _MOST_ITEMS or model.database.transactions > MOST_TRANSACTIONS:
        raise UsageError(
            f"The native solver takes {_MOST_ITEMS:,} items and {MOST_TRANSACTIONS:,} "
            "transactions. Raise `--min-support`, or mine a sample."
        )
    linear, per_support = model.linear, np.zeros(0, np.int64)
    if len(linear) or model.pattern_count > 1:
        linear, per_support = _linear_part(model)
    database, unit = model.database, weight_unit(model)
    return compiled.native.Solver(
        items=model.item_count,
        rows=database.rows,
        weights=database.weights // unit if (database.weights != unit).any() else None,
        threshold=-(-model.threshold // unit),
        target=model.target.name,
        variables=lowered_variables(model),
        constraints=compiled.native.Constraints(
            literals=linear.literals,
            coefficients=linear.coefficients,
            per_support=per_support * unit,
            degrees=linear.degrees,
        ),
        shown=model.shown_variables()[model.item_count :].tolist(),
    )


def _linear_part(model: Model) -> tuple[Linear, Int64]:
    linear, per_support = _factor_out_support(model)
    # The bitsets do not say which transaction is which, so those named singly are lowered.
    variables = model.row_variables()
    named = np.flatnonzero(np.isin(variables, np.abs(linear.literals.values)))
    parts = [
        linear,
        *coverage(
            model.database.rows.take(named), model.item_variables(), variables[named], "compact"
        ),
    ]
    for pattern in range(1, model.pattern_count):
        parts += lower_pattern(model, pattern, "compact")
    linear = Linear.join(parts).with_positive_coefficients()
    return linear, np.pad(per_support, (0, len(linear) - len(per_support)))


def _factor_out_support(model: Model) -> tuple[Linear, Int64]:
    """Where a row weighs all the transactions alike, those terms are a multiple of the support."""
    linear, weights = model.linear.with_positive_literals(), model.database.weights
    variables, row_of_term = linear.literals.values, linear.literals.row_of_values()
    on_rows = (variables > model.item_count) & (variables <= model.block_size)
    weight = weights[np.where(on_rows, variables - model.item_count - 1, 0)]
    factors = np.zeros(len(linear), np.int64)
    factors[row_of_term[on_rows]] = (linear.coefficients // weight)[on_rows]
    alike = on_rows & (linear.coefficients == factors[row_of_term] * weight)
    factors[linear.literals.sums(alike) != len(weights)] = 0
    return linear.keep_terms(~on_rows | (factors[row_of_term] == 0)), factors


BACKEND = Native
