"""A file's cells, before anything is decided about what they mean."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np

from fim2opb.data.names import all_integers, are_clean, clean
from fim2opb.data.ragged import Int32, Int64, Ints, Ragged, distinct
from fim2opb.errors import InputError
from fim2opb.readers.cells.tables import Column, Table


class Cells:
    """The cells of a text, as rows of numbers into `words`, which are cleaned and distinct.

    `lines` says where each row began in the file. `blank` numbers the empty word.
    """

    def __init__(self, rows: Ragged, words: list[str], lines: Ints) -> None:
        self.rows = rows
        self.words = words
        self.lines = lines
        self.blank = words.index("")

    @classmethod
    def cleaned(cls, rows: Ragged, words: list[str], lines: Ints) -> Cells:
        """Cleans the words and drops the rows that are empty."""
        if "" not in words and all_integers(words):
            words, filled = [*words, ""], rows.lengths()
        else:
            rows, words = _merged(rows, words)
            filled = rows.sums(rows.values != 0)
        count = np.count_nonzero(filled)
        if filled[:count].all():  # mostly just the last row is empty
            return cls(rows, words, lines).part(0, int(count))
        kept = np.flatnonzero(filled)
        if rows.starts[-1] == rows.lengths()[kept].sum():  # no cell goes, so no copy is needed
            return cls(
                Ragged(np.append(rows.starts[kept], rows.starts[-1]), rows.values),
                words,
                lines[kept],
            )
        return cls(rows.take(kept), words, lines[kept])

    @classmethod
    def of(cls, numbered_rows: Iterable[tuple[int, Iterable[str]]]) -> Cells:
        number: dict[str, int] = {}
        codes: list[int] = []
        starts, lines = [0], []
        for line, row in numbered_rows:
            codes += [number.setdefault(word, len(number)) for word in row]
            starts.append(len(codes))
            lines.append(line)
        return cls.cleaned(Ragged(starts, codes), list(number), np.array(lines, np.int64))

    @classmethod
    def of_table(cls, table: Table, lines: Ints, left_out: Collection[int] = ()) -> Cells:
        """Makes the cells of a table, without its titles.

        The columns `left_out` are not read, and get a stand-in.
        """
        codes = np.ones((table.row_count, table.width), np.int32)
        words = ["", "?"]
        for place in set(range(table.width)).difference(left_out):
            column = table.column(place)
            codes[:, place] = column.codes + len(words)
            words += column.words
        rows = Ragged(np.arange(table.row_count + 1) * table.width, codes.ravel())
        return cls.cleaned(rows, words, lines)

    def __len__(self) -> int:
        return len(self.rows)

    def text(self, row: int) -> list[str]:
        return [self.words[code] for code in self.rows[row].tolist()]

    def firsts(self) -> Int32:
        """The first cell of each row that has one."""
        return self.rows.values[self.rows.starts[:-1][self.rows.lengths() > 0]]

    def skip(self, count: int) -> Cells:
        return self.part(count, len(self)) if count else self

    def part(self, first: int, end: int) -> Cells:
        starts = self.rows.starts[first : end + 1]
        rows = Ragged(
            starts - starts[0] if first else starts, self.rows.values[starts[0] : starts[-1]]
        )
        return Cells(rows, self.words, self.lines[first:end])

    def followed_by(self, other: Cells) -> Cells:
        shifted = Ragged(other.rows.starts, other.rows.values + len(self.words))
        rows, words = _merged(Ragged.join([self.rows, shifted]), self.words + other.words)
        return Cells(rows, words, np.concatenate([self.lines, other.lines]))

    def without_columns(self, places: Collection[int]) -> Cells:
        rows = self.rows
        place = np.arange(len(rows.values)) - np.repeat(rows.starts[:-1], rows.lengths())
        return Cells(rows.keep_values(~np.isin(place, list(places))), self.words, self.lines)

    @cached_property
    def counts(self) -> Int64:
        """How often each word occurs."""
        return self.rows.counts(len(self.words))

    @cached_property
    def widths(self) -> Int64:
        """The length of each row without the empty cells at its end."""
        is_filled = self.rows.values != self.blank
        if is_filled.all():
            return self.rows.lengths()
        filled = np.flatnonzero(is_filled)
        last = np.append(filled, -1)[np.searchsorted(filled, self.rows.starts[1:]) - 1]
        widths: Int64 = np.maximum(last + 1 - self.rows.starts[:-1], 0)
        return widths

    @cached_property
    def width(self) -> int:
        """The number of columns, if this is a table."""
        return int(max(self.widths[0], np.bincount(self.widths).argmax()))

    def ragged_rows(self) -> Ints:
        return np.flatnonzero((self.widths > self.width) | (self.rows.lengths() < self.width))

    def grid(self, header: bool, separator: str = ",") -> Grid:
        """The cells as a rectangle, without the columns that are wholly empty."""
        if len(ragged := self.ragged_rows()):
            row = int(ragged[0])
            raise InputError(
                f"line {self.lines[row]} has {len(self.rows[row])} cells where the others have "
                f"{self.width}. Mend that line, so that each cell stands under its title; or pass "
                "`--input-format basket` if the rows are lists of items."
            )
        codes = self.rows.values[self.rows.starts[:-1, None] + np.arange(self.width)]
        codes = codes[:, (codes != self.blank).any(axis=0)]
        titles = [self.words[code] for code in codes[0].tolist()] if header else None
        grid = Grid(titles, codes[int(header) :], self.words, self.lines[int(header) :])
        grid.decimal = "," if separator == ";" else "."
        return grid


def _merged(rows: Ragged, words: list[str]) -> tuple[Ragged, list[str]]:
    number = {"": 0}
    cleaned = words if are_clean(words) else map(clean, words)
    codes = np.array([number.setdefault(word, len(number)) for word in cleaned], np.int32)
    return Ragged(rows.starts, codes[rows.values]), list(number)


class Grid(Table):
    """A table of text."""

    place_name = "line"  # of what `lines` numbers

    def __init__(
        self, titles: list[str] | None, codes: Int32, words: list[str], lines: Ints
    ) -> None:
        self.titles = titles
        self.codes = codes
        self.words = words
        self.lines = lines
        self.row_count, self.width = codes.shape

    def read_column(self, place: int) -> Column:
        present, codes = distinct(self.codes[:, place])
        return Column(codes.astype(np.int32, copy=False), [self.words[code] for code in present])

    def top(self, rows: int) -> Table:
        grid = Grid(self.titles, self.codes[:rows], self.words, self.lines[:rows])
        grid.emptied = self.emptied
        return grid

    def position(self, row: int) -> str:
        return f"{self.place_name} {self.lines[row]}"
