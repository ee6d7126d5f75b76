"""A table in aligned columns, for a terminal."""

from __future__ import annotations

from itertools import zip_longest

from fim2opb.output.table import Table

_GAP = "  "
_NARROWEST = 16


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

    def render(self, table: Table) -> bytes:
        if not table[0].cells:
            return b""
        rooms = self._rooms(table)
        columns = [
            [[column.title], *(_wrapped(cell, room) for cell in column.cells)]
            for column, room in zip(table, rooms, strict=True)
        ]
        needed = [max(_width(line) for cell in column for line in cell) for column in columns]
        widths = list(map(max, needed, self._widths or needed))
        rows = list(zip(*columns, strict=True))[widths == self._widths :]
        self._widths = widths
        lines = (
            self._line(table, line) for row in rows for line in zip_longest(*row, fillvalue="")
        )
        return "".join(lines).encode()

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
