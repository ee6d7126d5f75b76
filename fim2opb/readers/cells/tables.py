"""Columns of values, whatever holds them: text, a workbook, Parquet, records or a frame."""

from __future__ import annotations

import datetime
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fim2opb.data.names import are_clean, clean
from fim2opb.data.ragged import (
    Floats,
    Int32,
    Int64,
    Ints,
    Mask,
    distinct,
    ranks,
    starts_of,
    starts_of_runs,
)
from fim2opb.errors import InputError, UsageError, suggest
from fim2opb.quantities import some_of
from fim2opb.readers.values.words import MANY_VALUES, OnDemand, ValueWords, words_where
from fim2opb.spelling import flag

MOST_CELLS = 200_000_000  # of a table that is made from something smaller
_LABELS_LOOKED_AT = 200


def is_list(value: object) -> bool:
    """Whether a cell holds several values. Arrays of NumPy and pandas count too."""
    return isinstance(value, list | tuple | set | frozenset) or getattr(value, "ndim", 0) > 0


def shortest_floats(values: NDArray[Any]) -> list[float]:
    """Takes floats as they print: 0.1 in 32 bits is 0.1, and not 0.10000000149011612."""
    return list(values.tolist()) if values.itemsize == 8 else [float(str(v)) for v in values]


def is_missing(value: object) -> bool:
    """Tells whether a value is None, NaN, or pandas' NA or NaT."""
    return value is None or type(value).__name__ in ("NAType", "NaTType") or value != value


def cell_text(value: object) -> str:
    """Writes a value as a CSV file would have it."""
    if isinstance(value, str):
        return value
    if is_missing(value):
        return ""
    if isinstance(value, float | np.floating) and value.is_integer():
        # The digits beyond those that a large float prints mean nothing.
        return str(int(value) if abs(float(value)) < 1e16 else _as_printed(float(value)))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value if getattr(value, "nanosecond", 0) or value.tzinfo else value.date())
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return str(value)


def _as_printed(value: float) -> float:
    return int(Decimal(repr(value))) if abs(value) < 1e30 else value


class Column(NamedTuple):
    """One column's cells, as numbers into `words`, which are cleaned and distinct.

    The empty word is a gap. `labels` are the Python objects that the words came from. A column of
    lists has the numbers of all their elements, and `starts` says where each list begins.
    """

    codes: Int32
    words: Sequence[str]
    labels: Sequence[Hashable] | None = None
    starts: Int64 | None = None

    @classmethod
    def of_words(
        cls, codes: Ints, words: list[str], labels: Sequence[Hashable] | None = None
    ) -> Column:
        """Makes a column of numbered words.

        `words` are not yet cleaned. Without `labels`, they are distinct.
        """
        if labels is None and are_clean(words):
            return cls(codes.astype(np.int32, copy=False), words)
        number: dict[str, int] = {}
        merged = np.array([number.setdefault(clean(w), len(number)) for w in words], np.int32)
        if len(number) == len(words):
            return cls(codes.astype(np.int32, copy=False), list(number), labels)
        firsts = np.unique(merged, return_index=True)[1].tolist()
        return cls(merged[codes], list(number), labels and [labels[first] for first in firsts])

    @classmethod
    def of_distinct(cls, codes: Ints, values: Sequence[Any]) -> Column:
        if set(map(type, values)) == {str} and are_clean(values):
            return cls(codes.astype(np.int32, copy=False), list(values), values)
        return cls.of_words(codes, [cell_text(value) for value in values], values)

    @classmethod
    def of_floats(cls, values: NDArray[np.floating[Any]]) -> Column:
        """Makes a column of floats, with NaN for a gap. If many differ, none becomes text."""
        present, codes = np.unique(values, return_inverse=True)
        if (
            len(present) < MANY_VALUES
            or values.itemsize != 8
            or (np.floor(present[:-1]) == present[:-1]).all()
        ):
            return cls.of_distinct(codes, shortest_floats(present))
        is_infinite = np.isinf(present)
        floats = np.where(is_infinite, np.nan, present) if is_infinite.any() else present
        return cls._on_demand(codes, present, floats.astype(float, copy=False), "number")

    @classmethod
    def of_timestamps(cls, values: NDArray[np.datetime64]) -> Column | None:
        """Makes a column of many times with no zone, without text. Returns None for other ones."""
        present, codes = np.unique(values, return_inverse=True)
        coarse = present.astype("M8[us]")
        if len(present) < MANY_VALUES or not np.array_equal(coarse, present, equal_nan=True):
            return None
        if np.nanmin(coarse) < np.datetime64("0001") or np.nanmax(coarse) >= np.datetime64("10000"):
            return None
        from fim2opb.readers.values.dates import seconds_of

        return cls._on_demand(codes, coarse, seconds_of(coarse), "date")

    @classmethod
    def _on_demand(cls, codes: Ints, present: NDArray[Any], floats: Floats, type: str) -> Column:
        words = ValueWords(floats, lambda code: cell_text(present.item(code)), type)
        return cls(codes.astype(np.int32), words, OnDemand(len(present), present.item))

    @classmethod
    def of_integers(cls, values: Ints) -> Column:
        if np.count_nonzero(np.diff(values[:1000])) > 500:
            present, codes = distinct(values.astype(np.int64, copy=False))
        else:  # ids come in runs
            runs = starts_of_runs(values)
            present, codes = distinct(values[runs].astype(np.int64))
            codes = np.repeat(codes, np.diff(runs, append=len(values)))
        return cls(codes.astype(np.int32, copy=False), list(map(repr, present)), present)

    @classmethod
    def of_values(cls, values: Sequence[Any], title: str) -> Column:
        """Makes a column of Python objects, or of lists of them."""
        starts = None
        if any(is_list(value) for value in values):
            lists = [_as_list(value) for value in values]
            starts = starts_of([len(each) for each in lists])
            values = [element for each in lists for element in each]
        number: dict[tuple[bool, Hashable], int] = {}  # True must not be taken for 1
        try:
            codes = [number.setdefault((v is True or v is False, v), len(number)) for v in values]
        except TypeError:
            raise NestedValues(title) from None
        column = cls.of_distinct(np.array(codes, np.int32), [value for _, value in number])
        return column._replace(starts=starts)

    @classmethod
    def join(cls, parts: Sequence[Column]) -> Column:
        """The parts' cells, one after another."""
        if len(parts) == 1:
            return parts[0]
        firsts = np.cumsum([0, *(len(part.words) for part in parts)])
        codes = [part.codes + first for part, first in zip(parts, firsts, strict=False)]
        column = cls.of_words(
            np.concatenate([np.zeros(0, np.int32), *codes]),
            [word for part in parts for word in part.words],
            [label for part in parts for label in part.labels or part.words],
        )
        if all(part.starts is None for part in parts):
            return column
        lengths = [
            np.ones(len(part.codes), np.int64) if part.starts is None else np.diff(part.starts)
            for part in parts
        ]
        return column._replace(starts=starts_of(np.concatenate(lengths)))

    @property
    def is_typed(self) -> bool:
        """Whether its values came as numbers, dates or truth values, and not as text."""
        some = self.labels[:_LABELS_LOOKED_AT] if self.labels else [""]
        return not any(isinstance(label, str) for label in some)

    def respelt(self, words: list[str]) -> Column:
        """Puts another word in place of each. Those that become equal are merged."""
        if words == list(self.words):
            return self
        merged = Column.of_words(self.codes, words, self.labels or words)
        return merged._replace(labels=self.labels and merged.labels, starts=self.starts)

    def with_gaps(self, is_given: Mask) -> Column:
        """A longer column, which has these cells where `is_given` and is empty elsewhere."""
        column = self
        if "" not in self.words:
            labels = None if self.labels is None else [*self.labels, None]
            column = Column(self.codes, [*self.words, ""], labels)
        codes = np.full(len(is_given), column.words.index(""), np.int32)
        codes[is_given] = self.codes
        return column._replace(codes=codes)

    def without_unused_words(self) -> Column:
        """Drops the words that no cell has, as after codes were picked from a longer column."""
        is_used = np.zeros(len(self.words), bool)
        is_used[self.codes] = True
        if is_used.all():
            return self
        used = np.flatnonzero(is_used).tolist()
        labels = self.labels and [self.labels[code] for code in used]
        return Column(ranks(is_used)[self.codes], words_where(self.words, is_used), labels)

    def text(self) -> list[str]:
        return [self.words[code] for code in self.codes.tolist()]

    def where(self, is_wanted: Iterable[bool]) -> Mask:
        """Gives each cell the entry of its word."""
        by_word = np.fromiter(is_wanted, bool, len(self.words))
        return np.ones(len(self.codes), bool) if by_word.all() else by_word[self.codes]

    def first_row_of(self, word: str) -> int:
        """Finds the first row that has a word, for a message."""
        return int((self.codes == self.words.index(word)).argmax())

    def gaps(self) -> Mask:
        if "" not in self.words:
            return np.zeros(len(self.codes), bool)
        gaps: Mask = self.codes == self.words.index("")
        return gaps


class TitledCells(NamedTuple):
    """A column of single values, with what a message needs, and its file's usual decimal mark."""

    cells: Column
    title: str
    position: Callable[[int], str]  # words a row's place
    usual_decimal: str = "."

    def word_in(self, row: int) -> str:
        """Gives a row's cell."""
        return self.cells.words[int(self.cells.codes[row])]

    def take(self, rows: Ints) -> TitledCells:
        """Keeps these rows, and only their words."""
        cells = self.cells._replace(codes=self.cells.codes[rows]).without_unused_words()
        return self._replace(cells=cells, position=lambda row: self.position(int(rows[row])))


class NestedValues(InputError):
    """A column holds records, or lists of lists."""

    def __init__(self, title: str) -> None:
        super().__init__(
            f"has nested values in {title!r}, which are no items. Make them text or lists of "
            "text, or leave the column out with `--drop-col`."
        )


def _as_list(value: Any) -> list[Any]:
    if is_list(value):
        return list(value.tolist() if hasattr(value, "tolist") else value)
    return [] if not isinstance(value, Mapping) and is_missing(value) else [value]


class Table(ABC):
    """A rectangle, with or without titles. A column is made when it is asked for."""

    titles: list[str] | None
    width: int
    row_count: int
    nominal: Collection[int] = ()  # columns that are never taken as numbers
    missing: Collection[str] = ("", "?")  # words that make no item in an attribute table
    decimal = "."  # the usual mark

    # Gives the empty word for each that the user calls missing.
    emptied: Callable[[Sequence[str]], list[str]] | None = None

    @abstractmethod
    def read_column(self, place: int) -> Column:
        """Reads a column as the container has it."""

    def column(self, place: int) -> Column:
        """Read once."""
        if place not in self._columns_read:
            self._columns_read[place] = self.read_column(place)
        column = self._columns_read[place]
        return column.respelt(self.emptied(column.words)) if self.emptied else column

    def top(self, rows: int) -> Table:
        """Gives a table of the first rows, with every column."""
        return self

    def titled_cells(self, place: int) -> TitledCells:
        """Gives a column that must hold single values."""
        if (cells := self.column(place)).starts is not None:
            raise NestedValues(self.title(place))
        cells = cells.without_unused_words()
        return TitledCells(cells, self.title(place), self.position, self.decimal)

    @cached_property
    def _columns_read(self) -> dict[int, Column]:
        return {}

    def declared_types(self, types: Mapping[object, str]) -> dict[int, str]:
        """Gives the types that `--column-type` declares, by the column's place."""
        return {self.find(column, flag("column_type")): type for column, type in types.items()}

    def position(self, row: int) -> str:
        """Words where a row is, for a message."""
        return f"row {row + 1}"

    def title(self, place: int) -> str:
        return (self.titles and self.titles[place]) or f"column{place + 1}"

    def find(self, column: object, option: str) -> int:
        """A column by its title, or else by its number from 1."""
        return find_column(self.titles or [""] * self.width, column, option)

    def place_of(self, title: str) -> int:
        """Finds the place of a column that other data had."""
        titles = [self.title(place) for place in range(self.width)]
        if title not in titles:
            raise InputError(
                f"has no column {title!r}.{suggest(title, titles)} Give it the titles of the data "
                "that was searched."
            )
        return titles.index(title)

    def is_unique(self, place: int) -> bool:
        return len(self.column(place).words) == self.row_count

    def number_repeated_titles(self, aside: Collection[int] = ()) -> list[str]:
        """Calls the second of two equal titles `name (2)`, and so on. Returns the new titles."""
        titles, taken, made = list(self.titles or []), set(self.titles or []), []
        seen: set[str] = set()
        for place, title in enumerate(titles):
            if title in seen and place not in aside:
                titles[place] = next(x for n in count(2) if (x := f"{title} ({n})") not in taken)
                taken.add(titles[place])
                made.append(titles[place])
            elif title and place not in aside:
                seen.add(title)
        self.titles = titles or None
        return made

    def refuse_repeated_titles(self, places: Iterable[int]) -> None:
        for title, following in pairwise(sorted(map(self.title, places))):
            if title == following:
                raise InputError(
                    f"two columns are titled {title!r}. Rename one, or leave it out with "
                    "`--drop-col` and its number."
                )


def find_column(titles: Sequence[str], column: object, option: str) -> int:
    """The place of a title, or of a number from 1. `option` is for the message."""
    name = clean(column)
    if name and name in titles:
        return titles.index(name)
    if name.isdecimal() and 1 <= int(name[:18]) <= len(titles):
        return int(name) - 1
    begun = [place for place, title in enumerate(titles) if title.startswith(f"{name} - ")]
    if len(begun) == 1:  # a survey's question, by its code
        return begun[0]
    known = some_of([title for title in titles if title], 12)
    raise UsageError(
        f"{option}: there is no column {name!r}.{suggest(name, titles)} Give a number from 1 to "
        f"{len(titles)}{' or a title: ' + known if known else ''}."
    )


class TypedTable(Table):
    """A table that knows its titles and types, so that its top needs no guessing."""

    def __init__(self, labels: Sequence[Hashable], row_count: int) -> None:
        if not labels or not row_count:
            raise InputError("has no rows or no columns. Give at least one of each.")
        self.labels, self.width, self.row_count = labels, len(labels), row_count
        self.titles = [clean(cell_text(label)) for label in labels]

    @abstractmethod
    def head(self, rows: int) -> TypedTable: ...

    def top(self, rows: int) -> Table:
        head = self.head(rows)
        head.emptied = self.emptied
        return head

    @abstractmethod
    def holds_lists(self, place: int) -> bool: ...

    def nested_columns(self) -> set[int]:
        """Finds the columns with records, or lists of lists, which make no items."""
        nested = set()
        for place in range(self.width):
            try:
                self.column(place)
            except NestedValues:
                nested.add(place)
        return nested

    def rows_with_one(self, place: int) -> Ints | None:
        """Finds the rows that have 1.

        Returns None if the column holds anything but 0, 1, truth values and gaps.
        """
        column = self.column(place)
        if column.starts is not None or column.labels is None:
            return None
        values = [0 if is_missing(label) else label for label in column.labels]
        if not all(isinstance(v, int | float | np.bool_) and v in (0, 1) for v in values):
            return None
        return np.flatnonzero(column.where(map(bool, values)))


class ListTable(TypedTable):
    """A table whose columns are Python lists."""

    def __init__(self, columns: Mapping[Any, Sequence[Any]]) -> None:
        self._columns = columns
        self._values = list(columns.values())
        super().__init__(list(columns), len(self._values[0]) if columns else 0)

    def read_column(self, place: int) -> Column:
        return Column.of_values(self._values[place], self.title(place))

    def head(self, rows: int) -> ListTable:
        return ListTable({label: values[:rows] for label, values in self._columns.items()})

    def holds_lists(self, place: int) -> bool:
        return any(is_list(value) for value in self._values[place])
