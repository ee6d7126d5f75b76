"""Delimited text as a stream: a long table or baskets, plain or packed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import IO

import numpy as np

from fim2opb import compiled
from fim2opb.data.database import Database
from fim2opb.data.packed_rows import LineStore, PackedRows
from fim2opb.data.ragged import Int64
from fim2opb.pipeline import map_in_order
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.containers import delimited, large_text, quoting
from fim2opb.readers.containers.text_table import Irregular
from fim2opb.readers.layouts import margins, review
from fim2opb.readers.layouts.interpret import TextRows
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.streams.lines import LineSieve
from fim2opb.readers.streams.long_table import LongTable, Part, gather

_BYTES_OF_LINES = 4 << 20
_BYTES_OF_BASKETS = 16 << 20  # more, since each part's words become Python's


class TextStream:
    """Text that is read once, from its start. `share_done` tells how far that has come."""

    def __init__(self, stream: IO[bytes], name: str, share_done: Callable[[], float]) -> None:
        self._stream, self._name, self._share_done = stream, name, share_done
        self._head = quoting.read_records(stream, large_text.HEAD_BYTES)

    def database(
        self, options: ReadRequest, report: Report, tell: Callable[[float], None]
    ) -> Database | None:
        """Reads it, if its top settles that it is a long table or baskets."""
        text = delimited.plain_head(self._head, self._name, options, report)
        if text is None:
            return None
        self._separator = text.separator
        trial, top = Report(), None
        if text.separator != " ":
            top = large_text.settled_top(self._head, text.separator, options, trial)
        if top is None:
            return self._baskets(text, options, report, tell)
        if top.layout != "long":
            return None
        report.adopt(trial)
        place = len(report.details)
        report.details.append("with a header" if top.has_header else "no header")
        table, self._has_totals = LongTable(top.grid, options, report), False
        parts = (
            Part(partial(self._tokens, part, top.width, table.places), self._share_done())
            for part in self._parts(top.start, _BYTES_OF_LINES)
        )
        gathered = gather(parts, table.plan, [False] * len(table.places), tell)
        report.details[place:place] = ["1 row of totals skipped"] * self._has_totals
        return table.database(gathered)

    def _parts(self, start: int, size: int) -> Iterator[bytes]:
        """Yields whole records from an offset in the head on, but for a last row of totals."""
        part = self._head[start:]
        while (following := quoting.read_records(self._stream, size)).strip():
            yield part
            part = following
        if following and self._stream.read(1):
            raise Irregular("it has a long run of empty lines")
        end = part.rstrip(b"\r\n ").rfind(b"\n") + 1
        is_whole = part.count(b'"', end) % 2 == 0
        rows = quoting.records(large_text.checked(part[end:] * is_whole), self._separator)
        self._has_totals = margins.is_total_row([word.strip() for _, row in rows for word in row])
        yield part[:end] if self._has_totals else part

    def _tokens(self, part: bytes, width: int, places: list[int], sieve: LineSieve) -> list[Int64]:
        cells = compiled.native.cut_columns(
            large_text.checked(part), self._separator, width, places
        )
        if cells is None:
            raise Irregular("its lines differ in length, or have stray quotes")
        return [tokens.of(*own) for tokens, own in zip(sieve.tokens, cells, strict=True)]

    def _baskets(
        self,
        text: delimited.Text,
        options: ReadRequest,
        report: Report,
        tell: Callable[[float], None],
    ) -> Database | None:
        """Reads the head as if it were all. If that only cuts it into items, the rest follows."""
        trial, cells = Report(), delimited.split(text)
        if not len(cells) or delimited.unwrapped(cells, options):
            return None
        head = TextRows(cells, text.separator).database(options, trial)
        if trial.layout_name != "basket" or head.ids or trial.details or trial.warnings:
            return None
        trial.lines = None
        report.adopt_outcome(trial)
        store, code_of = LineStore(), dict[str, int]()
        unseen = [mark for mark in b"\t;,|" if text.separator == " " and mark not in self._head]
        for cells in map_in_order(partial(self._cells, unseen), self._parts(0, _BYTES_OF_BASKETS)):
            codes = np.array([code_of.setdefault(w, len(code_of)) for w in cells.words], np.int32)
            numbers = np.arange(len(store), len(store) + len(cells), dtype=np.int32)
            store.add(numbers, cells.rows.with_values(codes[cells.rows.values]), len(code_of))
            tell(self._share_done())
        if self._has_totals:
            raise Irregular("its last line may be a row of totals")
        rows = PackedRows(store, np.arange(len(code_of), dtype=np.int32))
        database = Database.from_words(list(code_of), rows)
        if options.input_format is None:
            review.check_items(database, report)
        return database

    def _cells(self, unseen: list[int], part: bytes) -> Cells:
        text = large_text.checked(part)
        if any(mark in text for mark in unseen):
            raise Irregular("it has another separator further down")
        if b'"' in text and not quoting.has_regular_quotes(text, self._separator):
            raise Irregular("it has stray quotes")
        return delimited.split(delimited.Text(text, self._separator, {}))
