"""Rows of unequal length in two arrays (CSR), and bulk operations on them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fim2opb import compiled
from fim2opb.quantities import show_units

Int32 = NDArray[np.int32]
Int64 = NDArray[np.int64]
Ints = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]


def starts_of(lengths: Sequence[int] | Ints | Mask) -> Int64:
    """Finds where rows of these lengths begin, and then where the last ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.asarray(lengths, np.int64).cumsum(out=starts[1:])
    return starts


def starts_of_runs(values: Ints) -> Ints:
    """The places where a value differs from the one before it."""
    return np.flatnonzero(
        np.concatenate([np.ones(len(values[:1]), bool), values[1:] != values[:-1]])
    )


def ranks(keep: Mask) -> Int32:
    """Numbers the true places from 0, and gives the others -1."""
    numbers: Int32 = keep.cumsum(dtype=np.int32) * keep - 1
    return numbers


def rising_order(values: Floats) -> Int64:
    """Orders the places of floats that are not NaN, as a stable argsort does in thrice the time.

    It sorts integers that have a float's first bits and then its place, and settles the few ties.
    """
    bits, place_bits = (values + 0.0).view(np.int64), len(values).bit_length()  # which has no -0
    keys = bits ^ (bits >> 63 & np.iinfo(np.int64).max)  # negative floats fall as their bits rise
    keys &= -1 << place_bits
    keys |= np.arange(len(values))
    keys.sort()
    order: Int64 = keys & (1 << place_bits) - 1
    keys >>= place_bits
    is_tied = keys[1:] == keys[:-1]
    (tied,) = (np.append(is_tied, False) | np.append(False, is_tied)).nonzero()
    order[tied] = order[tied][np.argsort(values[order[tied]], kind="stable")]
    return order


def runs_from(firsts: Ints, lengths: Ints) -> Int64:
    """Joins runs of numbers: for each k, the `lengths[k]` that count up from `firsts[k]`."""
    starts = starts_of(lengths)
    numbers: Int64 = np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], lengths)
    return numbers


class Ragged:
    """A list of rows of integers, in two arrays. Row r is `values[starts[r]:starts[r + 1]]`."""

    __slots__ = ("starts", "values")

    def __init__(self, starts: ArrayLike, values: ArrayLike) -> None:
        self.starts: Int64 = np.asarray(starts, dtype=np.int64)
        self.values: Int32 = np.asarray(values, dtype=np.int32)

    @classmethod
    def of(cls, rows: Iterable[Sequence[int]]) -> Ragged:
        rows = list(rows)
        return cls(starts_of([len(row) for row in rows]), np.fromiter(chain(*rows), np.int32))

    @classmethod
    def of_arrays(cls, rows: Sequence[Ints]) -> Ragged:
        """Makes rows of arrays, which is quicker than `of` if they are long."""
        values = np.concatenate([np.zeros(0, np.int32), *rows])
        return cls(starts_of([len(row) for row in rows]), values)

    @classmethod
    def single_row(cls, values: Sequence[int] | Ints) -> Ragged:
        """Makes one row of all the values."""
        return cls([0, len(values)], values)

    @classmethod
    def singles(cls, values: Ints) -> Ragged:
        """Makes a row of each value."""
        return cls(np.arange(len(values) + 1), values)

    @classmethod
    def from_native(cls, rows: compiled.native.Rows) -> Ragged:
        return cls(rows.starts, rows.values)

    @classmethod
    def from_pairs(cls, rows: Ints, values: Ints, count: int) -> Ragged:
        """Makes `count` rows from pairs: `values[k]` goes to row `rows[k]`, and order is kept."""
        lengths = np.bincount(rows, minlength=count)
        keys = rows.astype(np.uint16) if count <= 1 << 16 else rows  # which get a radix sort
        return cls(starts_of(lengths), values[np.argsort(keys, kind="stable")])

    @classmethod
    def from_columns(cls, rows_of_value: Sequence[Ints], count: int) -> Ragged:
        """Makes `count` rows from columns: the value v goes to the rows `rows_of_value[v]`."""
        values = np.repeat(np.arange(len(rows_of_value)), [len(rows) for rows in rows_of_value])
        return cls.from_pairs(
            np.concatenate([np.zeros(0, np.int64), *rows_of_value]), values, count
        )

    @classmethod
    def join(cls, parts: Sequence[Ragged]) -> Ragged:
        parts = parts or [cls([0], [])]
        lengths = np.concatenate([part.lengths() for part in parts])
        return cls(starts_of(lengths), np.concatenate([part.values for part in parts]))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, row: int) -> Int32:
        return self.values[self.starts[row] : self.starts[row + 1]]

    def lengths(self) -> Int64:
        return self.starts[1:] - self.starts[:-1]

    def value_count(self) -> int:
        return len(self.values)

    def parts(self) -> Iterator[Ragged]:
        """Yields the rows in their order. Rows that are put aside come some at a time."""
        yield self

    def row_of_values(self) -> Int64:
        return np.repeat(np.arange(len(self)), self.lengths())

    def sums(self, amounts: Ints | Mask) -> Int64:
        """Adds up, row by row, an array that runs parallel to `values`."""
        totals = starts_of(amounts)[self.starts]
        return totals[1:] - totals[:-1]

    def tolist(self) -> list[list[int]]:
        values = self.values.tolist()
        return [values[start:end] for start, end in pairwise(self.starts.tolist())]

    def arrays(self) -> list[Int32]:
        """Gives each row as a view."""
        return [self.values[start:end] for start, end in pairwise(self.starts.tolist())]

    def sorted(self) -> Ragged:
        """Puts each row in rising order, without repeats. No value may be negative."""
        return self.renumber(np.arange(self.values.max(initial=0) + 1, dtype=np.int32))

    def has(self, sought: Ragged) -> Mask:
        """Tells for each value of `sought` whether the same row here has it. Rows must rise."""
        keys, wanted = (each.row_of_values() << 32 | each.values for each in (self, sought))
        is_there: Mask = np.append(keys, -1)[np.searchsorted(keys, wanted)] == wanted
        return is_there

    def numbered(self) -> Int32:
        """Gives equal rows one number, in order of first appearance."""
        return RowNumbers().of(self)

    def frozensets(self, labels: Sequence[Hashable]) -> list[frozenset[Hashable]]:
        if compiled.AVAILABLE:
            return compiled.native.frozensets(self, list(labels))
        return [frozenset([labels[value] for value in row]) for row in self.tolist()]

    def tuples(self, labels: Sequence[Hashable]) -> list[tuple[Hashable, ...]]:
        if compiled.AVAILABLE:
            return compiled.native.tuples(self, list(labels))
        return [tuple([labels[value] for value in row]) for row in self.tolist()]

    def places(self, rows: Ints) -> tuple[Int64, Int64]:
        """The starts of the selected rows, and where their values are in `values`."""
        lengths = self.starts[rows + 1] - self.starts[rows]
        return starts_of(lengths), runs_from(self.starts[rows], lengths)

    def take(self, rows: Ints) -> Ragged:
        starts, places = self.places(rows)
        return Ragged(starts, self.values[places])

    def in_parts(self, rows: int) -> Iterator[Ragged]:
        for first in range(0, len(self), rows):
            starts = self.starts[first : first + rows + 1]
            yield Ragged(starts - starts[0], self.values[starts[0] : starts[-1]])

    def with_ending(self, ending: Sequence[int]) -> Ragged:
        """Every row goes on with these values."""
        if not ending:
            return self
        ends = np.repeat(self.starts[1:], len(ending))
        values = np.insert(self.values, ends, np.tile(ending, len(self)))
        return Ragged(self.starts + np.arange(len(self) + 1) * len(ending), values)

    def beside(self, right: Ragged) -> Ragged:
        """Continues each row with the same row of `right`."""
        lengths = np.column_stack([self.lengths(), right.lengths()]).ravel()
        is_left = np.repeat(np.tile([True, False], len(self)), lengths)
        values = np.empty(len(is_left), np.int32)
        values[is_left], values[~is_left] = self.values, right.values
        return Ragged(self.starts + right.starts, values)

    def with_values(self, values: Ints) -> Ragged:
        """Puts other values in the same places."""
        return Ragged(self.starts, values)

    def keep_values(self, keep: Mask) -> Ragged:
        return Ragged(starts_of(keep)[self.starts], self.values[keep])

    def counts(self, count: int, weights: Int64 | None = None) -> Int64:
        """How often each of `count` values occurs. A row counts as often as its weight says."""
        if weights is not None:
            return np.bincount(self.values, weights.repeat(self.lengths()), count).astype(np.int64)
        if compiled.AVAILABLE:  # NumPy would first widen them all
            return compiled.native.count_values(self, count)
        return np.bincount(self.values, minlength=count)

    def transposed(self, count: int) -> Ragged:
        """Lists, for each of `count` values, the rows that hold it."""
        if compiled.AVAILABLE:
            return Ragged.from_native(compiled.native.transpose_rows(self, count))
        return Ragged.from_pairs(self.values, self.row_of_values(), count)

    def renumber(self, mapping: Int32) -> Ragged:
        """Maps the values and drops negative ones. Rows come out rising, without repeats."""
        if compiled.AVAILABLE:
            return Ragged.from_native(compiled.native.renumber_rows(self, mapping))
        mapped = mapping[self.values]
        keys = np.unique((self.row_of_values() << 32 | mapped)[mapped >= 0])
        return Ragged.from_pairs(keys >> 32, keys & 0xFFFFFFFF, len(self))


NO_ROWS = Ragged([0], [])


class RowNumbers:
    """Numbers distinct rows in order of first appearance, over any number of tables."""

    def __init__(self) -> None:
        self._native = compiled.native.Vocabulary() if compiled.AVAILABLE else None
        self._numbers: dict[tuple[int, ...], int] = {}
        self._count = 0

    def of(self, rows: Ragged) -> Int32:
        """Returns the number of each row."""
        if self._native is not None:
            as_bytes = np.ascontiguousarray(rows.values).view(np.uint8)
            return self._native.number_all(as_bytes, 4 * rows.starts)
        known = self._numbers
        return np.array([known.setdefault(tuple(r), len(known)) for r in rows.tolist()], np.int32)

    def are_new(self, rows: Ragged) -> Mask:
        """Tells for each row whether this method sees it for the first time."""
        highest = np.maximum.accumulate(np.concatenate([[self._count - 1], self.of(rows)]))
        self._count = int(highest[-1]) + 1
        is_new: Mask = highest[1:] > highest[:-1]
        return is_new


class Spans(NamedTuple):
    """A view of parts of a `Ragged`'s rows, with no copy: row r is `values[begins[r]:ends[r]]`."""

    begins: Int64
    ends: Int64
    values: Int32

    @classmethod
    def of(cls, rows: Ragged) -> Spans:
        """The whole of each row."""
        return cls(rows.starts[:-1], rows.starts[1:], rows.values)

    def ragged(self) -> Ragged:
        """The same rows, one after another."""
        lengths = self.ends - self.begins
        starts = starts_of(lengths)
        if starts[-1] == len(self.values):
            return Ragged(starts, self.values)
        return Ragged(starts, self.values[runs_from(self.begins, lengths)])


class Pieces:
    """Byte strings that a `Field` picks by number."""

    _PADDING = bytes(16)  # the C++ side copies 16 bytes at a time

    def __init__(self, pieces: Sequence[bytes]) -> None:
        self.joined = b"".join(pieces) + self._PADDING
        self.starts = starts_of([len(piece) for piece in pieces])

    @classmethod
    def from_joined(cls, joined: bytes, starts: Int64) -> Pieces:
        made = cls([joined])
        made.starts = starts
        return made

    def tolist(self) -> list[bytes]:
        return [self.joined[start:end] for start, end in pairwise(self.starts.tolist())]


class Field(NamedTuple):
    """A part of every line: `head`, and the words that a row numbers less their last `trim` bytes.

    An array in place of spans gives each row one word.
    """

    head: bytes
    rows: Spans | Ints
    words: Pieces
    trim: int = 0

    def texts(self) -> list[bytes]:
        """Writes the field's text for each row."""
        words = self.words.tolist()
        rows = self.rows.ragged() if isinstance(self.rows, Spans) else self.rows[:, None]
        joined = (b"".join([words[value] for value in row]) for row in rows.tolist())
        return [self.head + text[: -self.trim or None] for text in joined]


class NumberField(NamedTuple):
    """A part of every line: `head`, and a row's number over 10^decimals, with all its digits."""

    head: bytes
    numbers: Int64
    decimals: int

    def texts(self) -> list[bytes]:
        """Writes the field's text for each row."""
        return [self.head + show_units(n, self.decimals).encode() for n in self.numbers.tolist()]


def join_fields(fields: Sequence[Field | NumberField], count: int) -> bytes:
    """Writes `count` lines, each with its fields one after another."""
    if not compiled.AVAILABLE:
        return b"".join(chain.from_iterable(zip(*(each.texts() for each in fields), strict=True)))
    plain: list[Any] = []
    for field in fields:
        if isinstance(field, NumberField):
            plain.append(field)
            continue
        head, rows, words, trim = field
        begins, ends, values = rows if isinstance(rows, Spans) else (None, None, rows)
        plain.append((head, begins, ends, values, words.joined, words.starts, trim))
    return compiled.native.join_fields(plain, count)


def join_rows(
    rows: Ragged, words: Pieces, tails: Pieces, tail_of_row: Ints, head: bytes = b"", trim: int = 0
) -> bytes:
    """Writes lines of two fields: the words that a row numbers, and its tail."""
    fields = [Field(head, Spans.of(rows), words, trim), Field(b"", tail_of_row, tails)]
    return join_fields(fields, len(rows))


def distinct(values: Ints) -> tuple[list[int], Ints]:
    """Gives the distinct values and each one's place, as `np.unique` does.

    It needs no sort where the values lie close.
    """
    if len(values) and int(values.max()) - (low := int(values.min())) < 4 * len(values):
        above = values - low
        present = np.bincount(above) > 0
        return (np.flatnonzero(present) + low).tolist(), ranks(present).take(above)
    unique, inverse = np.unique(values, return_inverse=True)
    return unique.tolist(), inverse
