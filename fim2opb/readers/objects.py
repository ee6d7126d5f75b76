"""Reads a Python object of any supported kind into a `Database`."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from fim2opb.data.database import Database
from fim2opb.errors import InputError
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.cells.tables import (
    ListTable,
    NestedValues,
    Table,
    cell_text,
    is_list,
    shortest_floats,
)
from fim2opb.readers.containers.frame_index import Frame
from fim2opb.readers.containers.python_objects import Collection, read_array
from fim2opb.readers.containers.registry import FOR_FILES, open_file, refuse_options
from fim2opb.readers.files.source import is_file, load_file, naming
from fim2opb.readers.layouts.interpret import TextRows, kept_columns
from fim2opb.readers.reader import finish, read_file, read_path
from fim2opb.readers.report import Reading, Report
from fim2opb.readers.request import Aids, ReadRequest

_UNKNOWN = "is no data that fim2opb knows. Give a path, lists of items, an array or a DataFrame."


def read_object(data: Any, options: ReadRequest) -> Reading:
    """Reads lists, an array or a frame."""
    source, report = f"the {type(data).__name__}", Report()
    refuse_options(options, FOR_FILES, source)
    with naming(source):
        return finish(_read(data, options, report), source, options, report)


def read_any(data: Any, options: ReadRequest) -> Reading:
    """Reads a file, or else a Python object."""
    if not is_file(data):
        return read_object(data, options)
    large = isinstance(data, str | os.PathLike) and read_path(os.fspath(data), options, Aids())[0]
    return large or read_file(load_file(data), options)


def table_of_object(data: Any) -> Table:
    """A frame, records or columns, as the table that it is."""
    content = _as_frame(data) or (Collection(data) if _gives_rows(data) else None)
    if content is None:
        raise InputError(_UNKNOWN)
    return content.table(ReadRequest(), Report())


def open_table(data: Any, options: ReadRequest) -> tuple[str, Table]:
    """The name of a file or an object, and its columns as they stand."""
    if not is_file(data):
        name = f"the {type(data).__name__}"
        with naming(name):
            rows = data.tolist() if isinstance(data, np.ndarray) and data.ndim == 2 else data
            if _is_list_of_lists(rows):
                cells = Cells.of(enumerate((map(cell_text, row) for row in rows), 1))
                return name, TextRows(cells).table(options, Report())
            return name, table_of_object(data)
    file = load_file(data)
    own = ReadRequest(
        input_format="table", text_encoding=options.text_encoding, sheet=options.sheet
    )
    with naming(file.name):
        content = open_file(file, own, Report())
        return file.name, content.table(own.replace(header=options.header), Report())


def _read(data: Any, options: ReadRequest, report: Report) -> Database:
    is_series = hasattr(data, "iloc") and data.ndim == 1
    if frame := _as_frame(data):
        if is_series and _is_exploded(data) and not options.transaction_col:
            options = options.replace(transaction_col=(data.index.name or "index",))
        return frame.database(options, report)
    if hasattr(data, "__array__") and not is_series:
        data = np.asarray(data)
    is_numeric = isinstance(data, np.ndarray) and data.dtype.kind in "biuf"
    if is_numeric and options.wants_conditions and _has_measurements(data, options):
        options = options.replace(input_format="table", header=False)
    if hasattr(data, "tocsr") or (is_numeric and options.input_format is None):
        return read_array(data, options, report)
    if options.input_format == "matrix" and (is_numeric or _is_list_of_lists(data)):
        return read_array(data, options, report)
    if not _gives_rows(data):
        raise InputError(_UNKNOWN)
    return Collection(data).database(options, report)


def _has_measurements(array: Any, options: ReadRequest) -> bool:
    """Tells whether an array has measurements, as features do, and is no matrix of 0 and 1."""
    if array.ndim != 2 or options.input_format:
        return False
    kept = array[:, kept_columns(range(array.shape[1]), options)]
    return not np.isin(kept, (0, 1)).all()


def _gives_rows(data: Any) -> bool:
    """What has columns or a schema gives those when it is iterated, and not its rows."""
    attributes = {*dir(type(data)), *getattr(data, "__dict__", ())}
    if attributes & {"columns", "schema", "column_names"} or isinstance(data, bytes | bytearray):
        return False
    return isinstance(data, Iterable) and getattr(data, "ndim", 1) > 0


def _is_list_of_lists(data: Any) -> bool:
    return isinstance(data, list | tuple) and all(
        isinstance(row, list | tuple | np.ndarray) for row in data
    )


def _as_frame(data: Any) -> Frame | None:
    """Takes an object as a frame. Returns None for what is no table with typed columns."""
    if isinstance(data, list | tuple | dict):
        return None
    if isinstance(data, np.ndarray):
        names = data.dtype.names
        return Frame(ListTable({name: _values(data[name]) for name in names})) if names else None
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, pandas.DataFrame | pandas.Series):
        from fim2opb.readers.containers.pandas_frames import frame_of_pandas

        frame = data if isinstance(data, pandas.DataFrame) else _series_as_frame(data)
        return None if frame is None else frame_of_pandas(frame)
    return _from_any_frame(data)


def _values(array: Any) -> list[Any]:
    return shortest_floats(array) if array.dtype.kind == "f" and array.ndim == 1 else array.tolist()


def _first(series: Any) -> object:
    return next(iter(series.dropna()), None)


def _is_exploded(series: Any) -> bool:
    """Whether it has one item a row, and an index that says whose it is."""
    first, index = _first(series), series.index
    is_one_item = not is_list(first) and not (isinstance(first, str) and re.search("[,;|]", first))
    return is_one_item and index.nlevels == 1 and not index.is_unique


def _series_as_frame(series: Any) -> Any:
    """Takes a Series as a frame. Returns None for one of collections whose index says nothing."""
    first = _first(series)
    if series.index.nlevels > 1 and isinstance(first, Real):
        return series.to_frame(
            "count" if series.name in (None, *series.index.names) else series.name
        )
    has_ids = is_list(first) and any(series.index.names)
    if isinstance(first, str) or has_ids or (_is_exploded(series) and not hasattr(first, "keys")):
        return series.to_frame("items")
    return None


def _from_any_frame(data: Any) -> Frame | None:
    """Takes a frame of polars, pyarrow or whatever else Narwhals knows, by way of Arrow."""
    is_arrow = type(data).__module__.startswith("pyarrow.") and hasattr(data, "schema")
    frame = None if is_arrow else _in_narwhals(data)  # which refuses two columns of one title
    if frame is None and not any(hasattr(data, f"__arrow_c_{k}__") for k in ("stream", "array")):
        return None
    import pyarrow

    from fim2opb.readers.containers.arrow import frame_in_memory

    if frame is not None:
        return frame_in_memory(_with_arrows_types(frame).to_arrow())
    if isinstance(data, pyarrow.Array):
        return frame_in_memory(pyarrow.Table.from_arrays([data], ["items"]))
    try:
        return frame_in_memory(pyarrow.RecordBatchReader.from_stream(data).read_all())
    except (pyarrow.ArrowException, TypeError):
        raise InputError(_UNKNOWN) from None


def _in_narwhals(data: Any) -> Any:
    import narwhals

    frame: Any = narwhals.from_native(data, pass_through=True, allow_series=True)
    if isinstance(frame, narwhals.Series):
        frame = frame.alias("items").to_frame()
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    return frame if isinstance(frame, narwhals.DataFrame) else None


def _with_arrows_types(frame: Any) -> Any:
    """Converts what Arrow lacks: polars' integers of 128 bits, and its columns of any objects."""
    if not frame.implementation.is_polars():
        return frame
    import polars

    frame = frame.to_native()
    for name, dtype in frame.schema.items():
        if dtype == polars.Object:
            texts = [cell_text(value) for value in frame[name]]
            frame = frame.with_columns(polars.Series(name, texts, polars.String))
        elif "Int128" in str(dtype):
            is_nested = dtype.is_nested()
            kinds = [polars.List(k) if is_nested else k for k in (polars.Int64, polars.String)]
            for kind in kinds:
                with suppress(polars.exceptions.PolarsError):
                    frame = frame.with_columns(frame[name].cast(kind))
                    break
            else:
                raise NestedValues(name)
    return frame
