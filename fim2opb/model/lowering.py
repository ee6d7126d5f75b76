"""Coverage and support as linear constraints.

I_i says that item i is chosen, T_t that row t is covered, w_t is the row's weight and θ the
threshold. absent(t) is the set of items that t lacks. Constraints come in chunks, so that the
m×n matrix is never held.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from fim2opb.data.ragged import Int32, Int64, Ints, Ragged, starts_of
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model

_CHUNK_CELLS = 1 << 17


def lowered_variables(model: Model) -> int:
    return model.variables + (len(model.database.rows) if model.rule == "minimal-infrequent" else 0)


def lowered_terms(model: Model, encoding: str) -> int:
    """About how many terms `lower` yields, without doing it."""
    cells, present = model.items * len(model.database.rows), len(model.database.rows.values)
    absent = cells - present
    support = {"closed": cells, "maximal": 2 * present, "minimal-infrequent": cells + 2 * absent}
    block = absent * (3 if encoding == "clausal" else 2) + support.get(model.rule, present)
    return model.copies * (block + 2 * model.block) + len(model.linear.coefficients)


def lower(model: Model, encoding: str) -> Iterator[Linear]:
    """The whole model."""
    for copy in range(model.copies):
        yield from lower_block(model, copy, encoding)
    yield from model.linear.in_parts(_CHUNK_CELLS)


def lower_block(model: Model, copy: int, encoding: str) -> Iterator[Linear]:
    items, rows = model.item_variables(copy), model.row_variables(copy)
    yield Linear.clauses([items.tolist()])  # an itemset is never empty
    yield from coverage(model.database.rows, items, rows, encoding)
    if not model.wants_frequent:
        yield from _infrequency(model, rows)
    elif model.rule != "any":
        yield from _frequency(model, items, rows)
    if model.rule == "maximal":
        yield from _maximality(model, items, rows)
    if model.rule == "closed":
        yield from _closure(model, items, rows)
    if model.rule == "minimal-infrequent":
        yield from _minimality(model, items, rows)


def _chunks(table: Ragged, width: int) -> Iterator[tuple[Int64, Ragged]]:
    step = max(1, _CHUNK_CELLS // max(1, width))
    for start in range(0, len(table), step):
        numbers = np.arange(start, min(start + step, len(table)))
        yield numbers, table.take(numbers)


def _complement(table: Ragged, width: int) -> Ragged:
    lacks = np.ones((len(table), width), bool)
    lacks[table.row_of_values(), table.values] = False
    return Ragged(starts_of(width - table.lengths()), np.nonzero(lacks)[1])


def _headed(
    heads: Ints,
    head_weights: ArrayLike,
    body: Ragged,
    literals: Ints,
    weights: ArrayLike,
    degrees: ArrayLike,
) -> Linear:
    """Row r: head_weight·head + Σ weight·literal ≥ degree, over the values of the body's row r."""
    places = body.starts[:-1]
    coefficients = np.broadcast_to(np.asarray(weights, np.int64), literals.shape)[body.values]
    return Linear(
        Ragged(
            body.starts + np.arange(len(body) + 1), np.insert(literals[body.values], places, heads)
        ),
        np.insert(coefficients, places, np.asarray(head_weights)),
        np.broadcast_to(np.asarray(degrees), len(body)),
    )


def coverage(table: Ragged, items: Int32, rows: Int32, encoding: str) -> Iterator[Linear]:
    """T_t ⇔ no item of absent(t) is chosen.

    Both encodings have T_t ∨ ⋁ I_i. Clausal adds ¬T_t ∨ ¬I_i for each i; compact adds
    a·¬T_t − Σ I_i ≥ 0, with a = |absent(t)|.
    """
    for numbers, chunk in _chunks(table, len(items)):
        absent = _complement(chunk, len(items))
        sizes = absent.lengths()
        if encoding == "clausal":
            pairs = np.column_stack([np.repeat(-rows[numbers], sizes), -items[absent.values]])
            yield Linear.clauses(Ragged(np.arange(len(pairs) + 1) * 2, pairs.ravel()))
        else:
            yield _headed(-rows[numbers], sizes, absent, items, -1, 0).take(np.flatnonzero(sizes))
        yield _headed(rows[numbers], 1, absent, items, 1, 1)


def _frequency(model: Model, items: Int32, rows: Int32) -> Iterator[Linear]:
    """θ·¬I_i + Σ w_t·T_t ≥ θ, over the rows that hold i."""
    for numbers, holders in _chunks(model.database.columns, len(rows)):
        yield _headed(
            -items[numbers], model.threshold, holders, rows, model.database.weights, model.threshold
        )


def _maximality(model: Model, items: Int32, rows: Int32) -> Iterator[Linear]:
    """¬I_i → Σ w_t·T_t < θ, as d·I_i + Σ w_t·¬T_t ≥ d with d = support(i) − θ + 1."""
    for numbers, holders in _chunks(model.database.columns, len(rows)):
        excess = model.database.supports[numbers] - model.threshold + 1
        linear = _headed(items[numbers], excess, holders, -rows, model.database.weights, excess)
        yield linear.take(np.flatnonzero(excess > 0))


def _closure(model: Model, items: Int32, rows: Int32) -> Iterator[Linear]:
    """I_i ∨ ⋁ T_t, over the rows that lack i."""
    for numbers, holders in _chunks(model.database.columns, len(rows)):
        yield _headed(items[numbers], 1, _complement(holders, len(rows)), rows, 1, 1)


def _infrequency(model: Model, rows: Int32) -> Iterator[Linear]:
    """Σ w_t·T_t < θ, as Σ w_t·¬T_t ≥ m − θ + 1."""
    if (uncovered := model.database.transactions - model.threshold + 1) > 0:
        yield Linear(Ragged([0, len(rows)], -rows), model.database.weights, [uncovered])


def _minimality(model: Model, items: Int32, rows: Int32) -> Iterator[Linear]:
    """Without any one chosen item, the itemset is frequent.

    A new variable U_t says that at most one item of absent(t) is chosen. For a chosen i, the
    itemset without i covers the rows that hold i and have T_t, and the others that have U_t.
    """
    database, threshold = model.database, model.threshold
    nearly = np.arange(len(rows)) + model.variables + 1
    for numbers, chunk in _chunks(database.rows, len(items)):
        absent = _complement(chunk, len(items))
        others = absent.lengths() - 1
        yield _headed(-nearly[numbers], others, absent, -items, 1, others).take(
            np.flatnonzero(others > 0)
        )
        yield _headed(nearly[numbers], 2, absent, items, 1, 2)
    if threshold > database.transactions:  # nothing is frequent, so single items are minimal
        yield Linear.of([([(-1, item) for item in items.tolist()], -1)])
        return
    either, weights = np.concatenate([nearly, rows]), np.tile(database.weights, 2)
    for numbers, holders in _chunks(database.columns, len(rows)):
        picks = np.tile(np.arange(len(rows)), (len(numbers), 1))
        picks[holders.row_of_values(), holders.values] += len(rows)
        body = Ragged(np.arange(len(numbers) + 1) * len(rows), picks.ravel())
        yield _headed(-items[numbers], threshold, body, either, weights, threshold)
