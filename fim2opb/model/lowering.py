"""A whole model as linear constraints."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fim2opb.data.database import Database
from fim2opb.model.formulas import CHUNK_CELLS, coverage
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model
from fim2opb.model.target import Block, FormulaSize


def _auxiliaries_of_a_pattern(model: Model) -> int:
    return len(model.database.rows) if model.target.row_auxiliaries else 0


def lowered_variables(model: Model) -> int:
    """The model's own, and then those that its target's formula adds."""
    return model.variables + model.pattern_count * _auxiliaries_of_a_pattern(model)


def formula_size(model: Model, database: Database) -> FormulaSize:
    """Estimates the target's formula, over the model's data or that with other weights."""
    terms, counters = model.target.formula_size(database)
    if not (model.counts_once and model.target.is_frequent):
        return FormulaSize(terms, counters)
    terms += len(database.rows) - database.occurrences
    return FormulaSize(terms, [database.transactions, *counters[model.item_count :]])


def lowered_terms(model: Model, encoding: str) -> int:
    """Estimates how many terms `lower` yields, without doing it."""
    database = model.database
    of_coverage = database.absences * (3 if encoding == "clausal" else 2)
    of_pattern = of_coverage + formula_size(model, database).terms + 2 * model.block_size
    return model.pattern_count * of_pattern + len(model.linear.coefficients)


def lower(model: Model, encoding: str) -> Iterator[Linear]:
    """The whole model as linear constraints, in parts of a bounded size."""
    for pattern in range(model.pattern_count):
        yield from lower_pattern(model, pattern, encoding)
    yield from model.linear.in_parts(CHUNK_CELLS)


def block_of(model: Model, pattern: int = 0) -> Block:
    """Returns one pattern's variables, with the data under the smallest weights that will do."""
    items, rows = model.item_variables(pattern), model.row_variables(pattern)
    count = _auxiliaries_of_a_pattern(model)
    auxiliary = np.arange(count, dtype=np.int32) + (model.variables + pattern * count + 1)
    database, threshold = model.database.with_small_weights(model.threshold)
    starts = np.array([0, len(items)]), np.array([0, len(rows)])
    return Block(database, threshold, items, rows, auxiliary, *starts, model.counts_once)


def lower_pattern(model: Model, pattern: int, encoding: str) -> Iterator[Linear]:
    """Yields the coverage and the target's formula of one pattern."""
    block = block_of(model, pattern)
    yield Linear.clauses([block.items.tolist()])  # an itemset is never empty
    yield from coverage(block, encoding)
    yield from model.target.formula(block)
