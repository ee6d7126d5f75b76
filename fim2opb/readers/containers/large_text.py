"""Large rectangular text, read by Arrow on all cores. Its top and its last line may be margins."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import pyarrow as pa
from pyarrow import csv

from fim2opb.data.database import Database
from fim2opb.data.ragged import Int64
from fim2opb.errors import Fim2opbError
from fim2opb.readers import margins
from fim2opb.readers.cells import Cells
from fim2opb.readers.containers import quoting
from fim2opb.readers.containers.arrow import text_column
from fim2opb.readers.interpret import decide, read_table, usual_decimal
from fim2opb.readers.layouts import long
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Report
from fim2opb.readers.tables import Column, Table

_HEAD_BYTES = 1 << 17
_BLOCK_BYTES = 4 << 20


class _Body(Table):
    """The records between two offsets. Raises `pa.ArrowInvalid` unless they are a rectangle."""

    def __init__(
        self, text: bytes, span: slice, separator: str, width: int, places: Iterable[int]
    ) -> None:
        self._text, self._span = text, span
        self.titles, self.width, self.decimal = None, width, usual_decimal(separator)
        wanted = [str(place) for place in places]
        table = csv.read_csv(
            pa.py_buffer(memoryview(text)[span]),
            csv.ReadOptions(column_names=[*map(str, range(width))], block_size=_BLOCK_BYTES),
            csv.ParseOptions(delimiter=separator, newlines_in_values=b'"' in text),
            csv.ConvertOptions(
                include_columns=wanted,
                column_types=dict.fromkeys(wanted, pa.dictionary(pa.int32(), pa.string())),
                check_utf8=False,
            ),
        )
        self.row_count = table.num_rows
        self._columns = {int(name): text_column(table[name]) for name in wanted}

    def column(self, place: int) -> Column:
        return self._columns[place]

    @cached_property
    def lines(self) -> Int64:
        above = self._text.count(b"\n", 0, self._span.start)
        return quoting.lines_of_records(self._text[self._span]) + above

    def position(self, row: int) -> str:
        return f"line {self.lines[row]}"


def _head(text: bytes, separator: str) -> tuple[Cells, int]:
    end = quoting.end_of_record(text, 0, _HEAD_BYTES)
    return Cells.of(quoting.records(text[:end], separator)), end


def _start_of_last_line(text: bytes) -> int:
    """Or the end, if that line may lie within quotes."""
    end = len(text)
    while end and text[end - 1] in b"\n ":
        end -= 1
    start = text.rfind(b"\n", 0, end) + 1
    return len(text) if text.count(b'"', start) % 2 else start


def split_if_rectangular(text: bytes, separator: str) -> Cells | None:
    head, start = _head(text, separator)
    end = max(start, _start_of_last_line(text))
    widths = set(head.rows.lengths()[len(head) // 2 :].tolist())
    if len(widths) != 1 or start == end:
        return None
    try:
        body = _Body(text, slice(start, end), separator, max(widths), range(max(widths)))
    except pa.ArrowInvalid:
        return None
    above = text.count(b"\n", 0, end)
    tail = Cells.of((line + above, row) for line, row in quoting.records(text[end:], separator))
    return head.followed_by(Cells.of_table(body, body.lines)).followed_by(tail)


def read_if_long(
    text: bytes, separator: str, options: ReadOptions, report: Report
) -> Database | None:
    """If the top is that of a long table, only the columns that it needs are read."""
    head, _ = _head(text, separator)
    trial = Report()
    try:
        layout, cells, has_header = decide(head, separator, options, trial)
        if layout != "long" or len(cells) < 3:
            return None
        top = cells.grid(has_header)
        places = long.columns_in_use(top, options)
    except Fim2opbError:
        return None  # the whole file may show more than its top
    width = int(cells.rows.lengths()[-1])
    if top.width != cells.width or width < top.width:  # a column is empty at the top
        return None

    start = 0
    for _ in range(int(top.lines[0]) - 1):
        start = text.index(b"\n", start) + 1
    end = _start_of_last_line(text)
    last_rows = [row for _, row in quoting.records(text[end:], separator) if row]
    if last_rows and margins.is_total_row([word.strip() for word in last_rows[0]]):
        trial.details.append("1 row of totals skipped")
    else:
        end = len(text)
    try:
        body = _Body(text, slice(start, end), separator, width, places)
    except pa.ArrowInvalid:
        return None
    body.titles, body.width = top.titles, top.width
    report.adopt(trial)
    report.details.append("with a header" if has_header else "no header")
    return read_table("long", body, options, report)
