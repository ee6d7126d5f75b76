"""The problem of telling two classes apart, and its one measure that is linear."""

from __future__ import annotations

from fractions import Fraction

from fim2opb.engine.input import Input
from fim2opb.engine.options import ProblemOptions
from fim2opb.engine.problem import Problem
from fim2opb.errors import UsageError
from fim2opb.model.model import Model
from fim2opb.model.objective import Objective
from fim2opb.queries.best.options import LINEAR_CONTRAST, NOT_LINEAR


def with_linear_contrast(model: Model, measure: str) -> Model:
    """Its objective becomes (p·N − n·P) / m², where p of P positives are covered, and n of N."""
    if measure != LINEAR_CONTRAST:
        raise UsageError(NOT_LINEAR[measure])
    database = model.database
    assert database.positive is not None
    positives, total = database.positives, database.transactions
    rows = zip(database.weights.tolist(), database.positive.tolist(), strict=True)
    weights = [weight * (total * is_positive - positives) for weight, is_positive in rows]
    terms = zip(weights, model.row_variables().tolist(), strict=True)
    return model._replace(objective=Objective.of(terms, Fraction(1, total**2)))


def contrast_problem(source: Input, options: ProblemOptions) -> Problem:
    """All itemsets, at any support unless one is given."""
    if source.reading.database.positive is None:
        remedy = "Compile the data again with" if source.instance else "Name its column with"
        raise UsageError(f"Contrast needs a class. {remedy} `--class-col COLUMN`.")
    if source.instance and source.instance.as_set:
        raise UsageError(
            "This instance holds sets of patterns, and not single ones. Give the data."
        )
    if options.min_support is None and not source.instance:
        options = options.replace(min_support=1)
    return Problem(source, options, "all")
