"""Finds where a table says one thing twice: items with the same rows, and columns that restate."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import CONDITION
from fim2opb.data.ragged import Int64, Ints, Mask, distinct
from fim2opb.readers.schema.schema import Schema

_SHARE_OF_MISSES_LEFT = 0.01  # a few slips in typing do not make two columns differ
_FEWEST_MISSES = 10


def column_numbers(database: Database, schema: Schema) -> Int64:
    """Gives each item of a table the number of its column, from the left."""
    numbers = {title: number for number, title in enumerate(schema.types)}
    return np.array([numbers[each.column] for each in database.named[CONDITION]], np.int64)


def twins(database: Database, columns: Ints) -> dict[int, int]:
    """Maps each item that has the very rows of one further left to the leftmost such item."""
    if len(set(database.supports.tolist())) == len(columns):
        return {}
    cover_of, leftmost, found = database.columns.numbered().tolist(), dict[int, int](), {}
    for item in np.argsort(columns, kind="stable").tolist():
        if (first := leftmost.setdefault(cover_of[item], item)) != item:
            found[item] = first
    return found


def restatements(
    database: Database, schema: Schema, pairs_from: Iterable[Sequence[str]]
) -> list[tuple[str, str]]:
    """Lists the pairs of titles within a group of which the first follows from the second."""
    titles, columns = list(schema.types), column_numbers(database, schema)
    pairs = dict.fromkeys(
        pair
        for group in pairs_from
        for pair in combinations(sorted(set(group), key=titles.index), 2)
        if not any(schema.types[title].is_list for title in pair)
    )
    used = {title for pair in pairs for title in pair}
    values = {title: _values(database, columns == titles.index(title)) for title in used}
    found = []
    for left, right in pairs:
        if _follows(values[right], values[left], database.weights):
            found.append((right, left))
        elif _follows(values[left], values[right], database.weights):
            found.append((left, right))
    return found


def _values(database: Database, is_own: Mask) -> Int64:
    """Numbers each row's item of one column from 1. A gap is 0."""
    values = np.zeros(len(database.rows), np.int64)
    for number, item in enumerate(np.flatnonzero(is_own).tolist(), 1):
        values[database.columns[item]] = number
    return values


def _follows(told: Int64, known: Int64, weights: Int64) -> bool:
    """Whether `known` spares nearly all the misses of always guessing the commonest `told`."""
    width, total = int(told.max()) + 1, int(weights.sum())
    pairs, places = distinct(known * width + told)
    hits = np.zeros(int(known.max()) + 1)
    np.maximum.at(hits, np.array(pairs) // width, np.bincount(places, weights))
    blind_misses = total - np.bincount(told, weights).max()
    if blind_misses < _FEWEST_MISSES or 2 * len(hits) > total:  # a key fixes every column
        return False
    return bool(total - hits.sum() <= _SHARE_OF_MISSES_LEFT * blind_misses)
