"""Large rectangular text. Its top and its last line may be margins; Arrow reads the rest."""

from __future__ import annotations

import io
import os
from typing import IO

from fim2opb.errors import Fim2opbError, InputError
from fim2opb.readers import margins
from fim2opb.readers.cells import Cells
from fim2opb.readers.containers import quoting
from fim2opb.readers.containers.comments import has_marked_line
from fim2opb.readers.interpret import Declared, decide
from fim2opb.readers.layouts import long
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Report
from fim2opb.readers.source import has_lone_carriage_return, to_utf8

HEAD_BYTES = 1 << 15


def _last_line(stream: IO[bytes]) -> tuple[int, bytes]:
    """Where it starts, and the line. It is empty if it may lie within quotes."""
    size = stream.seek(0, os.SEEK_END)
    stream.seek(max(0, size - HEAD_BYTES))
    tail = stream.read()
    start = tail.rstrip(b"\r\n ").rfind(b"\n") + 1
    line = tail[start:] if start and tail.count(b'"', start) % 2 == 0 else b""
    return size - len(line), line


def split_if_rectangular(text: bytes, separator: str) -> Cells | None:
    """Through Arrow. None if the rows below the top differ in length."""
    from fim2opb.readers.containers.arrow_csv import Irregular, TextTable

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


def plain_text(part: bytes, separator: str) -> bytes | None:
    """With LF line ends. None for what the general reader would decode, mend or refuse."""
    try:
        text, encoding = to_utf8(part)
    except InputError:
        return None
    if encoding != "UTF-8" or has_lone_carriage_return(part) or has_marked_line(text):
        return None
    return text if quoting.has_regular_quotes(text, separator) else None


def open_if_long(
    stream: IO[bytes], separator: str, options: ReadOptions, report: Report, is_raw: bool = False
) -> Declared | None:
    """If the top is that of a long table, only the columns that it needs are read.

    A raw stream has not been decoded and checked, so that is done to each part.
    """
    stream.seek(0)
    text, trial = quoting.read_records(stream, HEAD_BYTES), Report()
    try:
        head = Cells.of(quoting.records(to_utf8(text)[0], separator))
        layout, cells, has_header = decide(head, separator, options, trial)
        if layout != "long" or len(cells) < 3:
            return None
        top = cells.grid(has_header, separator)
        places = long.columns_in_use(top, options)
    except Fim2opbError:
        return None  # the whole file may show more than its top
    width = int(cells.rows.lengths()[-1])
    if top.width != cells.width or width < top.width:  # a column is empty at the top
        return None
    from fim2opb.readers.containers.arrow_csv import Irregular, TextTable

    def checked(part: bytes) -> bytes:
        if (plain := plain_text(part, separator)) is None:
            raise Irregular
        return plain

    start = sum(len(line) + 1 for line in text.split(b"\n")[: int(top.lines[0]) - 1])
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
        body.load(width, places)
    except Irregular:
        return None
    body.titles, body.width, body.decimal = top.titles, top.width, top.decimal
    report.adopt(trial)
    report.details.append("with a header" if has_header else "no header")
    return Declared("long", body, options)
