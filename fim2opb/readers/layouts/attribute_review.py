"""Signs that what was read as an attribute table is a matrix, holds baskets, or is a long table."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from fim2opb.data.named_columns import CLASS
from fim2opb.data.names import all_integers
from fim2opb.data.ragged import Ints, starts_of_runs
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.lists import SEPARATORS, inside_of_literal
from fim2opb.readers.cells.tables import Column, Table
from fim2opb.readers.columns.types import TypedColumn
from fim2opb.readers.layouts import matrix
from fim2opb.readers.layouts.aside import SortedColumns, naming_columns
from fim2opb.readers.layouts.order_columns import POINTS_TO_ASK, find_columns
from fim2opb.readers.layouts.order_lines import may_hold_orders
from fim2opb.readers.layouts.review import ROWS_LOOKED_AT, separator_in
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.words import ValueWords
from fim2opb.spelling import flag

_OF_WORDS = ("category", "id", "text")
_MOST_PAIRS_TRIED = 60
_USUAL_BASKET, _LARGEST_BASKET = 50, 500  # rows for each id, on average

_ZERO = re.compile(r"(?i)0([.,]0+)?|false|no?|f")


def check(
    table: Table,
    columns: dict[int, TypedColumn],
    roles: SortedColumns,
    options: ReadRequest,
    report: Report,
) -> None:
    """Looks for signs that the data is no attribute table. The first gives the one message."""
    some = {place: _some_cells(column.cells) for place, column in columns.items()}
    if sum("?" in column.title for column in columns.values()) < 2:  # in a survey, no is an answer
        _check_for_zeros(table, some, options, report)
    of_words = {place: cells for place, cells in some.items() if columns[place].type in _OF_WORDS}
    _check_for_lists(table, of_words, report)
    for key, item in _keys_and_items(table, columns, roles, options):
        hint = naming_columns(table.titles, [("transaction_col", key), ("item_col", item)])
        report.suspect(
            f"Each row was taken as a transaction, though {table.title(key)!r} repeats. If a "
            f"row is one item of a transaction, pass {hint}."
        )
        break


def _keys_and_items(
    table: Table, columns: dict[int, TypedColumn], roles: SortedColumns, options: ReadRequest
) -> Iterator[tuple[int, int]]:
    """Yields the pairs of columns by which the table may be a long one, the likeliest first."""
    others = set(range(table.width)) - columns.keys()
    if not options.has_class and may_hold_orders([each.cells.codes for each in columns.values()]):
        found = find_columns(table, others, [], [])
        if found.points >= POINTS_TO_ASK:
            yield found.keys[0], found.items[0]
        elif found.rival and found.rival[0] != found.keys and found.is_rival_serial:
            yield found.rival[0][0], found.rival[1]
    for key, item in _ids_and_items(columns, roles):
        yield key, (find_columns(table, others, [key], []).items or [item])[0]  # no line number


def _some_cells(cells: Column) -> list[str]:
    """Spells an even sample. Of measurements it is smaller, whose words are made on demand."""
    rows = ROWS_LOOKED_AT // 10 if isinstance(cells.words, ValueWords) else ROWS_LOOKED_AT
    return [cells.words[code] for code in cells.codes[:: max(1, len(cells.codes) // rows)].tolist()]


def _check_for_zeros(
    table: Table, columns: dict[int, list[str]], options: ReadRequest, report: Report
) -> None:
    # Beside a class, a column that is no flag shows that the user has a table in mind.
    is_meant = options.has_class or options.column_type
    if is_meant and any(len(set(cells)) > 3 for cells in columns.values()):
        return
    if not any(_ZERO.fullmatch(word) for cells in columns.values() for word in set(cells)):
        return
    shares = {place: matrix.absent_share([cells]) for place, cells in columns.items()}
    absent = {place: share for place, (could_be_item, share) in shares.items() if could_be_item}
    least = len(columns) if is_meant else 0
    if len(absent) < max(2, len(columns) / 2, least) or sum(absent.values()) < 0.25 * len(absent):
        return
    for place in absent:
        for word in dict.fromkeys(columns[place]):
            if _ZERO.fullmatch(word):
                example = f"{table.title(place)}={word}"
                report.suspect(
                    f"Many items say that something is absent, as {example!r} does. If each such "
                    "column is an item, pass `--input-format matrix`; if not, "
                    "`--input-format table`."
                )
                return


def _check_for_lists(table: Table, columns: dict[int, list[str]], report: Report) -> None:
    for place, cells in columns.items():
        words = list({word for word in cells if word})
        separator = separator_in(words)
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


def _ids_and_items(
    columns: dict[int, TypedColumn], roles: SortedColumns
) -> Iterator[tuple[int, int]]:
    """Yields pairs of columns: ids that repeat, and values that repeat but never within an id."""
    may_name = [
        place
        for place, column in columns.items()
        if (column.type in _OF_WORDS or (column.type == "number" and _are_whole(column)))
        and 1 < len(column.cells.words) < len(column.cells.codes)
    ]
    likeness = {place: _likeness_to_an_id(columns[place]) for place in may_name}
    keys = sorted(may_name, key=likeness.__getitem__, reverse=True)
    items = sorted(may_name, key=lambda place: _are_whole(columns[place]))
    tried = 0
    for key in keys:
        codes = columns[key].cells.codes
        is_titled, is_in_runs, count = likeness[key]
        if len(codes) > count * (_LARGEST_BASKET if is_titled or is_in_runs else _USUAL_BASKET):
            continue
        is_taken = np.arange(count) % -(-len(codes) // ROWS_LOOKED_AT) == 0
        rows = np.flatnonzero(is_taken[codes])  # whole transactions
        positive = roles.named.get(CLASS)
        if positive is not None and _pairs(codes[rows], positive[rows] * 1) < 0.9 * _pairs(
            codes[rows]
        ):
            continue  # a transaction has one class
        for item in (place for place in items if place != key):
            if columns[item].type == "number" and not (is_titled or is_in_runs):
                continue
            if (tried := tried + 1) > _MOST_PAIRS_TRIED:
                return
            is_likely = is_titled or (is_in_runs and len(columns) == 2 and count >= 10)
            is_sure_key = is_likely and key == min(columns) and columns[item].type != "number"
            if _never_repeats_within(codes[rows], columns[item].cells.codes[rows], is_sure_key):
                yield key, item


def _are_whole(column: TypedColumn) -> bool:
    return all_integers(column.cells.words[:50])


def _likeness_to_an_id(column: TypedColumn) -> tuple[bool, bool, int]:
    """Whether it is titled so, whether equal values stand together, and how many there are."""
    is_titled = any(re.fullmatch(each, column.title) for each in (titles.ID, titles.CUSTOMER))
    top = column.cells.codes[:ROWS_LOOKED_AT]
    runs = len(starts_of_runs(top))
    is_in_runs = len(top) > runs * 1.2 and runs < 1.2 * len(set(top.tolist()))
    return is_titled, is_in_runs, len(column.cells.words)


def _pairs(codes: Ints, others: Ints | None = None) -> int:
    """How many pairs of rows agree on the codes, and on the others too."""
    keys = codes if others is None else codes.astype(np.int64) << 32 | others
    counts = np.unique(keys, return_counts=True)[1]
    return int((counts * (counts - 1) // 2).sum())


def _never_repeats_within(keys: Ints, items: Ints, is_sure_key: bool) -> bool:
    """Tells whether no item repeats within one key, or far more seldom than by chance."""
    rows, repeats = len(keys), _pairs(keys, items)
    if is_sure_key and repeats <= 0.1 * rows:
        return True
    by_chance = _pairs(keys) * _pairs(items) / max(1, rows * (rows - 1) // 2)
    is_rare = by_chance >= 3 and repeats <= (by_chance - 3) / 5
    # A designed experiment has each pair once.
    return is_rare and len(set(keys.tolist())) * len(set(items.tolist())) != rows
