"""Long tables: one item a row, and other columns that say whose it is."""

from __future__ import annotations

from fim2opb.data.database import Database
from fim2opb.errors import UsageError
from fim2opb.quantities import some_of
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.tables import Column, Table
from fim2opb.readers.layouts.aside import columns_without_items, naming_columns
from fim2opb.readers.layouts.gathering import (
    ItemCells,
    gather,
    number_groups,
    owners,
    quantity_columns,
    utility_columns,
)
from fim2opb.readers.layouts.order_columns import (
    POINTS_TO_READ,
    OrderColumns,
    find_columns,
    guess_columns,
)
from fim2opb.readers.layouts.order_lines import may_hold_orders
from fim2opb.readers.layouts.sample import Fit, Sample, Strength
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.spelling import flag


def has_header(sample: Sample) -> bool:
    """Tells whether there is a header: known titles, or a first cell unlike the ids below."""
    cells, first = sample.cells, sample.titles
    if sample.names_titles() or any(guess_columns(first)):
        return True
    if cells.width > 2 and sample.first_row_has_other_shapes():
        return True
    ids = cells.firsts()[1:1000].tolist()
    shapes = {titles.shape(cells.words[code]) for code in ids if code != cells.blank}
    return titles.are_numbered_alike(shapes) and titles.shape(first[0]) not in shapes


def fit(sample: Sample) -> Fit | None:
    """Says how well the layout fits.

    Options or titles name a transaction and an item, or ids repeat beside words.
    """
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
        has_repeats = len(number_groups(key_columns)[1]) < grid.row_count
        if is_plain_pair or has_repeats or _has_ids_on_first_rows(key_columns[0]):
            return "its titles name a transaction and an item"
    if may_hold_orders(list(grid.codes.T)):
        found = find_columns(grid, (), [], [])
        is_long = found.points >= POINTS_TO_READ and not sample.class_varies_within(found.keys)
        return "its lines fall into orders" if is_long else None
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


def _choose_columns(table: Table, options: ReadRequest) -> OrderColumns:
    dropped = columns_without_items(table, options) | set(utility_columns(table, options))
    keys = [table.find(column, flag("transaction_col")) for column in options.transaction_col]
    items = [] if options.item_col is None else [table.find(options.item_col, flag("item_col"))]
    if options.quantity_col is not None:
        dropped.add(table.find(options.quantity_col, flag("quantity_col")))
    found = find_columns(table, dropped - {*keys, *items}, keys, items)
    keys, items = found.keys, [place for place in found.items if place not in found.keys]
    places = [place for place in range(table.width) if place not in dropped]
    if not keys and len(places) == 2:
        keys = [places[1] if items == places[:1] else places[0]]
    others = [place for place in places if place not in keys]
    items = items or (others if len(others) == 1 else [])
    if not keys or not items:
        raise UsageError(
            "A long table needs `--transaction-col` and a different `--item-col`. Its columns are "
            f"{some_of([table.title(place) for place in range(table.width)], 20)}."
        )
    return found._replace(keys=keys, items=items)


def columns_in_use(table: Table, options: ReadRequest) -> set[int]:
    """Finds the columns that `read` will ask for."""
    keys, (items, *_), *_ = _choose_columns(table, options)
    used = {
        *keys,
        items,
        *quantity_columns(table, items, options),
        *utility_columns(table, options),
    }
    return used | {table.find(c, option) for option, c in options.of_transactions().items()}


def read(table: Table, options: ReadRequest, report: Report) -> Database:
    """Finds the columns of the transaction and the item, and gathers the rows."""
    (keys, place), separator = settle_columns(table, options, report), options.item_separator
    return gather(table, keys, ItemCells(place, separator, separator is not None), options, report)


def settle_columns(table: Table, options: ReadRequest, report: Report) -> tuple[list[int], int]:
    """Picks the keys and the item by the table's top, and tells the report."""
    found = _choose_columns(table, options)
    keys, place, report.evidence = found.keys, found.items[0], found.evidence
    report.details.append(f"{owners(table, keys)}, items from {table.title(place)!r}")
    if found.rival:
        report.warnings.append(_note_on_rival(table, keys, place, *found.rival))
    elif not (options.given() or all(guess_columns(table.titles or []))) and table.width > 2:
        report.left_out = (
            f"Read {report.details[-1]}; fim2opb.info says why. To read each row as a transaction, "
            "pass `--input-format table`."
        )
    if table.width > 2 and (not options.transaction_col or options.item_col is None):
        report.doubts.append("for other columns, pass `--transaction-col` and `--item-col`")
    return keys, place


def _note_on_rival(
    table: Table, keys: list[int], item: int, other_keys: list[int], other_item: int
) -> str:
    named = [*(("transaction_col", key) for key in other_keys), ("item_col", other_item)]
    other = (
        owners(table, other_keys)
        if other_keys != keys
        else f"items from {table.title(other_item)!r}"
    )
    return (
        f"Read {owners(table, keys)}, with items from {table.title(item)!r}. For {other}, which "
        f"is plausible too, pass {naming_columns(table.titles, named)}."
    )
