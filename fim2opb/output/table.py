"""Columns as people read them, with rounded numbers: for terminals, notebooks and reports."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from fim2opb.output.columns import Column, Items, Labels, Style, Texts, Transactions
from fim2opb.output.spelling import shown_name


class Shown(NamedTuple):
    """A column as text. `numbers` are the unrounded values, and None for a column of names."""

    title: str
    cells: list[str]
    numbers: list[float] | None = None


Table = list[Shown]


def table_of(columns: Sequence[Column]) -> Table:
    """Turns the columns of `View.TABLE` into text."""
    return [_shown(column) for column in columns]


def rows_of(table: Table, rows: slice) -> Table:
    """Cuts some rows out of a table."""
    return [Shown(title, cells[rows], numbers and numbers[rows]) for title, cells, numbers in table]


def _shown(column: Column) -> Shown:
    if isinstance(column, Items):
        rows = column.spans.ragged()
        names = {k: shown_name(column.database.names[k]) for k in set(rows.values.tolist())}
        return Shown(column.title, [", ".join([names[k] for k in row]) for row in rows.tolist()])
    if isinstance(column, Labels):
        used, places = column.used()
        return Shown(column.title, [shown_name(used[place]) for place in places.tolist()])
    if isinstance(column, Texts):
        return Shown(column.title, column.cells)
    if isinstance(column, Transactions):
        cells = [", ".join(shown_name(str(each)) for each in ids) for ids in column.each()]
        return Shown(column.title, cells)
    values = column.each().tolist()
    if column.style is Style.AMOUNT:
        exact = (Decimal(value).scaleb(-column.decimals) for value in column.values.tolist())
        return Shown(column.title, [f"{amount:,f}" for amount in exact], values)
    if column.style is Style.DURATION:
        return Shown(column.title, _durations(values), values)
    pattern = _pattern(column.style, values)
    return Shown(column.title, [format(v, pattern) if v == v else "" for v in values], values)


def _durations(values: list[float]) -> list[str]:
    """Writes seconds as `1d 02:30:00`. Only short ones get decimals."""
    longest = max((abs(value) for value in values if value == value), default=0)
    if longest < 60:
        pattern = _pattern(Style.MEASURED, values)
        return [f"{value:{pattern}} s" if value == value else "" for value in values]

    def clock(value: float) -> str:
        minutes, seconds = divmod(round(abs(value)), 60)
        days, hours = divmod(minutes // 60, 24)
        start = "-" * (value < 0) + f"{days}d " * (days > 0)
        return f"{start}{hours:02}:{minutes % 60:02}:{seconds:02}"

    return [clock(value) if value == value else "" for value in values]


def _pattern(style: Style, values: list[float]) -> str:
    """All numbers of a column alike, so that they line up."""
    if style is Style.SHARE:
        return ".1%"
    if style is Style.MEASURED:
        known = [value for value in values if math.isfinite(value)] or [0]
        most = max(map(abs, known)) or 1
        # Values that lie close together get more, so that they differ.
        scale = min(most, 100 * (max(known) - min(known)) or most)
        decimals = 3 - math.floor(math.log10(max(scale, most / 1e9)))
        return f"z,.{max(0, decimals)}f" if -12 < decimals < 9 else ".3e"
    if style is Style.ROUNDED:  # small values get more decimals
        least = min((abs(value) for value in values if value and math.isfinite(value)), default=1)
        return ".1e" if least < 1e-4 else ",.4f" if least < 0.01 else ",.3f"
    if not values or isinstance(values[0], int):
        return ","
    decimals = max(len(f"{value:.6f}".rstrip("0").partition(".")[2]) for value in values)
    return f"z,.{decimals}f"
