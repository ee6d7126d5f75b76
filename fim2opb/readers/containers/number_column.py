"""A long column of text that is mostly different numbers. It is stored without that text."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fim2opb import compiled
from fim2opb.data.names import are_clean
from fim2opb.data.ragged import Floats, rising_order
from fim2opb.readers.cells.tables import Column
from fim2opb.readers.containers.text_column import MOST_OTHER_WORDS, Strings
from fim2opb.readers.values.words import MANY_VALUES, ValueWords

Parsed = tuple[Floats, NDArray[np.uint32]]  # each cell's value, and its spelling
_MOSTLY = 0.9


def decimal_mark_of(first_words: Sequence[str], cells: int) -> str:
    """Names the decimal mark, if the top of a column has mostly different numbers with one."""
    for mark in ".," if compiled.AVAILABLE and 2 * len(first_words) > cells else "":
        numbers = [word for word in first_words if re.fullmatch(rf"-?\d+[{mark}]\d+", word)]
        if len(numbers) > _MOSTLY * len(first_words):
            return mark
    return ""


class NumberColumn:
    """A column that grows part by part. Any cell's text comes back, should it be no number."""

    has_mostly_new_words = False  # which would call for a thread of its own

    def __init__(self, expected_rows: int, mark: str) -> None:
        self._speller, self._mark = compiled.native.NumberSpeller(mark), mark
        self._values, self._spellings = np.empty(expected_rows), np.empty(expected_rows, np.uint32)
        self._rows = 0

    def prepared(self, strings: Strings) -> Parsed:
        """Reads some cells. Several threads may do so at once."""
        return self._speller.read(*strings)

    def expect_times(self, factor: float) -> None:
        """Does nothing, since it has its room already."""

    def extend(self, parsed: Parsed) -> None:
        """Adds further cells."""
        end = self._rows + len(parsed[0])
        if end > len(self._values):
            self._values = np.resize(self._values, 2 * end)
            self._spellings = np.resize(self._spellings, 2 * end)
        self._values[self._rows : end], self._spellings[self._rows : end] = parsed
        self._rows = end

    def finish(self) -> Column:
        """Makes the column, whose words rise in value. Sorting finds the equal ones."""
        values, spellings = self._values[: self._rows], self._spellings[: self._rows]
        del self._values, self._spellings
        values[np.isnan(values)] = np.inf  # which no plain number is
        order = rising_order(values)
        values, spellings = values.take(order), spellings.take(order)
        is_tied = values[1:] == values[:-1]
        if (is_tied & (spellings[1:] != spellings[:-1])).any():  # such as 1.5 and 1.50
            (tied,) = (np.append(is_tied, False) | np.append(False, is_tied)).nonzero()
            settled = tied[np.lexsort((spellings[tied], values[tied]))]
            order[tied], values[tied], spellings[tied] = (
                order[settled],
                values[settled],
                spellings[settled],
            )
        is_new = np.append(True, ~is_tied | (spellings[1:] != spellings[:-1]))
        codes = np.empty(self._rows, np.int32)
        codes[order] = is_new.cumsum(dtype=np.int32) - 1
        if not is_new.all():
            values, spellings = values[is_new], spellings[is_new]
        others = int(np.searchsorted(values, np.inf))
        values[others:] = np.nan

        def spell(word: int, speller: compiled.native.NumberSpeller = self._speller) -> str:
            return speller.word(values.item(word), spellings.item(word))

        if len(values) >= MANY_VALUES and len(values) - others <= MOST_OTHER_WORDS:
            words = ValueWords(values, spell, mark=self._mark)
            if are_clean(list(words.others.values())):
                return Column(codes, words)
        # In the order of their first cells, as in any other column of words.
        by_first_cell = np.argsort(np.minimum.reduceat(order, np.flatnonzero(is_new)))
        return Column.of_words(
            np.argsort(by_first_cell)[codes], [*map(spell, by_first_cell.tolist())]
        )
