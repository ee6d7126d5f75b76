"""Rectangular text, parsed by Arrow part by part, on several cores."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from typing import IO, Any

import pyarrow as pa
from pyarrow import csv

from fim2opb.data.ragged import Int64
from fim2opb.readers.containers import quoting
from fim2opb.readers.containers.arrow_text import TextColumn
from fim2opb.readers.source import LONGEST_LINE
from fim2opb.readers.tables import Column, Table

Check = Callable[[bytes], bytes]
_PART_BYTES = 1 << 20
_MOST_THREADS = 4  # more would wait for the numbering of words


class Irregular(Exception):
    """The text needs the general reader."""


class TextTable(Table):
    """The records of a stream between two offsets.

    Text that is not yet checked comes with `check`, which sees each part before Arrow does.
    """

    def __init__(
        self, stream: IO[bytes], span: range, separator: str, check: Check | None = None
    ) -> None:
        self._stream, self._span, self._separator, self._check = stream, span, separator, check
        self._columns: dict[int, Column] = {}
        self.titles, self.width, self.row_count = None, 0, 0

    def load(self, width: int, places: Iterable[int]) -> None:
        """Raises `Irregular` unless every record has `width` cells."""
        self.width = width
        rows = len(self._span) // (4 * width)  # generous: pages that stay empty cost nothing
        columns = {str(place): TextColumn(rows) for place in places}
        for part in self._parsed_parts(list(columns)):
            self.row_count += part.num_rows
            for name, column in columns.items():
                column.extend(part[name])
        self._columns = {int(name): columns.pop(name).finish() for name in list(columns)}

    def _parsed_parts(self, wanted: list[str]) -> Iterator[Any]:
        """Arrow would cut quoted text on one thread, and hold all that it has parsed."""
        threads = min(pa.cpu_count(), _MOST_THREADS)
        pending: deque[Future[Any]] = deque()
        self._stream.seek(self._span.start)
        with ThreadPoolExecutor(threads) as pool:
            while (left := self._span.stop - self._stream.tell()) > 0:
                part = self._next_part()[:left]
                pending.append(pool.submit(self._parse, part, wanted))
                if len(pending) > 2 * threads or not part:
                    yield pending.popleft().result()
            yield from (future.result() for future in pending)

    def _next_part(self) -> bytes:
        if self._check is None:
            return quoting.read_records(self._stream, _PART_BYTES)
        # The check will refuse a part that ends within quotes.
        return self._stream.read(_PART_BYTES) + self._stream.readline(LONGEST_LINE + 1)

    def _checked(self, part: bytes) -> bytes:
        return self._check(part) if self._check else part

    def _parse(self, part: bytes, wanted: list[str]) -> Any:
        part, names = self._checked(part), [*map(str, range(self.width))]
        types = dict.fromkeys(wanted, pa.string())
        try:
            return csv.read_csv(
                pa.py_buffer(part),
                csv.ReadOptions(column_names=names, block_size=len(part) + 1, use_threads=False),
                csv.ParseOptions(delimiter=self._separator, newlines_in_values=True),
                csv.ConvertOptions(include_columns=wanted, column_types=types, check_utf8=False),
                memory_pool=pa.system_memory_pool(),  # which keeps its pages for the next part
            )
        except pa.ArrowInvalid:
            raise Irregular from None

    def column(self, place: int) -> Column:
        return self._columns[place]

    @cached_property
    def lines(self) -> Int64:
        self._stream.seek(0)
        above = self._stream.read(self._span.start).count(b"\n")
        return quoting.lines_of_records(self._checked(self._stream.read(len(self._span)))) + above

    def position(self, row: int) -> str:
        return f"line {self.lines[row]}"
