"""Looks at the outcome of a reading for signs of a misread. Each sign comes with its remedy."""

from __future__ import annotations

import re

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.names import all_integers
from fim2opb.readers import titles
from fim2opb.readers.layouts import matrix
from fim2opb.readers.layouts.columns import naming_columns
from fim2opb.readers.lists import SEPARATORS, inside_of_literal
from fim2opb.readers.numeric import is_number
from fim2opb.readers.reading import Report
from fim2opb.readers.tables import Table
from fim2opb.spelling import flag

_ROWS_LOOKED_AT = 2000
_END_OF_LIST = r"""^[\[{(]['"]|['"][\]})]$"""


def check_items(database: Database, report: Report) -> None:
    """Items that nearly all occur once, and hold separators, are whole baskets."""
    if all_integers(database.names) or not database.names:
        return
    names = list(database.names[:: max(1, len(database.names) // _ROWS_LOOKED_AT)])
    separator = _separator_in(names)
    if separator and (np.bincount(database.rows.values) == 1).mean() >= 0.7:
        example = next(name for name in names if separator in name)
        report.suspect(
            f"Most items occur once and hold {separator!r}, as {example[:60]!r} does, so each "
            f"may be a whole basket. If so, pass {flag('item_separator', SEPARATORS[separator])}."
        )
    elif 2 * sum(bool(re.search(_END_OF_LIST, name)) for name in names) > len(names):
        report.suspect(
            f"Most items hold brackets and quotes, as {max(names)[:60]!r} does, so lists may have "
            "been cut apart. If so, put each list in double quotes, or save the data as JSON."
        )


def _separator_in(names: list[str]) -> str | None:
    """One that half of the names hold."""
    names = [name for name in names if not is_number(name)]
    best = max(",;|\t", key=lambda separator: sum(separator in name for name in names))
    return best if names and 2 * sum(best in name for name in names) >= len(names) > 2 else None


def check_attributes(table: Table, places: list[int], report: Report) -> None:
    """For signs that a table is a matrix, holds baskets, or is a long one."""
    step = max(1, table.row_count // _ROWS_LOOKED_AT)
    columns = {}
    for place in places:
        column = table.column(place)
        columns[place] = [column.words[code] for code in column.codes[::step].tolist()]
    _check_for_zeros(table, columns, report)
    _check_for_lists(table, columns, report)
    _check_for_repeated_ids(table, places, report)


def _check_for_zeros(table: Table, columns: dict[int, list[str]], report: Report) -> None:
    could_be_items, absent = matrix.absent_share(list(columns.values()))
    if could_be_items < max(2, len(columns) / 2) or absent < 0.25:
        return
    for place, cells in columns.items():
        zeros = [word for word in cells if re.fullmatch(r"(?i)0([.,]0+)?|false|no?|f", word)]
        if zeros:
            example = f"{table.title(place)}={zeros[0]}"
            report.suspect(
                f"Many items say that something is absent, as {example!r} does. If each such "
                "column is an item, pass `--input-format matrix`; if not, `--input-format table`."
            )
            return


def _check_for_lists(table: Table, columns: dict[int, list[str]], report: Report) -> None:
    for place, cells in columns.items():
        words = list({word for word in cells if word})
        separator = _separator_in(words)
        if not separator or len(words) < 0.7 * len(cells):
            continue
        lengths = {word.count(separator) for word in words}
        if len(lengths) > 2 or all(inside_of_literal(word) is not None for word in words):
            hint = naming_columns(table.titles, [("item_col", place)])
            report.suspect(
                f"The values of {table.title(place)!r} hold {separator!r} and seldom repeat, so "
                f"each may be a whole basket. If so, pass {hint} "
                f"{flag('item_separator', SEPARATORS[separator])}."
            )


def _check_for_repeated_ids(table: Table, places: list[int], report: Report) -> None:
    """An id that repeats, beside a column that never repeats within it, makes a long table."""
    keys = titles.titled(table.titles, titles.ID) + titles.titled(table.titles, titles.CUSTOMER)
    if len(places) < 2 or places[0] not in keys or table.is_unique(places[0]):
        return
    key = table.column(places[0])

    def pairs(place: int) -> int:
        column = table.column(place)
        return len(np.unique(key.codes.astype(np.int64) * len(column.words) + column.codes))

    def is_measured(place: int) -> bool:
        is_id = re.search(r"(?i)(id|code|no|nr)$", table.title(place))
        return not is_id and all(map(is_number, filter(None, table.column(place).words[:50])))

    others = [place for place in places[1:] if not is_measured(place)] or places[1:2]
    items = max(others, key=pairs)
    if pairs(items) >= 0.9 * table.row_count and not table.is_unique(items):
        hint = naming_columns(table.titles, [("transaction_col", places[0]), ("item_col", items)])
        report.suspect(
            f"Each row was taken as a transaction, though {table.title(places[0])!r} repeats. If a "
            f"row is one item of a transaction, pass {hint}."
        )
