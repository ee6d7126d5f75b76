"""Large rectangular text. Its top and its last line may be margins; the rest is cut in bulk."""

from __future__ import annotations

import io
import os
from typing import IO, NamedTuple

import numpy as np

from fim2opb.errors import Fim2opbError, InputError
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.cells import Cells, Grid
from fim2opb.readers.cells.tables import Table
from fim2opb.readers.containers import orange, quoting
from fim2opb.readers.containers.comments import has_marked_line
from fim2opb.readers.containers.error_cells import may_have_error_cells
from fim2opb.readers.containers.text_table import Irregular, TextTable
from fim2opb.readers.files.source import has_lone_carriage_return, to_utf8
from fim2opb.readers.layouts import long, margins
from fim2opb.readers.layouts.interpret import Declared, decide
from fim2opb.readers.layouts.order_columns import guess_columns
from fim2opb.readers.layouts.sample import are_values
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.words import odd_words

HEAD_BYTES = 1 << 15


def _last_line(stream: IO[bytes]) -> tuple[int, bytes]:
    """Finds where the last line starts, and the line. It is empty if it may lie within quotes."""
    size = stream.seek(0, os.SEEK_END)
    stream.seek(max(0, size - HEAD_BYTES))
    tail = stream.read()
    start = tail.rstrip(b"\r\n ").rfind(b"\n") + 1
    line = tail[start:] if start and tail.count(b'"', start) % 2 == 0 else b""
    return size - len(line), line


def split_if_rectangular(text: bytes, separator: str) -> Cells | None:
    """Cuts a text into cells, column by column.

    Returns None if the rows below the top differ in length.
    """
    stream = io.BytesIO(text)
    top = quoting.read_records(stream, HEAD_BYTES)
    head = Cells.of(quoting.records(top, separator))
    end, last_line = _last_line(stream)
    widths = set(head.rows.lengths()[len(head) // 2 :].tolist())
    if len(widths) != 1 or end <= len(top):
        return None
    body = TextTable(stream, range(len(top), end), separator)
    try:
        body.load(max(widths), range(max(widths)))
    except Irregular:
        return None
    above = text.count(b"\n", 0, end)
    tail = Cells.of((line + above, row) for line, row in quoting.records(last_line, separator))
    return head.followed_by(Cells.of_table(body, body.lines)).followed_by(tail)


def plain_text(part: bytes) -> bytes | None:
    """Gives a part with LF line ends.

    Returns None for what the general reader would decode, mend or refuse.
    """
    try:
        text, encoding = to_utf8(part)
    except InputError:
        return None
    is_plain = encoding == "UTF-8" and not (has_lone_carriage_return(part) or has_marked_line(text))
    return text if is_plain and not may_have_error_cells(text) else None


def checked(part: bytes) -> bytes:
    """Gives a part with LF line ends, or raises `Irregular` if it is not plain."""
    if (plain := plain_text(part)) is None:
        raise Irregular("it has comments, a spreadsheet's errors, or another encoding than UTF-8")
    return plain


class Top(NamedTuple):
    """The first rows of a long or an attribute table, which settle how all are read."""

    layout: str
    grid: Grid
    has_header: bool
    width: int  # in cells, with any empty columns at the end
    start: int  # of the first row, in bytes


def settled_top(text: bytes, separator: str, options: ReadRequest, trial: Report) -> Top | None:
    """Reads the first records of a text. Returns None if later ones may show more."""
    try:
        head = Cells.of(quoting.records(to_utf8(text)[0], separator))
        layout, cells, has_header = decide(head, separator, options, trial)
        if layout not in ("long", "table") or len(cells) < 3 or trial.warnings:
            return None
        top = cells.grid(has_header, separator)
        if layout == "table" and (trial.doubts or not _stays_a_table(head, top, options)):
            return None
        if layout == "long" and _orders_may_repeat_later(top, options):
            return None
    except Fim2opbError:
        return None
    width = int(cells.rows.lengths()[-1])
    if top.width != cells.width or width < top.width:  # a column is empty at the top
        return None
    start = sum(len(line) + 1 for line in text.split(b"\n")[: int(top.lines[0]) - 1])
    return Top(layout, top, has_header, width, start)


def open_by_columns(
    stream: IO[bytes], separator: str, options: ReadRequest, report: Report, is_raw: bool = False
) -> Declared | None:
    """Opens a stream column by column, if its top settles that it is a long or an attribute table.

    Of a long one, only the columns that it needs are read.

    A raw stream has not been decoded and checked, so that is done to each part.
    """
    stream.seek(0)
    text, trial = quoting.read_records(stream, HEAD_BYTES), Report()
    if (settled := settled_top(text, separator, options, trial)) is None:
        return None
    layout, top, has_header, width, start = settled
    try:
        places = long.columns_in_use(top, options) if layout == "long" else range(top.width)
    except Fim2opbError:
        return None  # the whole file may show more than its top
    end, last_line = _last_line(stream)
    try:
        last_row = [
            word.strip()
            for _, row in quoting.records(checked(last_line), separator)
            for word in row
        ]
        if margins.is_total_row(last_row):
            trial.details.append("1 row of totals skipped")
        else:
            end += len(last_line)
        body = TextTable(stream, range(start, end), separator, checked if is_raw else None)
        body.head = top
        body.load(width, places)
    except (Irregular, InputError):
        return None
    body.titles, body.width, body.decimal = top.titles, top.width, top.decimal
    if layout == "table" and _has_rows_to_drop(body):
        return None
    report.adopt(trial)
    report.details.append("with a header" if has_header else "no header")
    return Declared(layout, body, options)


def _orders_may_repeat_later(top: Table, options: ReadRequest) -> bool:
    """Tells whether a column that is titled as the order has had one line for each so far."""
    orders = () if options.transaction_col else titles.titled(top.titles, titles.ORDER)
    return any(len(top.column(place).words) > 0.85 * top.row_count for place in orders)


def _stays_a_table(head: Cells, top: Table, options: ReadRequest) -> bool:
    """Whether no later rows could make it another layout."""
    if not top.titles or all(guess_columns(top.titles)) or top.width < 3:
        return False
    is_told = options.input_format or options.of_transactions() or options.is_for_attributes()
    has_numbers = any(are_values(top.column(place).words) for place in range(top.width))
    return bool(is_told or has_numbers) and not orange.open_tab(head, options, Report())


def _has_rows_to_drop(body: Table) -> bool:
    """Tells whether there are empty rows, further headers or totals, for the general reader."""
    columns = [body.column(place) for place in range(body.width)]
    if all(odd_words(c.words, body.title(p).__eq__).any() for p, c in enumerate(columns)):
        return True
    has_gaps = all("" in column.words for column in columns)
    if has_gaps and np.logical_and.reduce([column.gaps() for column in columns]).any():
        return True
    last = [column.words[column.codes[-1]] for column in columns]
    return margins.is_total_row(last) or margins.sums_the_rows_above(last, columns.__getitem__)
