"""Values that travel with the data: one for each row, cell or item of a `Database`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from fim2opb.data.ragged import Ints


def entries_at(entries: Any, places: Ints) -> Any:
    """Picks from an array or a list."""
    if isinstance(entries, np.ndarray):
        return entries[places]
    return [entries[place] for place in places.tolist()]


def sums_by_group(entries: Any, groups: Ints, count: int) -> Any:
    """Adds up an array's entries within each of so many groups."""
    sums = np.zeros(count, entries.dtype)
    np.add.at(sums, groups, entries)
    return sums


class NamedColumn(NamedTuple):
    """A kind of value, with its rules. A database that has one applies them in every operation.

    `take` picks the entries that stay; without it, the column is lost where any go. `add` joins
    the entries of rows or cells that become one. Without it such cells keep the first entry, and
    such rows lose the column, unless it `keeps_rows_apart`: then rows merge only where it agrees.
    `settled` is applied once, to a column that has just been read.
    """

    name: str
    has_entry_for: Literal["row", "cell", "item"]
    take: Callable[[Any, Ints], Any] | None = entries_at
    add: Callable[[Any, Ints, int], Any] | None = None
    keeps_rows_apart: bool = False
    settled: Callable[[Any], Any] | None = None


NamedValues = Mapping[NamedColumn, Any]  # None stands for a column that the data lacks

WEIGHT = NamedColumn("weight", "row", add=sums_by_group)  # how many transactions the row stands for
CLASS = NamedColumn("class", "row", keeps_rows_apart=True)  # whether the row is positive
OUTCOME = NamedColumn("outcome", "row", keeps_rows_apart=True)  # a float; for a class, 1 or 0
# A transaction's own name. Cubes select rows all the time, and never need it.
ID = NamedColumn("id", "row", take=None)
LABEL = NamedColumn("label", "item")  # the Python object that an item came from
CONDITION = NamedColumn("condition", "item")  # what a cell of a table must meet for the item
