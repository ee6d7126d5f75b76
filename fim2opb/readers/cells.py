"""A file's cells, before anything is decided about what they mean."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from fim2opb.data.names import all_integers, clean
from fim2opb.data.ragged import Int32, Int64, Ints, Ragged
from fim2opb.errors import InputError, UsageError, suggest


class Cells:
    """Rows of numbers into `words`, which are cleaned and distinct.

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
            number = {"": 0}
            codes = np.array([number.setdefault(clean(w), len(number)) for w in words], np.int32)
            rows, words = Ragged(rows.starts, codes[rows.values]), list(number)
            filled = rows.sums(rows.values != 0)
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

    def __len__(self) -> int:
        return len(self.rows)

    def text(self, row: int) -> list[str]:
        return [self.words[code] for code in self.rows[row].tolist()]

    def skip(self, count: int) -> Cells:
        starts = self.rows.starts[count:]
        rows = Ragged(starts - starts[0], self.rows.values[starts[0] :])
        return Cells(rows, self.words, self.lines[count:]) if count else self

    @cached_property
    def counts(self) -> Int64:
        """How often each word occurs."""
        return np.bincount(self.rows.values, minlength=len(self.words))

    @cached_property
    def widths(self) -> Int64:
        """The length of each row without the empty cells at its end."""
        filled = np.flatnonzero(self.rows.values != self.blank)
        last = np.append(filled, -1)[np.searchsorted(filled, self.rows.starts[1:]) - 1]
        widths: Int64 = np.maximum(last + 1 - self.rows.starts[:-1], 0)
        return widths

    @cached_property
    def width(self) -> int:
        """The number of columns, if this is a table."""
        return int(max(self.widths[0], np.bincount(self.widths).argmax()))

    def ragged_rows(self) -> Ints:
        return np.flatnonzero((self.widths > self.width) | (self.rows.lengths() < self.width))

    def grid(self, header: bool) -> Grid:
        """The cells as a rectangle, without the columns that are wholly empty."""
        if len(ragged := self.ragged_rows()):
            row = int(ragged[0])
            raise InputError(
                f"line {self.lines[row]} has {len(self.rows[row])} cells where the others have "
                f"{self.width}. Mend that line, or pass `--input-format basket` if rows may differ."
            )
        codes = self.rows.values[self.rows.starts[:-1, None] + np.arange(self.width)]
        codes = codes[:, (codes != self.blank).any(axis=0)]
        titles = [self.words[code] for code in codes[0].tolist()] if header else None
        return Grid(titles, codes[int(header) :], self.words, self.lines[int(header) :])


class Grid:
    """A rectangle of cells, with or without column titles."""

    def __init__(
        self, titles: list[str] | None, codes: Int32, words: list[str], lines: Ints
    ) -> None:
        self.titles = titles
        self.codes = codes
        self.words = words
        self.lines = lines
        self.blank = words.index("")
        self.width: int = codes.shape[1]

    def title(self, column: int) -> str:
        return (self.titles and self.titles[column]) or f"column{column + 1}"

    def text(self, column: int) -> list[str]:
        return [self.words[code] for code in self.codes[:, column].tolist()]

    def values(self, column: int) -> list[str]:
        """The distinct words of a column."""
        return [self.words[code] for code in np.unique(self.codes[:, column]).tolist()]

    def find(self, column: object, option: str) -> int:
        """A column by its title, or else by its number from 1."""
        return find_column(self.titles or [""] * self.width, column, option)

    def refuse_repeated_titles(self, columns: Iterable[int]) -> None:
        titles = sorted(self.title(column) for column in columns)
        for title, following in pairwise(titles):
            if title == following:
                raise InputError(
                    f"two columns are titled {title!r}. Rename one, or leave it out with "
                    "`--drop-col` and its number."
                )


def find_column(titles: Sequence[str], column: object, option: str) -> int:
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
