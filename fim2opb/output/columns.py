"""Results as named, typed columns: all that a writer knows of them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from enum import Enum
from typing import Any, NamedTuple

from numpy.typing import NDArray

from fim2opb.data.database import Database
from fim2opb.data.ragged import Ints, Ragged, Spans, distinct


class View(Enum):
    """Who the columns are for. A kind of query may give each view other ones."""

    FILE = "for programs: every number, unrounded"
    BRIEF = "for a line as other miners write it"
    TABLE = "for people"
    FRAME = "for a DataFrame, with mlxtend's titles"


class Style(Enum):
    """How people are shown a number. Programs get all its digits."""

    COUNT = "whole"
    ROUNDED = "with three decimals or so"
    MEASURED = "with about four digits"
    SHARE = "as a percentage"
    DURATION = "seconds, as days, hours, minutes and seconds"
    EXACT = "with the decimals that it has"
    AMOUNT = "exactly: the values are whole, and count units of 10^-decimals"


class Items(NamedTuple):
    """A list of items for each result. `part` numbers the patterns of a set, from 1."""

    title: str
    spans: Spans
    database: Database
    part: int = 0

    @classmethod
    def of(cls, title: str, rows: Ragged, database: Database) -> Items:
        """Makes the column of these whole rows."""
        return cls(title, Spans.of(rows), database)


class Numbers(NamedTuple):
    """A number for each result.

    Where many results share their numbers, `values` has each once and `places` says whose it is.
    Neighbouring columns with the same `places` are then formatted once for each value.
    """

    title: str
    values: NDArray[Any]
    style: Style = Style.COUNT
    places: Ints | None = None
    part: int = 0
    decimals: int = 0  # of an amount

    def each(self) -> NDArray[Any]:
        """One for each result."""
        values = self.values / 10.0**self.decimals if self.decimals else self.values
        return values if self.places is None else values.take(self.places)


class Transactions(NamedTuple):
    """A column that has, for each result, the transactions that hold its `items`."""

    title: str
    items: Ragged
    database: Database
    part: int = 0

    def each(self) -> list[list[str | int]]:
        """Lists each result's transactions: their ids, or their numbers from 1."""
        return [self.database.transactions_of(row) for row in self.items.tolist()]


class Labels(NamedTuple):
    """One name for each result, such as an item or an id. `codes` are places in `names`.

    `objects` has, in the same places, what Python's results hold.
    """

    title: str
    codes: Ints
    names: Sequence[object]
    objects: Sequence[Hashable]
    part: int = 0

    @classmethod
    def of_items(cls, title: str, items: Ints, database: Database) -> Labels:
        """Makes the column of these single items."""
        return cls(title, items, database.names, database.objects)

    def each(self) -> list[Any]:
        """Lists each result's object."""
        return [self.objects[code] for code in self.codes.tolist()]

    def used(self) -> tuple[list[str], Ints]:
        """Gives the names that occur, and each result's place among those."""
        codes, places = distinct(self.codes)
        return [str(self.names[code]) for code in codes], places


class Texts(NamedTuple):
    """Words for people, so only for `View.TABLE`. Users' names in them are spelt safely already.

    `closing_rows` at the end are no results, and are shown only if no result follows.
    """

    title: str
    cells: list[str]
    part: int = 0
    closing_rows: int = 0

    def each(self) -> list[str]:
        """One for each result."""
        return self.cells


Column = Items | Labels | Numbers | Transactions | Texts
