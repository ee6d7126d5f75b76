"""Gathers the lines of a long table into transactions, once its columns are known."""

from __future__ import annotations

import re
from functools import partial
from typing import NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import ID, LABEL, WEIGHT
from fim2opb.data.ragged import Int32, Int64, Ints, Mask, Ragged, starts_of_runs
from fim2opb.data.utilities import UTILITY, Utilities
from fim2opb.errors import InputError, UsageError
from fim2opb.quantities import plural
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.lists import unpack_rows
from fim2opb.readers.cells.tables import Column, NestedValues, Table, TitledCells
from fim2opb.readers.layouts.aside import dropped_columns, naming_columns
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.role_table import Role
from fim2opb.readers.roles.reading import read_roles
from fim2opb.readers.values.numbers import parse_number
from fim2opb.readers.values.words import is_gap_among_numbers, is_mark_of_a_gap, odd_words
from fim2opb.spelling import flag


class ItemCells(NamedTuple):
    """The column of the items, and how its cells are cut."""

    place: int
    separator: str | None = None
    is_packed: bool = False  # whether a cell may hold several


def owners(table: Table, keys: list[int]) -> str:
    """Words the key columns, for the line on the input."""
    return f"a transaction for each {' and '.join(repr(table.title(key)) for key in keys)}"


def gather(
    table: Table, keys: list[int], items: ItemCells, options: ReadRequest, report: Report
) -> Database:
    """Joins the rows that agree on the keys. Without keys, each row is a transaction."""
    column = table.column(items.place)

    counts = _without_further_headers(table, [items.place, *keys], report)
    if options.skip_incomplete:
        counts = _without_incomplete(table, [*keys, items.place], counts, options, report)
    counts = _purchases(table, items.place, counts, options, report)
    if keys:
        key_columns = _keys(table, keys, counts, column, report)
        groups, first_rows = number_groups(key_columns, counts)
        ids = _ids(key_columns, first_rows)
    else:
        first_rows = np.flatnonzero(counts)
        groups, ids = np.arange(len(first_rows), dtype=np.int32), None
    if not len(first_rows):
        raise InputError("holds no transactions. Give at least one row with an item.")
    of_transactions = partial(_cells_of_transactions, table, counts, groups, first_rows)
    named = read_roles(of_transactions, options, report)

    chosen = None if counts.all() else np.flatnonzero(counts)
    if (groups[1:] < groups[:-1]).any():
        order = np.argsort(groups, kind="stable")
        groups, chosen = groups[order], order if chosen is None else chosen[order]
    bounds = np.append(starts_of_runs(groups), len(groups))
    if column.starts is None:
        baskets = Ragged(bounds, column.codes if chosen is None else column.codes[chosen])
    else:
        lists = Ragged(column.starts, column.codes)
        lists = lists if chosen is None else lists.take(chosen)
        baskets = Ragged(lists.starts[bounds], lists.values)
    words, labels, utilities = column.words, column.labels, None
    if options.utility_col:
        if items.is_packed or column.starts is not None:
            raise UsageError(
                "`--utility-col` needs one item a line, and these cells hold lists. Give each item "
                "a line of its own."
            )
        lines = np.arange(table.row_count) if chosen is None else chosen
        is_item = ~column.gaps()[lines]
        baskets, weights = baskets.keep_values(is_item), named.get(WEIGHT)
        by_line = None if weights is None else weights[groups][is_item]
        utilities = _utilities(table, lines[is_item], by_line, options, report)
    if items.is_packed and column.starts is None:
        (baskets, words), labels = unpack_rows(baskets, words, items.separator), None
    return Database.from_words(
        words, baskets, {**named, LABEL: labels, ID: ids, UTILITY: utilities}
    )


def _without_further_headers(table: Table, places: list[int], report: Report) -> Mask:
    """Marks the rows that count. Where files were joined, their headers stand among the rows."""
    is_header: Mask = np.array(True)
    for place in places:
        column = table.column(place)
        is_title = odd_words(column.words, table.title(place).__eq__)
        if not (table.titles and len(places) > 1 and column.starts is None and is_title.any()):
            return np.ones(table.row_count, bool)
        is_header = is_header & is_title[column.codes]
    if is_header.any():
        report.note_further_headers(int(is_header.sum()))
    return ~is_header


def _without_incomplete(
    table: Table, places: list[int], counts: Mask, options: ReadRequest, report: Report
) -> Mask:
    complete, lacking = counts.copy(), []
    for place in dict.fromkeys([*places, *(utilities := utility_columns(table, options))]):
        column = table.column(place)
        if column.starts is not None:
            is_gap = np.diff(column.starts) == 0
        else:
            is_nothing = is_gap_among_numbers if place in utilities else "".__eq__
            is_gap = odd_words(column.words, is_nothing)[column.codes]
        lacking += [table.title(place)] * bool((is_gap & counts).any())
        complete &= ~is_gap
    note_incomplete(int(counts.sum() - complete.sum()), lacking, report)
    return complete


def note_incomplete(lines: int, lacking: list[str], report: Report) -> None:
    """Tells of any lines that were left out for a gap in a column with one of these titles."""
    if lacking:
        gaps = " or ".join(map(repr, lacking))
        report.warnings.append(f"Left out {plural(lines, 'line')} with no {gaps}.")


def utility_columns(table: Table, options: ReadRequest) -> list[int]:
    """Finds the columns that `--utility-col` names."""
    return [table.find(column, flag("utility_col")) for column in options.utility_col]


def _utilities(
    table: Table, lines: Ints, weights: Int64 | None, options: ReadRequest, report: Report
) -> Utilities:
    """Reads the utilities of these rows of the table, whose transactions have these weights."""
    from fim2opb.readers.roles.utilities import Factor, product, read_factor

    factors = [] if weights is None else [Factor(weights)]
    places = utility_columns(table, options)
    factors += [read_factor(table.titled_cells(p).take(lines), options, report) for p in places]
    report.details.append(f"utility is {' × '.join(repr(table.title(p)) for p in places)}")
    return product(factors)


def quantity_columns(table: Table, items: int, options: ReadRequest) -> list[int]:
    """Finds the column of quantities, if one is named or is titled so."""
    if options.quantity_col is not None:
        return [table.find(options.quantity_col, flag("quantity_col"))]
    aside = {items, *dropped_columns(table, options)}
    return [p for p in titles.titled(table.titles, titles.QUANTITY) if p not in aside][:1]


def _above_zero(table: Table, place: int, counts: Mask, options: ReadRequest) -> Mask:
    """A gap counts as a purchase. No doubt about a number's spelling bears on its sign."""
    from fim2opb.readers.columns.values import numbers_in

    if counts.all() and (column := table.column(place)).starts is None:
        cells = TitledCells(column, table.title(place), table.position, table.decimal)
    else:
        cells = table.titled_cells(place).take(np.flatnonzero(counts))
    values = numbers_in(cells, "a quantity", options, Report())
    is_bought = values.cells.where(~(values.floats <= 0))
    if len(is_bought) == len(counts):
        return is_bought
    above = counts.copy()
    above[counts] = is_bought
    return above


def _purchases(table: Table, items: int, lines: Mask, options: ReadRequest, report: Report) -> Mask:
    """Marks which of the lines count. One with a quantity of zero or less is a return."""
    counts = lines
    for place in quantity_columns(table, items, options):
        try:
            counts = _above_zero(table, place, lines, options)
        except InputError:
            if options.quantity_col is not None:  # one that only its title points to may be text
                raise
        returns = np.count_nonzero(lines) - np.count_nonzero(counts)
        note_returns(int(returns), table, place, options, report)
    return counts


def note_returns(
    returns: int, table: Table, place: int, options: ReadRequest, report: Report
) -> None:
    """Tells of any lines that were left out for their quantity, which is at this place."""
    if not returns:
        return
    left_out = f"{plural(returns, 'row')} with {table.title(place)!r} of zero or less"
    if options.quantity_col is None:
        keep = naming_columns(table.titles, [("drop_col", place)])
        report.warnings.append(
            f"Left out {left_out}, as returns. To count them as purchases, pass "
            f"`--input-format long` {keep}."
        )
    else:
        report.details.append(f"{left_out} left out")


def _keys(
    table: Table, keys: list[int], counts: Mask, items: Column, report: Report
) -> list[Column]:
    """The key columns, with no gaps in the rows that count. Takes idle rows out of `counts`."""
    columns = [table.column(key) for key in keys]
    for key, column in zip(keys, columns, strict=True):
        if column.starts is not None:
            raise NestedValues(table.title(key))
    if items.starts is None and "" in items.words:
        for column in columns:  # an empty row, or the sum of the rows above
            sums = (not word or word.lower().endswith(" total") for word in column.words)
            if (is_idle := items.gaps() & column.where(sums)).any():
                counts &= ~is_idle
    if not any("" in column.words and (column.gaps() & counts).any() for column in columns):
        _look_for_cancellations(table, keys[0], counts, report)
        return columns

    filled = [_filled_down(column) for column in columns]
    is_given = ~np.logical_and.reduce([column.gaps() for column in columns]) & counts
    is_given_once = len(number_groups(filled, is_given)[1]) == is_given.sum()
    for key, column, whole in zip(keys, columns, filled, strict=True):
        unknown = (whole if is_given_once else column).gaps() & counts
        if unknown.any():
            raise InputError(
                f"{table.position(int(unknown.argmax()))} has no {table.title(key)!r}, so its "
                "transaction is unknown. Fill it in, or leave such lines out with "
                "`--skip-incomplete`."
            )
    report.details.append("an id holds for the rows below it")
    return filled


def _filled_down(column: Column) -> Column:
    source = np.where(column.gaps(), 0, np.arange(len(column.codes)))
    return column._replace(codes=column.codes[np.maximum.accumulate(source)])


def _look_for_cancellations(table: Table, key: int, counts: Mask, report: Report) -> None:
    """Warns of cancelled invoices, which shops mark with a C before their number."""
    column = table.column(key)
    marked = set(re.findall(r"\n(C\d+)(?=\n)", "\n".join(["", *column.words, ""])))
    if not marked or 2 * len(marked) > len(column.words) or not any(map(str.isdigit, column.words)):
        return
    if (column.where(word in marked for word in column.words) & counts).any():
        note_cancellations(table.title(key), min(marked), report)


def note_cancellations(title: str, example: str, report: Report) -> None:
    """Warns that some ids of the column with this title look like cancellations."""
    report.warnings.append(
        f"Some of {title!r} start with C, as {example} does, and count as purchases. If they are "
        "cancellations, remove them, or name a column that is negative there with `--quantity-col`."
    )


def number_groups(columns: list[Column], counts: Mask | None = None) -> tuple[Int32, Ints]:
    """Numbers the keys of the rows that count as they first appear. Also gives those first rows."""
    rows = None if counts is None or counts.all() else np.flatnonzero(counts)
    keys: Ints = columns[0].codes if rows is None else columns[0].codes[rows]
    for column in columns[1:]:
        codes = column.codes if rows is None else column.codes[rows]
        keys = np.unique(keys.astype(np.int64) * len(column.words) + codes, return_inverse=True)[1]
    # Only the first row of each run of equal keys can be a key's first row.
    runs = starts_of_runs(keys)
    if (keys[runs] == np.arange(len(runs))).all():  # as in a sorted file
        return keys.astype(np.int32, copy=False), runs if rows is None else rows[runs]
    first_of_key = np.full(int(keys.max(initial=-1)) + 1, len(keys))
    np.minimum.at(first_of_key, keys[runs], runs)
    first_rows = np.sort(first_of_key[first_of_key < len(keys)])
    group_of_key = np.zeros(len(first_of_key), np.int32)
    group_of_key[keys[first_rows]] = np.arange(len(first_rows))
    return group_of_key[keys], first_rows if rows is None else rows[first_rows]


def _ids(columns: list[Column], first_rows: Ints) -> list[str]:
    if len(columns) == 1 and np.array_equal(
        columns[0].codes[first_rows], np.arange(len(columns[0].words))
    ):
        return list(columns[0].words)
    parts = [
        np.array(column.words, object)[column.codes[first_rows]].tolist() for column in columns
    ]
    return parts[0] if len(parts) == 1 else ["/".join(key) for key in zip(*parts, strict=True)]


def _cells_of_transactions(
    table: Table, counts: Mask, groups: Int32, first_rows: Ints, column: object, role: Role
) -> TitledCells:
    """Finds what is said of each transaction. It stands on any of its rows, or on several."""
    by_row = table.titled_cells(table.find(column, flag(role.option)))
    cells = by_row.cells
    is_gap = odd_words(cells.words, lambda word: word in ("", "?") or is_mark_of_a_gap(word))
    is_known = ~is_gap[cells.codes[counts]]
    rows, owners = np.flatnonzero(counts)[is_known], groups[is_known]
    telling = first_rows.copy()
    telling[owners[::-1]] = rows[::-1]
    for place in np.flatnonzero(cells.codes[rows] != cells.codes[telling[owners]]).tolist():
        own, first = (by_row.word_in(row) for row in (rows[place], telling[owners[place]]))
        if parse_number(own) is None or parse_number(own) != parse_number(first):
            raise InputError(
                f"{table.position(int(rows[place]))} has another {by_row.title!r} than an earlier "
                f"row of its transaction. Give each transaction one {role.name}"
                f"{role.if_lines_differ and '; ' + role.if_lines_differ}."
            )
    return by_row.take(telling)
