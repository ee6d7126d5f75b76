"""Quotes in delimited text. They are read once they are regular."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from typing import IO

import numpy as np

from fim2opb import compiled
from fim2opb.data.ragged import Int64
from fim2opb.errors import InputError
from fim2opb.readers.files.source import LONGEST_LINE, line_at

QUOTED = rb'"[^"]*+(?:""[^"]*+)*+"'
_QUOTE, _NEWLINE = ord('"'), ord("\n")
_BYTES_AT_ONCE = 1 << 18


def _blocks(text: bytes) -> Iterator[tuple[int, np.ndarray]]:
    whole = np.frombuffer(text, np.uint8)
    for start in range(0, len(whole), _BYTES_AT_ONCE):
        yield start, whole[start : start + _BYTES_AT_ONCE]


def has_regular_quotes(text: bytes, separator: str) -> bool:
    """Whether every quote opens a cell, closes one, or is doubled within one."""
    if compiled.AVAILABLE:
        return compiled.native.has_regular_quotes(text, separator)
    whole = np.frombuffer(text, np.uint8)
    is_edge = np.zeros(256, bool)
    is_edge[[ord(separator), _QUOTE, _NEWLINE]] = True
    is_open = 0
    for start, block in _blocks(text):
        quotes = np.flatnonzero(block == _QUOTE) + start
        # Clipped, a quote at either end of the text is its own neighbour.
        before = whole.take(quotes[is_open::2] - 1, mode="clip")
        after = whole.take(quotes[1 - is_open :: 2] + 1, mode="clip")
        if not (is_edge.take(before).all() and is_edge.take(after).all()):
            return False
        is_open = (is_open + len(quotes)) % 2
    return not is_open


def with_regular_quotes(text: bytes, separator: str) -> bytes:
    """Mends a text's quotes.

    People put spaces around a quoted cell, and quotes into a bare one, as in 12" pizza.
    """
    if separator == " ":
        text = re.sub(rb"(?<!\S)(%s)(?!\S)|\t" % QUOTED, lambda found: found[1] or b" ", text)
    if has_regular_quotes(text, separator):
        return text
    ends = re.escape(separator.encode()) + b"\n"
    pad = {" ": b"", "\t": b" *"}.get(separator, b"[ \t]*")
    cell = rb'(?<![^%s])(?:%s(%s)%s(?![^%s])|([^%s"]*+"[^%s]*+))' % (
        ends, pad, QUOTED, pad, ends, ends, ends,
    )  # fmt: skip

    def regular(found: re.Match[bytes]) -> bytes:
        if found[1]:
            return found[1]
        if found[2].lstrip().startswith(b'"') and found[2].count(b'"') % 2:
            raise InputError(
                f"line {line_at(text, found.start())} opens a quote that is not closed at the end "
                "of a cell. Close it, and double any in a name."
            )
        return b'"%s"' % found[2].replace(b'"', b'""')

    return re.sub(cell, regular, text)


def with_double_quotes(text: bytes, separator: str, sample: bytes) -> bytes | None:
    """Turns single quotes into double ones.

    Returns None unless many lines of the sample have a cell in single quotes, as Weka writes them.
    """
    if b"'" not in sample or separator == " " or re.search(rb"[\[{(]'", sample):
        return None
    ends = re.escape(separator.encode()) + b"\n"
    single = rb"(?<![^%s]) *'((?:\\.|''|[^'\n]|'(?! *(?![^%s])))*+)' *(?![^%s])" % (
        ends,
        ends,
        ends,
    )
    lines = [line for line in re.sub(QUOTED, b"", sample).split(b"\n") if line]
    if sum(bool(re.search(single, line)) for line in lines) < max(2, len(lines) / 5):
        return None

    def doubled(found: re.Match[bytes]) -> bytes:
        if found[1] is None:
            return found[0]
        return b'"%s"' % re.sub(rb"[\\']'", b"'", found[1]).replace(b'"', b'""')

    return re.sub(rb"(?<![^%s]) *%s|%s" % (ends, QUOTED, single), doubled, text)


def read_records(stream: IO[bytes], size: int) -> bytes:
    """Reads about `size` bytes, to the end of a record; unless its quote is never closed."""
    parts = [stream.read(size), stream.readline(LONGEST_LINE)]
    quotes = sum(int(np.count_nonzero(np.frombuffer(part, np.uint8) == _QUOTE)) for part in parts)
    room = LONGEST_LINE
    while quotes % 2 and room > 0 and (line := stream.readline(room)):
        parts.append(line)
        quotes, room = quotes + line.count(b'"'), room - len(line)
    return b"".join(parts)


def lines_of_records(text: bytes) -> Int64:
    """Finds the line on which each record begins, but for empty ones."""
    ends, lines, is_open, line = [np.array([-1])], [np.array([0])], 0, 0
    for start, block in _blocks(text + b"\n"):
        breaks, quotes = np.flatnonzero(block == _NEWLINE), np.flatnonzero(block == _QUOTE)
        outside = np.flatnonzero((np.searchsorted(quotes, breaks) + is_open) % 2 == 0)
        ends.append(breaks[outside] + start)
        lines.append(outside + line + 1)
        is_open, line = (is_open + len(quotes)) % 2, line + len(breaks)
    begins: Int64 = np.concatenate(lines)[:-1][np.diff(np.concatenate(ends)) > 1] + 1
    return begins


def records(text: bytes, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each with the line on which it begins."""
    import csv

    csv.field_size_limit(max(LONGEST_LINE, csv.field_size_limit()))
    reader = csv.reader(
        io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="\n"), delimiter=separator
    )
    line = 1
    try:
        for row in reader:
            yield line, [word for word in row if word] if separator == " " else row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line} cannot be read ({error}). Mend its quotes.") from None
