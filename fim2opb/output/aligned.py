"""A table in aligned columns, for a terminal."""

from __future__ import annotations

import time
from itertools import zip_longest
from typing import Any

from fim2opb.formats.files import ResultFile
from fim2opb.output.columns import Texts, View
from fim2opb.output.table import Table, rows_of, table_of
from fim2opb.output.writer import Answer

_GAP = "  "
_NARROWEST = 16
# A table's first rows wait for others, so that its columns need not widen later.
_ROWS_ALIGNED_TOGETHER = 5_000
_SECONDS_WAITED, _SECONDS_FOR_A_WHOLE_LIST = 0.5, 3
_SPARE_FOR_TEXT, _SPARE_FOR_A_NUMBER = 20, 2


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _wrapped(cell: str, width: int) -> list[str]:
    """Breaks between items only. A further line is indented."""
    if _width(cell) <= width:
        return [cell]
    first, *others = cell.split(", ")
    lines = [first]
    for name in others:
        is_within_quotes = lines[-1].replace('\\"', "").count('"') % 2
        if is_within_quotes or _width(f"{lines[-1]}, {name},") <= width:
            lines[-1] += f", {name}"
        else:
            lines[-1] += ","
            lines.append(f"  {name}")
    return lines


class AlignedText:
    """Takes a table in parts. Where a part needs wider columns, the titles come again."""

    def __init__(self, screen_width: int | None) -> None:
        self._screen_width = screen_width
        self._widths: list[int] = []

    def render(self, table: Table, leaves_room: bool = False) -> bytes:
        """Writes a part. If the first `leaves_room`, later ones seldom need wider columns."""
        if not table[0].cells:
            return b""
        rooms = self._rooms(table)
        columns = [
            [[column.title], *(_wrapped(cell, room) for cell in column.cells)]
            for column, room in zip(table, rooms, strict=True)
        ]
        needed = [max(_width(line) for cell in column for line in cell) for column in columns]
        if leaves_room and not self._widths:
            needed = self._with_room(needed)
        widths = list(map(max, needed, self._widths or needed))
        rows = list(zip(*columns, strict=True))[widths == self._widths :]
        self._widths = widths
        lines = (
            self._line(table, line) for row in rows for line in zip_longest(*row, fillvalue="")
        )
        return "".join(lines).encode()

    def _with_room(self, needed: list[int]) -> list[int]:
        widths = [width + _SPARE_FOR_A_NUMBER for width in needed]
        left = (self._screen_width or 1000) - sum(widths) - len(_GAP) * len(widths)
        if left < 0:
            return needed
        widths[0] += min(left, _SPARE_FOR_TEXT)
        return widths

    def _rooms(self, table: Table) -> list[int]:
        """Finds, for each column, the width at which its cells wrap."""
        rooms = [max(map(_width, [column.title, *column.cells])) for column in table]
        texts = [place for place, column in enumerate(table) if column.numbers is None]
        while self._screen_width and sum(rooms) + len(_GAP) * len(rooms) > self._screen_width:
            widest = max(texts, key=rooms.__getitem__)
            if rooms[widest] <= _NARROWEST:
                break
            rooms[widest] = min(rooms[widest], self._screen_width) - 1
        return rooms

    def _line(self, table: Table, cells: tuple[str, ...]) -> str:
        padded = []
        for column, cell, width in zip(table, cells, self._widths, strict=True):
            padding = " " * (width - _width(cell))
            padded.append(cell + padding if column.numbers is None else padding + cell)
        return _GAP.join(padded).rstrip() + "\n"


class AlignedStream:
    """Writes batches as one table while they come, and holds them back for a moment at most.

    A list that comes slowly first gets a few seconds in which to become whole.
    """

    def __init__(self, answer: Answer, file: ResultFile, screen_width: int | None) -> None:
        self._answer, self._file, self._text = answer, file, AlignedText(screen_width)
        self._waiting: list[Any] = []
        self._closing: Table = []
        wait = _SECONDS_FOR_A_WHOLE_LIST if answer.comes_slowly else _SECONDS_WAITED
        self._due = time.monotonic() + wait

    def add(self, batch: Any) -> None:
        """Takes a batch. An empty one only lets the time be looked at."""
        self._waiting += [batch] if batch.size else []
        is_full = sum(each.size for each in self._waiting) >= _ROWS_ALIGNED_TOGETHER
        if self._waiting and (is_full or time.monotonic() > self._due):
            table, closing_rows = self._take()
            cut = len(table[0].cells) - closing_rows
            self._closing = rows_of(table, slice(cut, None))
            self._write(rows_of(table, slice(cut)), leaves_room=self._answer.comes_slowly)
            self._due = time.monotonic() + _SECONDS_WAITED

    def end(self) -> None:
        """Writes all that is held back."""
        if table := self._take()[0] if self._waiting else self._closing:
            self._write(table)

    def _take(self) -> tuple[Table, int]:
        batches, self._waiting = self._waiting, []
        columns = self._answer.columns(batches, View.TABLE)
        return table_of(columns), columns[0].closing_rows if isinstance(columns[0], Texts) else 0

    def _write(self, table: Table, leaves_room: bool = False) -> None:
        self._answer.on_result()
        self._file.write(self._text.render(table, leaves_room))
        self._file.flush()
