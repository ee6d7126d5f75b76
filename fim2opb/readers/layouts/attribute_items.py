"""Reads an attribute table: each column gets a type and a role, and those make the items."""

from __future__ import annotations

import re
from functools import partial
from itertools import repeat

import numpy as np

from fim2opb.data.coded_rows import CodedColumn, CodedRows
from fim2opb.data.database import Database
from fim2opb.data.named_columns import CONDITION, OUTCOME, WEIGHT
from fim2opb.errors import InputError, UsageError
from fim2opb.limits import threads_for_reading
from fim2opb.quantities import some_of
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.tables import Table
from fim2opb.readers.columns.items import ColumnItems, items_of
from fim2opb.readers.columns.types import ColumnTyper, TypedColumn
from fim2opb.readers.layouts import attribute_review
from fim2opb.readers.layouts.aside import SortedColumns, assign_roles
from fim2opb.readers.report import ColumnInfo, Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.conditions import CellCondition, ColumnType

_FEWEST_OWNERS = 10
_WORDS_WORTH_THREADS = 100_000
_WITHOUT_ITEMS = {"id": "an id", "text": "free text", "empty": "empty"}


def read(table: Table, options: ReadRequest, report: Report) -> Database:
    """Reads an attribute table.

    Ids, free text and empty columns are left out, and the report says so.
    """
    roles = assign_roles(table, options, report)
    declared = table.declared_types(options.column_types())
    for place in declared.keys() & roles.aside.keys():
        if roles.aside[place] != "id":
            raise UsageError(
                f"`--column-type` has nothing to act on: {table.title(place)!r} makes no items "
                f"({roles.aside[place]}). Leave it out."
            )
    typer = ColumnTyper(table, roles.named.get(WEIGHT), options, report)
    columns = {place: typer.typed(place) for place in roles.items}
    typer.shorten_notes()
    if options.wants_conditions:
        columns |= {p: _without_owners(columns[p], roles) for p in columns.keys() - declared.keys()}
    if options.input_format != "table":
        attribute_review.check(table, columns, roles, options, report)
    items = _items_by_place(columns, options)
    for type, as_what in _WITHOUT_ITEMS.items():
        if own := [column.title for column in columns.values() if column.type == type]:
            report.details.append(f"{some_of(own, 6)} left out as {as_what}")
    aside = {place for place, role in roles.aside.items() if role == "id" and place}  # 0 names rows
    unasked = (aside | columns.keys() - items.keys()) - roles.asked_for
    report.leave_out([table.title(place) for place in sorted(unasked)], "`--column-type`")
    if columns and not items:
        listed = some_of([column.title for column in columns.values()])
        raise InputError(
            f"has only ids, free text and empty columns: {listed}. "
            "To make items of one all the same, pass `--column-type COLUMN=category`."
        )
    if binned := [columns[place].title for place, own in items.items() if own.is_binned]:
        report.details.append(f"binned {some_of(binned)}")
        report.has_ranges = options.binning is None
    report.types = {columns[p].title: _type_of(columns[p], own) for p, own in items.items()}
    report.describe_columns = lambda: _describe(table, roles, columns, items, options)
    if report.outcome:
        from fim2opb.readers.columns.giveaways import giveaways

        used, named = [columns[place] for place in items], roles.named
        report.giveaways = partial(
            giveaways, used, named[OUTCOME], report.outcome.is_class, named.get(WEIGHT)
        )
    database = _database([(columns[place], own) for place, own in items.items()], table, roles)
    if any(own.is_ordered for own in items.values()) or options.wants_conditions:
        return database
    return database.spelt_out()


def _without_owners(column: TypedColumn, roles: SortedColumns) -> TypedColumn:
    """Takes for an id a column of many codes that each have one outcome, on all their rows."""
    outcomes = roles.named.get(OUTCOME)
    is_titled = re.fullmatch(titles.ID, column.title) or re.fullmatch(titles.ORDER, column.title)
    if outcomes is None or not is_titled or len(column.cells.words) < _FEWEST_OWNERS:
        return column
    codes, by_word = column.cells.codes, np.zeros(len(column.cells.words))
    by_word[codes] = outcomes
    if not np.array_equal(by_word[codes], outcomes, equal_nan=True):
        return column
    return column._replace(type="id", why="each of its values has one outcome")


def _items_by_place(
    columns: dict[int, TypedColumn], options: ReadRequest
) -> dict[int, ColumnItems]:
    """Makes each column's items. Many values take long to sort, which threads can do at once."""
    used = {place: column for place, column in columns.items() if column.type not in _WITHOUT_ITEMS}
    if sum(len(column.cells.words) for column in used.values()) < _WORDS_WORTH_THREADS:
        return {place: items_of(column, options) for place, column in used.items()}
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(threads_for_reading()) as pool:
        return dict(zip(used, pool.map(items_of, used.values(), repeat(options)), strict=True))


def _type_of(column: TypedColumn, items: ColumnItems) -> ColumnType:
    words = (each.value for each in items.conditions if each.operator == "=")
    categories = tuple(word for word in words if isinstance(word, str))
    return ColumnType(column.scale, categories, column.marks_are_gaps, column.type == "list")


def _database(
    items: list[tuple[TypedColumn, ColumnItems]], table: Table, roles: SortedColumns
) -> Database:
    conditions: list[CellCondition] = []
    coded = []
    for column, own in items:
        by_word = own.codes.astype(np.uint8 if len(own.held) <= 256 else np.int32)
        held = own.held.with_values(own.held.values + len(conditions))
        coded.append(CodedColumn(by_word.take(column.cells.codes), held, own.is_ordered))
        conditions += own.conditions
    conditions = _with_distinct_names(conditions)
    names, rows = [each.name for each in conditions], CodedRows(coded, table.row_count)
    return Database.from_words(names, rows, {**roles.named, CONDITION: conditions})


def _with_distinct_names(conditions: list[CellCondition]) -> list[CellCondition]:
    """Brackets the longer title where two give one name, as `age` and `age<` give `age<=49`."""
    shortest: dict[str, str] = {}
    for each in sorted(conditions, key=lambda each: len(each.column)):
        shortest.setdefault(each.name, each.column)
    if len(shortest) == len(conditions):
        return conditions
    clashing = {each.column for each in conditions if shortest[each.name] != each.column}
    return [each._replace(is_bracketed=each.column in clashing) for each in conditions]


def _describe(
    table: Table,
    roles: SortedColumns,
    columns: dict[int, TypedColumn],
    items: dict[int, ColumnItems],
    options: ReadRequest,
) -> list[ColumnInfo]:
    """The columns that make no items are typed only here, and over all the rows."""
    described, typer = [], ColumnTyper(table, None, options, Report())
    for place in range(table.width):
        role = roles.aside.get(place, "items" if place in items else "left out")
        column = columns.get(place) or typer.typed(place)
        type, why = column.type, column.why
        if role == "id":
            type, why = "id", why if place in roles.asked_for else "its values never repeat"
        elif place in roles.aside:
            why = "an option names it"
        elif place in items and items[place].is_binned:
            why += ", cut at thresholds" if options.binning == "thresholds" else ", binned"
        count = len(items[place].conditions) if place in items else 0
        described.append(ColumnInfo(column.title, type, role, column.missing_share(), count, why))
    return described
