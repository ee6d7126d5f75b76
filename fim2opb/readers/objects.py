"""Reads Python objects: lists of items, NumPy arrays, SciPy sparse matrices and pandas frames."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.names import clean
from fim2opb.data.ragged import Ints, Ragged, starts_of
from fim2opb.errors import InputError, UsageError
from fim2opb.readers.cells import Cells, find_column
from fim2opb.readers.excel import cell_text
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reader import finish, naming, read_cells, settle_layout
from fim2opb.readers.reading import Reading, Report
from fim2opb.spelling import flag

_FOR_FILES = ("separator", "header", "text_encoding", "skip_lines", "sheet")


def read_object(data: Any, options: ReadOptions) -> Reading:
    source, report = f"the {type(data).__name__}", Report()
    if for_files := [name for name in options.given() if name in _FOR_FILES]:
        raise UsageError(
            f"{flag(for_files[0])} is for files, and the data is {source}. Leave it out."
        )
    with naming(source):
        if hasattr(data, "columns") and hasattr(data, "iloc"):
            database = _read_frame(data, options, report)
        elif hasattr(data, "tocsr") or _is_matrix(data, options):
            database = _read_array(data, options, report)
        else:
            database = _read_lists(data, options, report)
        if not database.transactions:
            raise InputError("holds no transactions. Give at least one.")
        return finish(database, source, options, report)


def _is_matrix(data: Any, options: ReadOptions) -> bool:
    if options.input_format is not None:
        return options.input_format == "matrix"
    return isinstance(data, np.ndarray) and data.dtype.kind in "biuf"


def _is_missing(value: object) -> bool:
    return value is None or type(value).__name__ in ("NAType", "NaTType") or value != value


def _read_lists(data: Any, options: ReadOptions, report: Report) -> Database:
    if not isinstance(data, Iterable) or isinstance(data, bytes):
        raise InputError("is no data. Give a path, lists of items, an array or a DataFrame.")
    ids = [str(key) for key in data] if isinstance(data, Mapping) else None
    rows: list[list[Any]] = []
    for row in data.values() if isinstance(data, Mapping) else data:
        if isinstance(row, str | bytes) or not isinstance(row, Iterable):
            raise InputError(
                f"transaction {len(rows) + 1} is {row!r}, not a list of items. "
                "Write transactions like [['a', 'b'], ['c']]."
            )
        rows.append(row.tolist() if isinstance(row, np.ndarray) else list(row))
    if options.input_format not in (None, "basket") or options.given().keys() - {
        "input_format",
        "ignore_case",
    }:
        texts = (["" if _is_missing(value) else cell_text(value) for value in row] for row in rows)
        return read_cells(Cells.of(enumerate(texts, 1)), ",", options, report)
    settle_layout("basket", options, report)
    number: dict[Hashable, int] = {}
    try:
        codes = [number.setdefault(item, len(number)) for item in chain.from_iterable(rows)]
    except TypeError as error:
        raise InputError(f"has an item of {error}. Use strings or numbers as items.") from None
    words = ["" if _is_missing(label) else clean(label) for label in number]
    ragged = Ragged(starts_of([len(row) for row in rows]), codes)
    return Database.from_words(words, ragged, list(number), ids)


def _kept_columns(labels: Sequence[Hashable], options: ReadOptions) -> list[int]:
    titles = [clean(label) for label in labels]
    dropped = {find_column(titles, column, "`--drop-col`") for column in options.drop_col}
    kept = [column for column in range(len(labels)) if column not in dropped]
    kept = kept[bool(options.id_column) :]
    return {"first": kept[1:], "last": kept[:-1]}.get(options.label or "", kept)


def _read_array(data: Any, options: ReadOptions, report: Report) -> Database:
    settle_layout("matrix", options, report)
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
    kept = _kept_columns(range(data.shape[1]), options)
    present = np.isin(columns, kept) & (values != 0)
    for place in np.flatnonzero(present & (values != 1))[:1].tolist():
        raise InputError(
            f"has {values[place]} in row {rows[place]}, column {columns[place]}, where a matrix "
            "has 0 or 1. Pass `data > 0`, or input_format='basket' if the numbers are items."
        )
    ragged = Ragged.from_pairs(rows[present], columns[present], data.shape[0])
    labels = range(data.shape[1])
    return Database.from_words([str(label) for label in labels], ragged, labels)


def _rows_with_one(column: Any) -> Ints | None:
    """None if the column holds anything but 0, 1 and gaps. A sparse column stays sparse."""
    array, places = column.array, None
    if hasattr(array, "sp_index") and (_is_missing(array.fill_value) or not array.fill_value):
        values, places = array.sp_values, array.sp_index.to_int_index().indices
    elif isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        values = column.to_numpy()
    elif column.dtype.kind in "biuf" or column.dtype == object:
        values = column.to_numpy(dtype=object, na_value=0)
    else:
        return None
    if values.dtype == object and not all(isinstance(v, int | float | np.bool_) for v in values):
        return None
    ones = values if values.dtype == bool else values == 1
    if values.dtype != bool and not (ones | (values == 0) | (values != values)).all():
        return None
    found: Ints = np.flatnonzero(ones) if places is None else places[ones]
    return found


def _read_frame(frame: Any, options: ReadOptions, report: Report) -> Database:
    if not frame.size:
        raise InputError("has no rows or no columns. Give at least one of each.")
    labels = frame.columns.tolist()
    columns = [column for _, column in frame.items()]
    if len(columns) == 1 and isinstance(
        columns[0].iloc[0], list | tuple | set | frozenset | np.ndarray
    ):
        return _read_lists(columns[0], options, report)
    long = options.transaction_col or options.item_col is not None
    if options.input_format in (None, "matrix") and not long:
        kept = _kept_columns(labels, options)
        holders: list[Ints] = []
        for column in kept:
            if (found := _rows_with_one(columns[column])) is None:
                break
            holders.append(found)
        if kept and len(holders) == len(kept):
            settle_layout("matrix", options, report)
            items = np.repeat(np.arange(len(kept)), [len(found) for found in holders])
            ragged = Ragged.from_pairs(np.concatenate(holders), items, len(frame))
            labels = [labels[column] for column in kept]
            return Database.from_words([clean(label) for label in labels], ragged, labels)
    return _read_as_cells(frame, columns, options, report)


def _read_as_cells(
    frame: Any, columns: list[Any], options: ReadOptions, report: Report
) -> Database:
    titles = [cell_text(label) for label in frame.columns]
    codes = np.empty((len(frame) + 1, len(columns)), np.int32)
    codes[0] = range(len(columns))
    words, label_of = list(titles), {}
    for place, column in enumerate(columns):
        try:
            numbers, values = column.factorize()
        except TypeError:
            raise InputError(f"has lists in {titles[place]!r}. Pass that column alone.") from None
        codes[1:, place] = numbers + len(words) + 1  # a gap is -1
        texts = [cell_text(value) for value in values.tolist()]
        words += ["", *texts]
        if options.item_col is not None and titles[place] == cell_text(options.item_col):
            label_of = dict(zip(texts, values.tolist(), strict=True))
    titled = titles != [str(n) for n in range(len(titles))] or bool(options.transaction_col)
    rows = Ragged(np.arange(len(codes) + 1) * len(columns), codes.ravel())
    cells = Cells.cleaned(rows, words, np.arange(len(codes))).skip(int(not titled))
    nominal = {clean(t) for t, c in zip(titles, columns, strict=True) if c.dtype.name == "category"}
    database = read_cells(cells, ",", options.replace(header=titled), report, nominal=nominal)
    if label_of:
        database.labels = [label_of.get(name, name) for name in database.names]
    return database
