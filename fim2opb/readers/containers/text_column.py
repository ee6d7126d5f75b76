"""Numbers the words of a column of text, part by part."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fim2opb import compiled
from fim2opb.data.names import are_clean
from fim2opb.data.ragged import Int32, Ints
from fim2opb.readers.cells.tables import Column
from fim2opb.readers.values.words import MANY_VALUES, ValueWords

_MOST_WORDS_EXPECTED = 250_000  # beyond these, a wrong guess would cost much memory
MOST_OTHER_WORDS = 20  # such as the empty one and NA


class Strings(NamedTuple):
    """Many strings in two arrays. String k is `characters[starts[k]:starts[k + 1]]`, in UTF-8."""

    characters: NDArray[np.uint8]
    starts: Ints

    @classmethod
    def of_arrow(cls, array: Any) -> Strings:
        """Views Arrow's strings, with no copy. The array has no nulls, and is not empty."""
        _, offsets, characters = array.buffers()
        kind: Any = np.int64 if str(array.type) == "large_string" else np.int32
        starts = np.frombuffer(offsets, kind, array.offset + len(array) + 1)[array.offset :]
        return cls(np.frombuffer(characters or b"", np.uint8), starts)


class TextColumn:
    """A column of text that grows part by part.

    Arrow's own dictionaries take longer than its parsing does, most of all for ids.
    """

    def __init__(self, expected_rows: int) -> None:
        self._native = compiled.native.Vocabulary() if compiled.AVAILABLE else None
        self._number: dict[str, int] = {}
        self._codes, self._rows = np.empty(expected_rows, np.int32), 0

    @property
    def has_mostly_new_words(self) -> bool:
        """Whether most cells so far have been unlike all before them."""
        return self._native is not None and 2 * len(self._native) > self._rows

    def prepared(self, strings: Strings) -> Strings:
        """Gives cells as `extend` takes them. Numbering must go in order, so it waits for that."""
        return strings

    def expect_times(self, factor: float) -> None:
        """Makes room for so many times the present cells, if they are all but unique."""
        if self._native is not None and len(self._native) > 0.99 * self._rows:
            self._native.expect_times(min(factor, _MOST_WORDS_EXPECTED / max(1, self._rows)))

    def extend(self, strings: Strings) -> None:
        """Adds further cells."""
        codes = self._numbered(strings)
        if self._rows + len(codes) > len(self._codes):
            self._codes = np.resize(self._codes, 2 * self._rows + len(codes))
        self._codes[self._rows : self._rows + len(codes)] = codes
        self._rows += len(codes)

    def _numbered(self, strings: Strings) -> Int32:
        if self._native is not None:
            return self._native.number_all(*strings)
        text, number = strings.characters.data, self._number
        words = (str(text[start:end], "utf-8") for start, end in pairwise(strings.starts.tolist()))
        return np.array([number.setdefault(word, len(number)) for word in words], np.int32)

    def finish(self) -> Column:
        """Makes the column. Many different numbers are read at once, and never become strings."""
        if self._native is not None and (numbers := _as_numbers(self._native)):
            return Column(self._codes[: self._rows], numbers)
        words = self._native.words() if self._native is not None else list(self._number)
        return Column.of_words(self._codes[: self._rows], words)


def _as_numbers(words: compiled.native.Vocabulary) -> ValueWords | None:
    """Reads the words as numbers, if nearly all are plain ones with a decimal mark.

    Whole ones are often ids.
    """
    if len(words) < MANY_VALUES:
        return None
    some = "".join(map(words.word, range(MOST_OTHER_WORDS)))
    if not (mark := "." if "." in some else "," if "," in some else ""):
        return None
    floats = words.plain_numbers(mark, most_others=MOST_OTHER_WORDS)
    numbers = None if floats is None else ValueWords(floats, words.word, mark=mark)
    return numbers if numbers and are_clean(list(numbers.others.values())) else None
