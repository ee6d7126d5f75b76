"""The parts that the targets' formulas are made of.

I_i says that item i is chosen, T_t that row t is covered, w_t is the row's weight and θ the
threshold. absent(t) is the set of items that t lacks. Constraints come in chunks, so that the
m×n matrix is never held.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from fim2opb.data.ragged import Int64, Ints, Ragged, starts_of
from fim2opb.model.linear import Linear
from fim2opb.model.target import Block

CHUNK_CELLS = 1 << 17


Chunks = Iterator[tuple[Int64, Ragged]]  # runs of a table's rows, with their numbers


def _chunks(table: Ragged, starts_of_values: Int64) -> Chunks:
    step = max(1, CHUNK_CELLS // int(np.diff(starts_of_values).max(initial=1)))
    for start, chunk in zip(range(0, len(table), step), table.in_parts(step), strict=True):
        yield np.arange(start, start + len(chunk)), chunk


def _complements(table: Ragged, starts_of_rows: Int64, starts_of_values: Int64) -> Chunks:
    """Lists, for each row, the values of its own problem that it lacks."""
    for numbers, chunk in _chunks(table, starts_of_values):
        problems = np.searchsorted(starts_of_rows, numbers, side="right")
        firsts = starts_of_values[problems - 1]
        widths, lengths = starts_of_values[problems] - firsts, chunk.lengths()
        cells = starts_of(widths)
        lacks, to_cell = np.ones(cells[-1], bool), cells[:-1] - firsts
        lacks[chunk.values + np.repeat(to_cell, lengths)] = False
        lacked = np.flatnonzero(lacks) - np.repeat(to_cell, widths - lengths)
        yield numbers, Ragged(cells - chunk.starts, lacked)


def holding_rows(block: Block) -> Chunks:
    """Lists for each item the rows that hold it."""
    return _chunks(block.database.columns, block.row_starts)


def lacking_rows(block: Block) -> Chunks:
    """Lists for each item the rows that lack it."""
    return _complements(block.database.columns, block.item_starts, block.row_starts)


def absent_items(block: Block) -> Chunks:
    """Lists for each row the items that it lacks."""
    return _complements(block.database.rows, block.row_starts, block.item_starts)


def headed(
    heads: Ints,
    head_weights: ArrayLike,
    body: Ragged,
    literals: Ints,
    weights: ArrayLike,
    degrees: ArrayLike,
) -> Linear:
    """Makes a constraint of each row of the body: head_weight·head + Σ weight·literal ≥ degree."""
    places = body.starts[:-1]
    coefficients = np.broadcast_to(np.asarray(weights, np.int64), literals.shape)[body.values]
    return Linear(
        Ragged(
            body.starts + np.arange(len(body) + 1), np.insert(literals[body.values], places, heads)
        ),
        np.insert(coefficients, places, np.asarray(head_weights)),
        np.broadcast_to(np.asarray(degrees), len(body)),
    )


def coverage(block: Block, encoding: str, one_way: bool = False) -> Iterator[Linear]:
    """States coverage: T_t ⇔ no item of absent(t) is chosen.

    Both encodings have T_t ∨ ⋁ I_i. Clausal adds ¬T_t ∨ ¬I_i for each i; compact adds
    a·¬T_t − Σ I_i ≥ 0, with a = |absent(t)|. `one_way` leaves the first out, which a formula
    can do without if it only ever asks for more rows.
    """
    items, rows = block.items, block.rows
    for numbers, absent in absent_items(block):
        sizes = absent.lengths()
        if encoding == "clausal":
            pairs = np.column_stack([np.repeat(-rows[numbers], sizes), -items[absent.values]])
            yield Linear.clauses(Ragged(np.arange(len(pairs) + 1) * 2, pairs.ravel()))
        else:
            yield headed(-rows[numbers], sizes, absent, items, -1, 0).take(np.flatnonzero(sizes))
        if not one_way:
            yield headed(rows[numbers], 1, absent, items, 1, 1)


def near_coverage(block: Block) -> Iterator[Linear]:
    """States near coverage: U_t ⇔ at most one item of absent(t) is chosen.

    U_t is the row's auxiliary variable.

    So for a chosen i that t lacks, U_t says that the itemset without i covers t.
    """
    items, nearly = block.items, block.auxiliary
    for numbers, absent in absent_items(block):
        others = absent.lengths() - 1
        at_most_one = headed(-nearly[numbers], others, absent, -items, 1, others)
        yield at_most_one.take(np.flatnonzero(others > 0))
        yield headed(nearly[numbers], 2, absent, items, 1, 2)


def frequency(block: Block) -> Iterator[Linear]:
    """States frequency: θ·¬I_i + Σ w_t·T_t ≥ θ, over the rows that hold i.

    With `counts_once`, it is just Σ w_t·T_t ≥ θ.

    A count for each item propagates better. But where counts are translated to clauses, one is far
    smaller, and on a small formula that is most of the time.
    """
    database, threshold, items, rows = block[:4]
    if block.counts_once:
        thresholds = np.full(len(block.row_starts) - 1, threshold)
        yield Linear(Ragged(block.row_starts, rows), database.weights, thresholds)
        return
    for numbers, holders in holding_rows(block):
        yield headed(-items[numbers], threshold, holders, rows, database.weights, threshold)


def infrequency(block: Block) -> Iterator[Linear]:
    """Σ w_t·T_t < θ, as Σ w_t·¬T_t ≥ m − θ + 1."""
    database, threshold, _, rows = block[:4]
    uncovered = database.transactions - threshold + 1
    if uncovered > 0:
        yield Linear(Ragged.single_row(-rows), database.weights, [uncovered])
