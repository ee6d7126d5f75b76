"""Long tables: one item a row, and other columns that say whose it is."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.ragged import Int32, Int64, Ints, Mask, Ragged, starts_of_runs
from fim2opb.data.utilities import Utilities
from fim2opb.errors import InputError, UsageError
from fim2opb.quantities import plural
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.gaps import is_mark_of_a_gap
from fim2opb.readers.cells.lists import unpack_rows
from fim2opb.readers.cells.tables import Column, NestedValues, Table
from fim2opb.readers.layouts.aside import (
    NO_WEIGHT,
    classify,
    columns_without_items,
    dropped_columns,
    naming_columns,
    numbers_of,
    read_weights,
    refuse_missing_weights,
)
from fim2opb.readers.layouts.sample import Fit, Sample, Strength
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.report import Report
from fim2opb.readers.roles.classes import UNKNOWN, Classes
from fim2opb.spelling import flag


def guess_columns(header: list[str]) -> tuple[list[int], list[int]]:
    """The columns that seem to identify a transaction, and those that seem to hold an item."""
    items = titles.titled(header, titles.ITEM) or titles.titled(header, titles.LIKELY_ITEM)
    items.sort(key=lambda place: not re.search("(?i)name|description", header[place]))
    customers = titles.titled(header, titles.CUSTOMER)
    ids = [place for place in titles.titled(header, titles.ID) if place not in items + customers]
    ids.sort(key=lambda place: not re.fullmatch(titles.TRANSACTION, header[place]))
    return ids[:1] or (customers and customers[:1] + titles.titled(header, titles.DATE)[:1]), items


def has_header(sample: Sample) -> bool:
    """Known titles, or a first cell that is unlike the ids below it."""
    cells, first = sample.cells, sample.titles
    if sample.names_titles() or any(guess_columns(first)):
        return True
    ids = cells.firsts()[1:1000].tolist()
    shapes = {titles.shape(cells.words[code]) for code in ids if code != cells.blank}
    return titles.are_numbered_alike(shapes) and titles.shape(first[0]) not in shapes


def fit(sample: Sample) -> Fit | None:
    """Options or titles name a transaction and an item, or ids repeat beside words."""
    options = sample.options
    if options.names_a_long_table():
        return Fit(Strength.NAMED, "options name its columns")
    if not sample.is_rectangle or options.column_type or not (why := _looks_long(sample)):
        return None
    doubt = "to read each line as a transaction, pass `--input-format table or basket`"
    return Fit(Strength.LIKELY, why, doubt)


def _looks_long(sample: Sample) -> str | None:
    header = has_header(sample) if sample.options.header is None else sample.options.header
    grid = sample.cells.grid(header)
    if not grid.row_count:
        return None
    keys, items = guess_columns(grid.titles or [])
    if keys and items and not sample.class_varies_within(keys):
        is_plain_pair = grid.width == 2 and titles.titled(grid.titles, titles.ITEM)
        key_columns = [grid.column(key) for key in keys]
        has_repeats = len(_number_groups(key_columns)[1]) < grid.row_count
        if is_plain_pair or has_repeats or _has_ids_on_first_rows(key_columns[0]):
            return "its titles name a transaction and an item"
    if grid.width != 2 or (keys and items):
        return None
    ids, others = grid.column(0), grid.column(1)
    shapes = set(map(titles.shape, filter(None, ids.words)))
    is_numbered = titles.are_numbered_alike(shapes) and not shapes & set(
        map(titles.shape, others.words)
    )
    may_be_filled_down = "" in ids.words and not ids.gaps()[0] and not sample.options.has_class
    is_id = keys == [0] or (is_numbered and (not header or may_be_filled_down))
    if is_id and (len(ids.words) < grid.row_count or _has_ids_on_first_rows(ids)):
        return "ids repeat beside single words"
    return None


def _has_ids_on_first_rows(ids: Column) -> bool:
    gaps = ids.gaps()
    return bool(gaps.mean() >= 0.25 and not gaps[0])


class Items(NamedTuple):
    """The column of the items, and how its cells are cut."""

    place: int
    separator: str | None = None
    is_packed: bool = False  # whether a cell may hold several


def _choose_columns(table: Table, options: ReadOptions) -> tuple[list[int], int]:
    dropped = columns_without_items(table, options) | set(_utility_columns(table, options))
    header = [title * (place not in dropped) for place, title in enumerate(table.titles or [])]
    keys, items = guess_columns(header)
    if options.transaction_col:
        keys = [table.find(column, flag("transaction_col")) for column in options.transaction_col]
    if options.item_col is not None:
        items = [table.find(options.item_col, flag("item_col"))]
        keys = keys if options.transaction_col else [key for key in keys if key not in items]
    if options.quantity_col is not None:
        dropped.add(table.find(options.quantity_col, flag("quantity_col")))
    places = [place for place in range(table.width) if place not in dropped]
    items = [place for place in items if place not in keys]
    if not keys and len(places) == 2:
        keys = [places[1] if items == places[:1] else places[0]]
    others = [place for place in places if place not in keys]
    items = items or (others if len(others) == 1 else [])
    if not keys or not items:
        raise UsageError(
            "A long table needs `--transaction-col` and a different `--item-col`. Its columns are "
            f"{', '.join(repr(table.title(place)) for place in range(min(table.width, 20)))}."
        )
    return keys, items[0]


def columns_in_use(table: Table, options: ReadOptions) -> set[int]:
    """Those that `read` will ask for."""
    keys, items = _choose_columns(table, options)
    used = {
        *keys,
        items,
        *_quantity_columns(table, items, options),
        *_utility_columns(table, options),
    }
    return used | {table.find(c, option) for option, c in options.of_transactions().items()}


def owners(table: Table, keys: list[int]) -> str:
    """Words the key columns, for the line on the input."""
    return f"a transaction for each {' and '.join(repr(table.title(key)) for key in keys)}"


def read(table: Table, options: ReadOptions, report: Report) -> Database:
    """Finds the columns of the transaction and the item, and gathers the rows."""
    keys, place = _choose_columns(table, options)
    report.details.append(f"{owners(table, keys)}, items from {table.title(place)!r}")
    if table.width > 2 and (not options.transaction_col or options.item_col is None):
        report.doubts.append("for other columns, pass `--transaction-col` and `--item-col`")
    separator = options.item_separator
    return gather(table, keys, Items(place, separator, separator is not None), options, report)


def gather(
    table: Table, keys: list[int], items: Items, options: ReadOptions, report: Report
) -> Database:
    """Joins the rows that agree on the keys. Without keys, each row is a transaction."""
    column = table.column(items.place)

    counts = _purchases(table, items.place, options, report)
    if keys:
        key_columns = _keys(table, keys, counts, column, report)
        groups, first_rows = _number_groups(key_columns, counts)
        ids = _ids(key_columns, first_rows)
    else:
        first_rows = np.flatnonzero(counts)
        groups, ids = np.arange(len(first_rows), dtype=np.int32), None
    if not len(first_rows):
        raise InputError("holds no transactions. Give at least one row with an item.")
    weights = None
    if options.weight_col is not None:
        weights = _weights(table, counts, groups, first_rows, options, report)
    positive = None
    if options.class_col is not None:
        weights, positive = _classes(table, counts, groups, first_rows, weights, options, report)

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
        baskets, by_line = (
            baskets.keep_values(is_item),
            None if weights is None else weights[groups],
        )
        utilities = _utilities(
            table, lines[is_item], None if by_line is None else by_line[is_item], options, report
        )
    if items.is_packed and column.starts is None:
        (baskets, words), labels = unpack_rows(baskets, words, items.separator), None
    return Database.from_words(words, baskets, labels, ids, weights, positive, utilities)


def _utility_columns(table: Table, options: ReadOptions) -> list[int]:
    return [table.find(column, flag("utility_col")) for column in options.utility_col]


def _utilities(
    table: Table, lines: Ints, weights: Int64 | None, options: ReadOptions, report: Report
) -> Utilities:
    """Of these rows of the table, whose transactions have these weights."""
    from fim2opb.readers.roles.utilities import Factor, Source, product, read_factor

    factors = [] if weights is None else [Factor(weights)]
    places = _utility_columns(table, options)
    for place in places:
        column, title = table.column(place), table.title(place)
        if column.starts is not None:
            raise NestedValues(title)
        column = column._replace(codes=column.codes[lines]).without_unused_words()
        source = Source(title, lambda line: table.position(int(lines[line])), table.decimal)
        factors.append(read_factor(column, source, options, report))
    report.details.append(f"utility is {' × '.join(repr(table.title(p)) for p in places)}")
    return product(factors)


def _quantity_columns(table: Table, items: int, options: ReadOptions) -> list[int]:
    if options.quantity_col is not None:
        return [table.find(options.quantity_col, flag("quantity_col"))]
    aside = {items, *dropped_columns(table, options)}
    return [p for p in titles.titled(table.titles, titles.QUANTITY) if p not in aside][:1]


def _above_zero(table: Table, place: int, options: ReadOptions) -> Mask:
    column = table.column(place)
    if column.starts is not None:
        raise NestedValues(table.title(place))
    values = numbers_of(column, table.position, "a quantity", options.decimal, table.decimal)
    return column.where(values.get(word, 1) > 0 for word in column.words)


def _purchases(table: Table, items: int, options: ReadOptions, report: Report) -> Mask:
    """Which rows count. A row with a quantity of zero or less is a return or a cancellation."""
    counts = np.ones(table.row_count, bool)
    for place in _quantity_columns(table, items, options):
        try:
            counts = _above_zero(table, place, options)
        except InputError:
            if options.quantity_col is not None:  # one that only its title points to may be text
                raise
        if counts.all():
            break
        left_out = (
            f"{plural(int((~counts).sum()), 'row')} with {table.title(place)!r} of zero or less"
        )
        if options.quantity_col is None:
            keep = naming_columns(table.titles, [("drop_col", place)])
            report.warnings.append(
                f"Left out {left_out}, as returns. To count them as purchases, pass "
                f"`--input-format long` {keep}."
            )
        else:
            report.details.append(f"{left_out} left out")
    return counts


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
        _note_cancellations(table, keys[0], counts, report)
        return columns

    filled = [_filled_down(column) for column in columns]
    is_given = ~np.logical_and.reduce([column.gaps() for column in columns]) & counts
    is_given_once = len(_number_groups(filled, is_given)[1]) == is_given.sum()
    for key, column, whole in zip(keys, columns, filled, strict=True):
        unknown = (whole if is_given_once else column).gaps() & counts
        if unknown.any():
            raise InputError(
                f"{table.position(int(unknown.argmax()))} has no {table.title(key)!r}, so its "
                "transaction is unknown. Fill it in or remove the line."
            )
    report.details.append("an id holds for the rows below it")
    return filled


def _filled_down(column: Column) -> Column:
    source = np.where(column.gaps(), 0, np.arange(len(column.codes)))
    return column._replace(codes=column.codes[np.maximum.accumulate(source)])


def _note_cancellations(table: Table, key: int, counts: Mask, report: Report) -> None:
    """Shops mark a cancelled invoice with a C before its number."""
    column = table.column(key)
    marked = set(re.findall(r"\n(C\d+)(?=\n)", "\n".join(["", *column.words, ""])))
    if not marked or 2 * len(marked) > len(column.words) or not any(map(str.isdigit, column.words)):
        return
    if (column.where(word in marked for word in column.words) & counts).any():
        report.warnings.append(
            f"Some of {table.title(key)!r} start with C, as {min(marked)} does, and count as "
            "purchases. If they are cancellations, remove them, or name a column that is negative "
            "there with `--quantity-col`."
        )


def _number_groups(columns: list[Column], counts: Mask | None = None) -> tuple[Int32, Ints]:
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
        return columns[0].words
    parts = [
        np.array(column.words, object)[column.codes[first_rows]].tolist() for column in columns
    ]
    return parts[0] if len(parts) == 1 else ["/".join(key) for key in zip(*parts, strict=True)]


def _weights(
    table: Table,
    counts: Mask,
    groups: Int32,
    first_rows: Ints,
    options: ReadOptions,
    report: Report,
) -> Int64:
    """A transaction's weight stands on its first row, and may be repeated on the others."""
    by_row = read_weights(
        table, table.find(options.weight_col, flag("weight_col")), options, report
    )
    weights = by_row[first_rows]
    refuse_missing_weights(weights, lambda group: table.position(int(first_rows[group])))
    differs = (by_row[counts] != weights[groups]) & (by_row[counts] != NO_WEIGHT)
    if differs.any():
        row = int(np.flatnonzero(counts)[differs.argmax()])
        raise InputError(
            f"{table.position(row)} has another weight than the first row of its transaction. "
            "Give each transaction one weight; for a column of quantities, use `--quantity-col`."
        )
    return weights


def _classes(
    table: Table,
    counts: Mask,
    groups: Int32,
    first_rows: Ints,
    weights: Int64 | None,
    options: ReadOptions,
    report: Report,
) -> Classes:
    """A transaction's class stands on any of its rows, and may be repeated on the others."""
    place = table.find(options.class_col, options.class_flag)
    column, title = table.column(place), table.title(place)
    if column.starts is not None:
        raise NestedValues(title)
    is_known = ~column.where(word in UNKNOWN or is_mark_of_a_gap(word) for word in column.words)[
        counts
    ]
    rows, owners = np.flatnonzero(counts)[is_known], groups[is_known]
    codes = column.codes[first_rows]
    codes[owners[::-1]] = column.codes[rows[::-1]]
    if (differs := column.codes[rows] != codes[owners]).any():
        raise InputError(
            f"{table.position(int(rows[differs.argmax()]))} has another {title!r} than an earlier "
            "row of its transaction. Give each transaction one class; or if each row is one, pass "
            "`--input-format table`."
        )
    return classify(
        column._replace(codes=codes),
        title,
        lambda group: table.position(int(first_rows[group])),
        weights,
        options,
        report,
    )
