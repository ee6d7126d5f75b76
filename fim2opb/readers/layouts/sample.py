"""What the layouts look at to say how well they fit."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from enum import IntEnum
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fim2opb.data.names import clean, is_integer
from fim2opb.data.ragged import Ragged
from fim2opb.errors import UsageError
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.cells.gaps import cells_with_gaps
from fim2opb.readers.cells.tables import find_column
from fim2opb.readers.cells.titles import shape
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.numbers import is_number
from fim2opb.readers.values.words import is_gap_among_numbers

_SAMPLE_ROWS = 2000


class Strength(IntEnum):
    """How sure a layout is that it fits. The surest reads the data."""

    FALLBACK = 0
    POSSIBLE = 1
    LIKELY = 2
    CLEAR = 3
    CERTAIN = 4
    NAMED = 5  # by an option


class Fit(NamedTuple):
    """How well a layout fits, and why.

    `doubt` names another plausible reading, with its options.
    """

    strength: Strength
    why: str
    doubt: str | None = None


def are_values(words: Sequence[str]) -> bool:
    """Whether the first hundred are all numbers, amounts, dates or times."""
    if not all(any(map(str.isdigit, word)) for word in words[:100]):
        return False
    from fim2opb.readers.values.scales import is_value

    return all(map(is_value, words[:100]))


class Sample:
    """The first row, and some of the others, without the columns that the options set aside."""

    def __init__(self, cells: Cells, separator: str, options: ReadRequest) -> None:
        self.separator, self.options = separator, options
        cells = cells_with_gaps(cells, options)
        self._whole = cells
        self.titles = cells.text(0)  # if they are titles
        aside = self._columns_set_aside()
        if len(aside) == len(self.titles):
            aside = set()
        self.places = [place for place in range(len(self.titles)) if place not in aside]
        self.cells = cells = cells.without_columns(aside) if aside else cells
        self.first = cells.text(0)[: cells.widths[0]]
        step = max(1, len(cells) // _SAMPLE_ROWS)
        self.rows: Ragged = cells.rows.take(np.arange(1, len(cells), step))
        self.is_rectangle = not len(cells.ragged_rows())
        self.is_ragged = len(cells.ragged_rows()) * 10 > len(cells) + 7

    def _columns_set_aside(self) -> set[int]:
        aside = set()
        for column in (*self.options.drop_col, *self.options.of_transactions().values()):
            with suppress(UsageError):  # the layout's reader will say so
                aside.add(find_column(self.titles, column, ""))
        return aside

    @cached_property
    def body(self) -> list[list[str]]:
        """The words of each row but the first, without gaps."""
        filled = self.rows.keep_values(self.rows.values != self.cells.blank)
        words = self._words[filled.values].tolist()
        return [words[start:end] for start, end in pairwise(filled.starts.tolist())]

    @cached_property
    def columns(self) -> list[list[str]]:
        """The columns of the rows, but the first, that are wide enough."""
        starts = self.rows.starts[:-1][self.rows.lengths() >= self.cells.width]
        codes = self.rows.values[np.add.outer(np.arange(self.cells.width), starts)]
        return list(self._words[codes].tolist()) if len(starts) else []

    @cached_property
    def _words(self) -> NDArray[np.object_]:
        return np.array(self.cells.words, object)

    def class_varies_within(self, keys: Sequence[int]) -> bool:
        """Whether rows that agree in these columns often differ in their class or outcome."""
        if self.options.class_or_outcome is None:
            return self.options.has_class  # an array, which has one for each row
        try:
            place = find_column(self.titles, self.options.class_or_outcome, "")
        except UsageError:  # the layout's reader will say so
            return False
        first_class: dict[tuple[str, ...], str] = {}
        rows = differing = 0
        for row in map(self._whole.text, range(1, min(len(self._whole), _SAMPLE_ROWS))):
            key = tuple(row[self.places[k]] for k in keys)
            if place < len(row) and all(key) and not is_gap_among_numbers(row[place]):
                rows += 1
                differing += first_class.setdefault(key, row[place]) != row[place]
        return differing > 2 + (rows - len(first_class)) / 10

    def names_titles(self) -> bool:
        """Whether an option names a column by a title, so that there must be a header."""
        return not all(is_integer(clean(column)) for column in self.options.named_columns())

    def first_row_is_new(self) -> bool:
        titles = [word for word in self.first if word]
        recurring = len(set(titles).intersection(chain.from_iterable(self.body)))
        numbers = sum(map(is_number, titles))
        return recurring * 5 <= len(titles) and numbers * 2 <= len(titles)

    def first_row_has_other_shapes(self) -> bool:
        """Tells whether some columns are numbered below the first row, and none in it alike."""
        signs = set()
        for first, cells in zip(self.first, self.columns, strict=False):
            shapes = {shape(word) for word in cells[:50] if word}
            if shapes and all("0" in each for each in shapes):
                signs.add(shape(first) not in shapes and not is_number(first))
        return signs == {True}

    def rows_repeat_words(self) -> bool:
        """Whether rows repeat words, as in a table of yes and no.

        A basket seldom names an item twice.
        """
        return sum(len(set(row)) < len(row) for row in self.body) * 2 > len(self.body)

    def words_wander(self) -> bool:
        """Whether words turn up in several columns, as items do and attribute values seldom do."""
        return self.wandering_share() > 0 and not self.rows_repeat_words()

    def wandering_share(self) -> float:
        """The share of the words that stand in several columns."""
        rows = self.rows
        places = np.arange(len(rows.values)) - rows.starts[:-1].repeat(rows.lengths())
        some_place = np.full(len(self.cells.words), -1)
        some_place[rows.values] = places
        wanders = np.zeros(len(some_place), bool)
        wanders[rows.values[places != some_place[rows.values]]] = True
        is_word = (some_place >= 0) & (self._words != "") & (self._words != "?")
        return float(wanders[is_word].mean()) if is_word.any() else 0

    def is_padded_at_ends(self) -> bool:
        """Whether there are empty cells, all of them at the ends of rows."""
        cells = self.cells
        filled = cells.rows.sums(cells.rows.values != cells.blank)
        return bool((filled == cells.widths)[1:].all() and (cells.widths < cells.width).any())
