"""Lists of items, records and arrays, as Python holds them or as JSON gives them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import ID, LABEL
from fim2opb.data.names import clean
from fim2opb.data.ragged import Ragged, starts_of
from fim2opb.declarations import Scope
from fim2opb.errors import InputError
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.cells.gaps import emptied
from fim2opb.readers.cells.lists import unpack_rows
from fim2opb.readers.cells.tables import (
    MOST_CELLS,
    Column,
    ListTable,
    Table,
    TitledCells,
    cell_text,
    find_column,
    is_list,
    is_missing,
)
from fim2opb.readers.layouts import review
from fim2opb.readers.layouts.choose import settle
from fim2opb.readers.layouts.interpret import TextRows, kept_columns, read_typed
from fim2opb.readers.layouts.order_columns import guess_columns
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.role_table import Role
from fim2opb.readers.roles.reading import read_roles
from fim2opb.spelling import flag


class Collection(NamedTuple):
    """The `Content` of lists and dicts. If they were parsed from text, so are their items text."""

    data: Any
    is_text: bool = False

    def database(self, options: ReadRequest, report: Report) -> Database:
        database = _read_collection(self.data, options, report)
        return database.with_named({LABEL: None}) if self.is_text else database

    def table(self, options: ReadRequest, report: Report) -> Table:
        """Makes a table of records, of columns by title, or of columns that map keys to values."""
        parts = list(self.data.values() if isinstance(self.data, Mapping) else self.data)
        if not isinstance(self.data, Mapping) and all(isinstance(row, Mapping) for row in parts):
            return _table_of_records(parts)
        if isinstance(self.data, Mapping) and all(hasattr(column, "items") for column in parts):
            columns = {title: dict(column.items()) for title, column in self.data.items()}
            keys = list(dict.fromkeys(chain.from_iterable(columns.values())))
            return ListTable({"": keys} | {t: list(map(c.get, keys)) for t, c in columns.items()})
        if (
            isinstance(self.data, Mapping)
            and all(map(is_list, parts))
            and len({*map(len, parts)}) == 1
        ):
            return ListTable({title: list(column) for title, column in self.data.items()})
        raise InputError("is no table. Give a frame, records, or {'price': {'milk': 1.5}}.")


def _read_collection(data: Any, options: ReadRequest, report: Report) -> Database:
    """Reads rows in a list, or in a dict by id; or columns in a dict by title."""
    if isinstance(data, Mapping) and _holds_columns(data, options):
        return read_typed(
            ListTable({key: list(values) for key, values in data.items()}), options, report
        )
    ids = [str(key) for key in data] if isinstance(data, Mapping) else None
    given = list(data.values() if isinstance(data, Mapping) else data)
    are_records = given and all(isinstance(row, Mapping) for row in given)
    if are_records and options.input_format != "basket" and not _are_bags(given, options):
        return read_typed(_table_of_records(given), options, report)
    rows = [_as_row(row, number) for number, row in enumerate(given, 1)]
    if options.input_format is None and _is_one_hot(rows):
        return read_array(np.array(rows), options, report)
    if options.input_format in (None, "basket") and not options.given(Scope.CELLS):
        return _read_baskets(rows, ids, options, report)
    texts = (map(cell_text, row) for row in rows)
    return TextRows(Cells.of(enumerate(texts, 1))).database(options, report)


def _holds_columns(data: Mapping[Any, Any], options: ReadRequest) -> bool:
    columns = list(data.values())
    if not all(isinstance(column, list | np.ndarray) for column in columns):
        return False
    if len({len(column) for column in columns}) != 1 or options.input_format == "basket":
        return False
    header = [str(key) for key in data]
    has_flags = all(_is_flag(value) for column in columns for value in column)
    has_lists = any(isinstance(value, list | dict) for column in columns for value in column[:1])
    is_one_hot = has_flags and (len(columns[0]) > 2 or _are_truth_values(columns[0]))
    is_named = options.named_columns() or options.input_format or options.has_class
    return bool(is_named or is_one_hot or has_lists or all(guess_columns(header)))


def _is_flag(value: object) -> bool:
    return isinstance(value, Real | np.bool_) and value in (0, 1)


def _are_truth_values(values: Iterable[object]) -> bool:
    return all(isinstance(value, bool | np.bool_) for value in values)


def _is_one_hot(rows: list[list[Any]]) -> bool:
    """Tells whether rows have one length, and truth values or zeros and ones that repeat."""
    if not rows or not rows[0] or not all(map(_is_flag, chain.from_iterable(rows))):
        return False
    is_telling = len(rows[0]) > 2 or _are_truth_values(rows[0])
    return is_telling and all(len(row) == len(rows[0]) for row in rows)


def _are_bags(records: Sequence[Mapping[Any, Any]], options: ReadRequest) -> bool:
    """Tells whether records are like `Counter`s: each names only the items that it holds."""
    if options.input_format or options.named_columns():
        return False
    counts_only = all(isinstance(v, Real) and v > 0 for r in records for v in r.values())  # type: ignore[operator]
    keys = {str(key) for record in records for key in record}
    has_id = titles.titled(list(keys), titles.ID)
    return counts_only and not has_id and any(len(record) < len(keys) for record in records)


def _table_of_records(records: Sequence[Mapping[Any, Any]]) -> ListTable:
    keys = dict.fromkeys(chain.from_iterable(records))
    if len(keys) * len(records) > MOST_CELLS:
        raise InputError(f"has over {MOST_CELLS:,} cells, the limit. Give lists of items.")
    return ListTable({key: [_flat(record.get(key)) for record in records] for key in keys})


def _flat(value: object) -> object:
    """Picks the names from a list of records such as {"name": "tea", "quantity": 2}."""
    if isinstance(value, list) and value and all(isinstance(each, Mapping) for each in value):
        fields = list(value[0])
        if (place := titles.item_field([str(field) for field in fields])) is not None:
            return [each.get(fields[place]) for each in value]
    return value


def _as_row(row: Any, number: int) -> list[Any]:
    if isinstance(row, str | bytes) or not isinstance(row, Iterable):
        raise InputError(
            f"transaction {number} is {repr(row)[:80]}, not a list of items. "
            "Write transactions like [['a', 'b'], ['c']]."
        )
    flat: Any = _flat(row.tolist() if isinstance(row, np.ndarray) else list(row))
    return list(flat)


def _are_id_and_item(rows: list[list[Any]]) -> bool:
    if len({len(row) for row in rows}) != 1 or len(rows[0]) < 2:
        return False
    has_kinds = all(type(row[0]) is int and isinstance(row[1], str) for row in rows)
    return has_kinds and len({row[0] for row in rows}) < len(rows)


def _read_baskets(
    rows: list[list[Any]], ids: list[str] | None, options: ReadRequest, report: Report
) -> Database:
    settle("basket", options, report)
    report.why = "it holds lists of items"
    number: dict[Hashable, int] = {}
    try:
        codes = [number.setdefault(item, len(number)) for item in chain.from_iterable(rows)]
    except TypeError as error:
        raise InputError(f"has an item of {error}. Use strings or numbers as items.") from None
    words = emptied(["" if is_missing(label) else clean(label) for label in number], options)
    ragged = Ragged(starts_of([len(row) for row in rows]), codes)
    if options.item_separator is not None:
        ragged, words = unpack_rows(ragged, words, options.item_separator)
        return Database.from_words(words, ragged, {ID: ids})
    database = Database.from_words(words, ragged, {LABEL: list(number), ID: ids})
    if options.input_format is None and all(isinstance(label, str) for label in number):
        review.check_items(database, report)
    elif options.input_format is None and _are_id_and_item(rows[:1000]):
        report.suspect(
            "Each row is a number that repeats and a word, and was taken as a basket. If they are "
            "id and item, pass `--transaction-col 1` `--item-col 2`."
        )
    return database


def read_array(data: Any, options: ReadRequest, report: Report) -> Database:
    """A dense or a sparse matrix, whose items are its column numbers."""
    settle("matrix", options, report)
    report.why = "it is an array of numbers"
    try:
        data = data if hasattr(data, "tocsr") else np.asarray(data)
    except ValueError:
        raise InputError("has rows of different lengths. Give a rectangle of 0 and 1.") from None
    if data.ndim != 2:
        raise InputError("is not two-dimensional. Give a row a transaction, a column an item.")
    if hasattr(data, "tocsr"):
        entries = data.tocsr().tocoo()
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        rows, columns = np.nonzero(data)
        values = data[rows, columns]
    if options.missing:
        distinct, codes = np.unique(values, return_inverse=True)
        is_gap = np.array(emptied(list(map(cell_text, distinct.tolist())), options)) == ""
        values = np.where(is_gap[codes], np.nan, values)
    labels, report.untitled_width = range(data.shape[1]), data.shape[1]
    present = np.isin(columns, kept_columns(labels, options)) & (values != 0)
    if options.missing:
        present &= ~np.isnan(values)
    if options.input_format == "matrix" and values.dtype.kind in "iuf":
        present &= values > 0
    elif (is_odd := present & (values != 1)).any():
        odd = is_odd.argmax()
        raise InputError(
            f"has {values[odd]} in row {rows[odd]}, column {columns[odd]}, where a matrix has 0 or "
            "1. Pass `--input-format matrix` if the numbers are quantities, or "
            "`--input-format basket or table` if they are items or measurements."
        )
    names = [str(label) for label in labels]

    def cells_of(column: object, role: Role) -> TitledCells:
        place = find_column(names, column, flag(role.option))
        cells = np.zeros(data.shape[0], values.dtype)
        cells[rows[columns == place]] = values[columns == place]
        own = Column.of_values(cells.tolist(), names[place])
        return TitledCells(own, names[place], "row {}".format)

    named = read_roles(cells_of, options, report)
    ragged = Ragged.from_pairs(rows[present], columns[present], data.shape[0])
    return Database.from_words(names, ragged, {**named, LABEL: labels})
