"""Parquet and Arrow files, and tables in Arrow's memory. Nothing here imports pandas."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from fim2opb.data.database import Database
from fim2opb.data.ragged import Int32, Ints, starts_of
from fim2opb.errors import InputError
from fim2opb.readers import titles
from fim2opb.readers.containers.arrow_text import TextColumn
from fim2opb.readers.interpret import HEAD_ROWS, read_typed
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Report
from fim2opb.readers.tables import Column, NestedValues, TypedTable

_TYPES_OF_LISTS = (
    pa.ListType, pa.LargeListType, pa.FixedSizeListType, pa.ListViewType, pa.LargeListViewType,
)  # fmt: skip


def _numbers(array: Any) -> Any:
    """`to_numpy` would import pandas."""
    return np.from_dlpack(array)


def _codes_and_values(array: Any) -> tuple[Int32, list[Any]]:
    """For a ChunkedArray of plain values, or of a dictionary of them."""
    if not pa.types.is_dictionary(array.type):
        array = array.dictionary_encode(null_encoding="encode")
    elif array.null_count or array.type.index_type != pa.int32():
        return _codes_and_values(array.cast(_plain(array.type.value_type)))
    chunks = array.unify_dictionaries().chunks
    if not chunks:
        return np.zeros(0, np.int32), []
    codes = np.concatenate([_numbers(chunk.indices) for chunk in chunks])
    return codes, chunks[0].dictionary.to_pylist()


def _is_text(kind: Any) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def _plain(kind: Any) -> Any:
    return pa.large_string() if pa.types.is_string_view(kind) else kind


def _column(array: Any, title: str) -> Column:
    if isinstance(array.type, _TYPES_OF_LISTS):
        from pyarrow import compute

        lengths = compute.list_value_length(array).cast(pa.int64()).to_pylist()
        elements = _column(_item_field(compute.list_flatten(array)), title)
        if elements.starts is not None:
            raise NestedValues(title)
        return elements._replace(starts=starts_of([length or 0 for length in lengths]))
    if pa.types.is_nested(array.type):
        raise NestedValues(title)
    if pa.types.is_string_view(array.type):
        array = array.cast(pa.large_string())
    if _is_text(array.type) and not array.null_count:
        column = TextColumn(len(array))
        column.extend(array)
        return column.finish()
    if pa.types.is_signed_integer(array.type) and len(array) and not array.null_count:
        return Column.of_integers(np.concatenate([_numbers(chunk) for chunk in array.chunks]))
    if len(array) <= HEAD_ROWS:  # Arrow's own way takes an import
        return Column.of_values(array.to_pylist(), title)
    try:
        codes, values = _codes_and_values(array)
    except pa.ArrowNotImplementedError:
        return Column.of_values(array.to_pylist(), title)
    if pa.types.is_dictionary(array.type):  # a category may be unused
        present, codes = _used(codes, len(values))
        values = [values[code] for code in present]
        if all(isinstance(value, str) for value in values):
            return Column.of_words(codes, values)
    return Column.of_distinct(codes, values)


def _used(codes: Int32, count: int) -> tuple[list[int], Int32]:
    is_used = np.zeros(count, bool)
    is_used[codes] = True
    return np.flatnonzero(is_used).tolist(), (np.cumsum(is_used, dtype=np.int32) - 1)[codes]


def _item_field(elements: Any) -> Any:
    """Of records such as {"name": "tea", "quantity": 2}, the names."""
    if pa.types.is_struct(elements.type):
        place = titles.item_field([field.name for field in elements.type])
        return elements if place is None else elements.flatten()[place]
    return elements


class ArrowTable(TypedTable):
    """`read_column` fetches a column by its place, and `read_head` the first rows of all."""

    def __init__(
        self,
        schema: Any,
        row_count: int,
        read_column: Callable[[int], Any],
        read_head: Callable[[int], Any],
    ) -> None:
        # pandas stores an index that is not 0, 1, 2, ... as last columns.
        fields = [field for field in schema if not field.name.startswith("__index_level_")]
        super().__init__([field.name for field in fields], row_count)
        self._types = [field.type for field in fields]
        self._read_column, self._read_head = read_column, read_head
        self.nominal = [p for p, kind in enumerate(self._types) if pa.types.is_dictionary(kind)]
        self._cached_column = cache(lambda place: _column(read_column(place), self.title(place)))

    @classmethod
    def of(cls, table: Any) -> ArrowTable:
        return cls(table.schema, table.num_rows, table.column, lambda rows: table.slice(0, rows))

    def column(self, place: int) -> Column:
        return self._cached_column(place)

    def head(self, rows: int) -> ArrowTable:
        return self if rows >= self.row_count else ArrowTable.of(self._read_head(rows))

    def holds_lists(self, place: int) -> bool:
        return isinstance(self._types[place], _TYPES_OF_LISTS)

    def rows_with_one(self, place: int) -> Ints | None:
        kind = self._types[place]
        if pa.types.is_null(kind):
            return np.zeros(0, np.int64)
        if not (
            pa.types.is_boolean(kind) or pa.types.is_integer(kind) or pa.types.is_floating(kind)
        ):
            return None
        if self.row_count > 100 and self.head(100).rows_with_one(place) is None:
            return None  # without reading the whole column
        return super().rows_with_one(place)


def _validated(table: Any, row_count: int) -> Any:
    table.validate(full=True)
    if table.num_rows != row_count:
        raise pa.ArrowInvalid(f"{table.num_rows} rows where there should be {row_count}")
    return table


def _parquet_table(buffer: Any) -> ArrowTable:
    from pyarrow import parquet

    file = parquet.ParquetFile(buffer)
    schema = file.schema_arrow

    @cache
    def read_head(rows: int) -> Any:
        batch = next(file.iter_batches(rows))
        return _validated(pa.Table.from_batches([batch]), batch.num_rows)

    def read_column(place: int) -> Any:
        field = schema.field(place)
        # Text is mostly stored as a dictionary already.
        as_dictionary = [field.name] if _is_text(field.type) else None
        source = parquet.ParquetFile(buffer, read_dictionary=as_dictionary)
        return _validated(source.read(columns=[field.name]), source.metadata.num_rows).column(0)

    return ArrowTable(schema, file.metadata.num_rows, read_column, read_head)


def read_arrow_file(content: bytes, options: ReadOptions, report: Report) -> Database:
    is_parquet, buffer = content.startswith(b"PAR1"), pa.py_buffer(content)
    report.details.append("Parquet" if is_parquet else "Arrow")
    try:
        if is_parquet:
            return read_typed(_parquet_table(buffer), options, report)
        opener = pa.ipc.open_file if content.startswith(b"ARROW1") else pa.ipc.open_stream
        table = opener(buffer).read_all()
        table.validate(full=True)
        return read_typed(ArrowTable.of(table), options, report)
    except (pa.ArrowException, OSError, UnicodeError, OverflowError, StopIteration) as error:
        raise InputError(
            f"is a damaged {'Parquet' if is_parquet else 'Arrow'} file ({str(error).strip()}). "
            "Copy or export it again."
        ) from None
