"""What single words mean: gaps, infinities and truth values. Also words that are made on demand."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import Any, TypeVar, overload

import numpy as np

from fim2opb.data.ragged import Floats, Mask

MANY_VALUES = 1_000  # from here, a column's words are worth making on demand
_MARKS = {"na", "n/a", "n.a.", "nan", "nat", "null", "#n/a", "<na>", "\\n"}
# These are often real names too, so among words they draw no note.
_WEAK_MARKS = {"", "?", "none", "nil", "missing", "-", "--", "–", "—", "."}
_ALL_MARKS = _MARKS | _WEAK_MARKS
_INFINITIES = {sign + word for sign in ("", "+", "-") for word in ("inf", "infinity")}
_YES = ("1", "true", "yes", "y", "t", "x", "ja", "wahr", "oui", "vrai", "si", "sí", "verdadero")
_NO = ("0", "false", "no", "n", "f", "nein", "falsch", "non", "faux", "falso")
T = TypeVar("T")


def is_mark_of_a_gap(word: str) -> bool:
    """Tells whether programs write it for a missing value, as they do `NA` and `null`."""
    return word.lower() in _MARKS and word not in ("Na", "Nan", "Nat")


def is_gap_among_numbers(word: str) -> bool:
    """Tells whether it is a missing value among numbers, dates, or the two values of a class."""
    return word.lower() in _ALL_MARKS


def is_infinity(word: str) -> bool:
    """Tells whether it is `inf` or `infinity`, with any sign."""
    return word.lower() in _INFINITIES


def truth_of(word: str) -> bool | None:
    """Reads a way to say yes or no. Returns None for any other word."""
    text = word.lower().removesuffix(".0")
    return True if text in _YES else False if text in _NO else None


class OnDemand(Sequence[T]):
    """A sequence whose entries are made when they are asked for."""

    def __init__(self, length: int, make: Callable[[int], T]) -> None:
        self._places, self._make = range(length), make

    def __len__(self) -> int:
        return len(self._places)

    @overload
    def __getitem__(self, place: int) -> T: ...
    @overload
    def __getitem__(self, place: slice) -> list[T]: ...
    def __getitem__(self, place: int | slice) -> T | list[T]:
        if isinstance(place, slice):
            return list(map(self._make, self._places[place]))
        return self._make(self._places[place])

    def __iter__(self) -> Iterator[T]:
        return map(self._make, self._places)


class ValueWords(OnDemand[str]):
    """The distinct words of a column whose values are known already, so that few need be made.

    `floats` are numbers with this decimal `mark`, or dates as seconds. They are NaN for the few
    words that are neither, such as the empty one; `others` has those, by place.
    """

    def __init__(
        self, floats: Floats, spell: Callable[[int], str], type: str = "number", mark: str = "."
    ) -> None:
        super().__init__(len(floats), spell)
        self.floats, self.type, self.mark = floats, type, mark
        self.others = {place: spell(place) for place in np.flatnonzero(np.isnan(floats)).tolist()}

    def __contains__(self, word: object) -> bool:
        return word in self.others.values() if word == "" else super().__contains__(word)

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """Finds a word, and one of the others at once."""
        places = [place for place, word in self.others.items() if word == value]
        return places[0] if places else super().index(value, start)


def words_where(words: Sequence[str], keep: Mask) -> Sequence[str]:
    """Picks the marked words, without making any that are on demand."""
    if not isinstance(words, ValueWords):
        return list(compress(words, keep.tolist()))
    if keep.all():
        return words
    places = np.flatnonzero(keep)
    return ValueWords(words.floats[places], lambda k: words[places[k]], words.type, words.mark)


def odd_words(words: Sequence[str], test: Callable[[str], bool]) -> Mask:
    """Marks the words that pass a test which no number or date passes."""
    if not isinstance(words, ValueWords):
        return np.fromiter(map(test, words), bool, len(words))
    passes = np.zeros(len(words), bool)
    passes[list(words.others)] = list(map(test, words.others.values()))
    return passes
