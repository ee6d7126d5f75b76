"""Rectangular text, cut into columns part by part, on several cores."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from operator import methodcaller
from typing import IO, Any

import numpy as np

from fim2opb import compiled
from fim2opb.data.ragged import Int64
from fim2opb.limits import threads_for_reading
from fim2opb.pipeline import map_in_order
from fim2opb.readers.cells.tables import Column, Table
from fim2opb.readers.containers import quoting
from fim2opb.readers.containers.number_column import NumberColumn, decimal_mark_of
from fim2opb.readers.containers.text_column import Strings, TextColumn
from fim2opb.readers.files.source import LONGEST_LINE

Check = Callable[[bytes], bytes]
_PART_BYTES = 1 << 20
Growing = TextColumn | NumberColumn


class Irregular(Exception):
    """The data needs the general reader. A message, if any, completes "... since"."""


class TextTable(Table):
    """The records of a stream between two offsets.

    Text that is not yet checked comes with `check`, which sees each part first.
    """

    def __init__(
        self, stream: IO[bytes], span: range, separator: str, check: Check | None = None
    ) -> None:
        self._stream, self._span, self._separator, self._check = stream, span, separator, check
        self._columns: dict[int, Column] = {}
        self.head: Table | None = None
        self.titles, self.width, self.row_count = None, 0, 0

    def load(self, width: int, places: Iterable[int]) -> None:
        """Raises `Irregular` unless every record has `width` cells."""
        self.width = width
        rows = len(self._span) // (4 * width)  # generous: pages that stay empty cost nothing
        columns = {place: self._growing_column(place, rows) for place in places}
        with ThreadPoolExecutor(threads_for_reading()) as pool:
            for count, part in self._cut_parts(columns):
                is_first = not self.row_count
                self.row_count += count
                # Only a column of ever new words is slow enough to pay for another thread.
                numbering = []
                for column, cells in zip(columns.values(), part, strict=True):
                    if column.has_mostly_new_words:
                        numbering.append(pool.submit(methodcaller("extend", cells), column))
                    else:
                        column.extend(cells)
                for future in numbering:
                    future.result()
                if is_first:
                    parts = len(self._span) / _PART_BYTES
                    list(pool.map(methodcaller("expect_times", parts), columns.values()))
            finished = pool.map(lambda place: columns.pop(place).finish(), places := list(columns))
            self._columns = dict(zip(places, finished, strict=True))

    def _growing_column(self, place: int, rows: int) -> Growing:
        mark = self.head and decimal_mark_of(self.head.column(place).words, self.head.row_count)
        return NumberColumn(rows, mark) if mark else TextColumn(rows)

    def _cut_parts(self, columns: dict[int, Growing]) -> Iterator[tuple[int, list[Any]]]:
        """Yields the number of rows and the columns of each part. Few parts are held at a time."""
        self._stream.seek(self._span.start)
        return map_in_order(lambda part: self._cut(part, columns), self._parts())

    def _parts(self) -> Iterator[bytes]:
        while (left := self._span.stop - self._stream.tell()) > 0 and (part := self._next_part()):
            yield part[:left]

    def _next_part(self) -> bytes:
        if self._check is None:
            return quoting.read_records(self._stream, _PART_BYTES)
        # The check will refuse a part that ends within quotes.
        start = self._stream.tell()
        self._stream.seek(start + _PART_BYTES)
        size = _PART_BYTES + len(self._stream.readline(LONGEST_LINE + 1))
        self._stream.seek(start)
        return self._stream.read(size)  # in one piece, which spares a copy

    def _checked(self, part: bytes) -> bytes:
        return self._check(part) if self._check else part

    def _cut(self, part: bytes, columns: dict[int, Growing]) -> tuple[int, list[Any]]:
        cut = compiled.native.cut_columns if compiled.AVAILABLE else _cut_by_arrow
        cells = cut(self._checked(part), self._separator, self.width, list(columns))
        if cells is None:
            raise Irregular
        pairs = zip(columns.values(), cells, strict=True)
        return len(cells[0][1]) - 1, [column.prepared(Strings(*own)) for column, own in pairs]

    def top(self, rows: int) -> Table:
        """Gives the rows that settled the layout, since not every column may have been loaded."""
        assert self.head
        self.head.emptied = self.emptied
        return self.head.top(rows)

    def read_column(self, place: int) -> Column:
        return self._columns[place]

    @cached_property
    def lines(self) -> Int64:
        self._stream.seek(0)
        above = self._stream.read(self._span.start).count(b"\n")
        return quoting.lines_of_records(self._checked(self._stream.read(len(self._span)))) + above

    def position(self, row: int) -> str:
        return f"line {self.lines[row]}"


def _cut_by_arrow(
    text: bytes, separator: str, width: int, places: list[int]
) -> list[Strings] | None:
    import pyarrow as pa
    from pyarrow import csv

    if not text.strip(b"\n"):
        return [Strings(np.zeros(0, np.uint8), np.zeros(1, np.int32))] * len(places)
    if not quoting.has_regular_quotes(text, separator):  # which Arrow would read without a word
        return None
    names, wanted = list(map(str, range(width))), list(map(str, places))
    types = dict.fromkeys(wanted, pa.string())
    try:
        table = csv.read_csv(
            pa.py_buffer(text),
            csv.ReadOptions(column_names=names, block_size=len(text) + 1, use_threads=False),
            csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            csv.ConvertOptions(include_columns=wanted, column_types=types, check_utf8=False),
            memory_pool=pa.system_memory_pool(),  # which keeps its pages for the next part
        )
    except pa.ArrowInvalid:
        return None
    return [Strings.of_arrow(column.combine_chunks()) for column in table.columns]
