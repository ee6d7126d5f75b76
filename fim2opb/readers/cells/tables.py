"""Columns of values, whatever holds them: text, a workbook, Parquet, records or a frame."""

from __future__ import annotations

import datetime
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fim2opb.data.names import are_clean, clean
from fim2opb.data.ragged import Int32, Int64, Ints, Mask, distinct, ranks, starts_of, starts_of_runs
from fim2opb.errors import InputError, UsageError, suggest
from fim2opb.spelling import flag

MOST_CELLS = 200_000_000  # of a table that is made from something smaller


def is_list(value: object) -> bool:
    """Whether a cell holds several values. Arrays of NumPy and pandas count too."""
    return isinstance(value, list | tuple | set | frozenset) or getattr(value, "ndim", 0) > 0


def shortest_floats(values: NDArray[Any]) -> list[float]:
    """As they print: 0.1 in 32 bits is 0.1, and not 0.10000000149011612."""
    return list(values.tolist()) if values.itemsize == 8 else [float(str(v)) for v in values]


def is_missing(value: object) -> bool:
    """None, NaN, and pandas' NA and NaT."""
    return value is None or type(value).__name__ in ("NAType", "NaTType") or value != value


def cell_text(value: object) -> str:
    """As a CSV file would have the value."""
    if isinstance(value, str):
        return value
    if is_missing(value):
        return ""
    if isinstance(value, float | np.floating) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value if getattr(value, "nanosecond", 0) else value.date())
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return str(value)


class Column(NamedTuple):
    """Numbers into `words`, which are cleaned and distinct. The empty word is a gap.

    `labels` are the Python objects that the words came from. A column of lists has the numbers of
    all their elements, and `starts` says where each list begins.
    """

    codes: Int32
    words: list[str]
    labels: Sequence[Hashable] | None = None
    starts: Int64 | None = None

    @classmethod
    def of_words(
        cls, codes: Ints, words: list[str], labels: Sequence[Hashable] | None = None
    ) -> Column:
        """`words` are not yet cleaned. Without `labels`, they are distinct."""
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
        """Python objects, or lists of them."""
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

    def respelt(self, words: list[str]) -> Column:
        """With another word in place of each. Those that become equal are merged."""
        if words == self.words:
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
        """For codes that were picked from those of a longer column."""
        is_used = np.zeros(len(self.words), bool)
        is_used[self.codes] = True
        if is_used.all():
            return self
        used = np.flatnonzero(is_used).tolist()
        labels = self.labels and [self.labels[code] for code in used]
        return Column(ranks(is_used)[self.codes], [self.words[code] for code in used], labels)

    def text(self) -> list[str]:
        return [self.words[code] for code in self.codes.tolist()]

    def where(self, is_wanted: Iterable[bool]) -> Mask:
        """For each cell, the entry of its word."""
        by_word = np.fromiter(is_wanted, bool, len(self.words))
        return np.ones(len(self.codes), bool) if by_word.all() else by_word[self.codes]

    def first_row_of(self, word: str) -> int:
        """For a message about one of its words."""
        return int((self.codes == self.words.index(word)).argmax())

    def gaps(self) -> Mask:
        if "" not in self.words:
            return np.zeros(len(self.codes), bool)
        gaps: Mask = self.codes == self.words.index("")
        return gaps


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
        """As the container has it."""

    def column(self, place: int) -> Column:
        """Read once."""
        if place not in self._columns_read:
            self._columns_read[place] = self.read_column(place)
        column = self._columns_read[place]
        return column.respelt(self.emptied(column.words)) if self.emptied else column

    @cached_property
    def _columns_read(self) -> dict[int, Column]:
        return {}

    def declared_types(self, types: Mapping[object, str]) -> dict[int, str]:
        """Those of `--column-type`, by place."""
        return {self.find(column, flag("column_type")): type for column, type in types.items()}

    def position(self, row: int) -> str:
        """For a message."""
        return f"row {row + 1}"

    def title(self, place: int) -> str:
        return (self.titles and self.titles[place]) or f"column{place + 1}"

    def find(self, column: object, option: str) -> int:
        """A column by its title, or else by its number from 1."""
        return find_column(self.titles or [""] * self.width, column, option)

    def place_of(self, title: str) -> int:
        """Of a column that other data had."""
        titles = [self.title(place) for place in range(self.width)]
        if title not in titles:
            raise InputError(
                f"has no column {title!r}.{suggest(title, titles)} Give it the titles of the data "
                "that was searched."
            )
        return titles.index(title)

    def is_unique(self, place: int) -> bool:
        return len(self.column(place).words) == self.row_count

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
    known = ", ".join(repr(title) for title in titles[:12] if title)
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

    @abstractmethod
    def holds_lists(self, place: int) -> bool: ...

    def nested_columns(self) -> set[int]:
        """Those with records, or lists of lists, which make no items."""
        nested = set()
        for place in range(self.width):
            try:
                self.column(place)
            except NestedValues:
                nested.add(place)
        return nested

    def rows_with_one(self, place: int) -> Ints | None:
        """None if the column holds anything but 0, 1, truth values and gaps."""
        column = self.column(place)
        if column.starts is not None or column.labels is None:
            return None
        values = [0 if is_missing(label) else label for label in column.labels]
        if not all(isinstance(v, int | float | np.bool_) and v in (0, 1) for v in values):
            return None
        return np.flatnonzero(column.where(map(bool, values)))


class ListTable(TypedTable):
    """Columns that are Python lists."""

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
