"""Reads a Python object of any supported kind into a `Database`."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from fim2opb.data.database import Database
from fim2opb.errors import InputError
from fim2opb.readers.containers.python_objects import read_array, read_collection
from fim2opb.readers.interpret import read_typed
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reader import finish, naming, refuse_text_options
from fim2opb.readers.reading import Reading, Report
from fim2opb.readers.tables import ListTable, TypedTable

_UNKNOWN = "is no data that fim2opb knows. Give a path, lists of items, an array or a DataFrame."


def read_object(data: Any, options: ReadOptions) -> Reading:
    source, report = f"the {type(data).__name__}", Report()
    refuse_text_options(options, source)
    with naming(source):
        return finish(_read(data, options, report), source, options, report)


def _read(data: Any, options: ReadOptions, report: Report) -> Database:
    if table := _as_table(data):
        return read_typed(table, options, report)
    is_series = hasattr(data, "iloc")
    if hasattr(data, "__array__") and not is_series:
        data = np.asarray(data)
    is_numeric = isinstance(data, np.ndarray) and data.dtype.kind in "biuf"
    if hasattr(data, "tocsr") or (is_numeric and options.input_format is None):
        return read_array(data, options, report)
    if options.input_format == "matrix" and (is_numeric or _is_list_of_lists(data)):
        return read_array(data, options, report)
    if not _gives_rows(data):
        raise InputError(_UNKNOWN)
    return read_collection(data, options, report)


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


def _as_table(data: Any) -> TypedTable | None:
    if isinstance(data, list | tuple | dict):
        return None
    if isinstance(data, np.ndarray):
        names = data.dtype.names
        return ListTable({name: data[name].tolist() for name in names}) if names else None
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, pandas.DataFrame | pandas.Series):
        from fim2opb.readers.containers.pandas_frames import PandasTable

        if isinstance(data, pandas.DataFrame):
            return PandasTable(data)
        is_text = len(data) and isinstance(data.iloc[0], str)
        return PandasTable(data.to_frame("items")) if is_text else None
    return _from_any_frame(data)


def _from_any_frame(data: Any) -> TypedTable | None:
    """polars, pyarrow and whatever else Narwhals knows, through Arrow's memory."""
    import narwhals

    frame: Any = narwhals.from_native(data, pass_through=True, allow_series=True)
    if isinstance(frame, narwhals.Series):
        frame = frame.alias("items").to_frame()
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    is_frame = isinstance(frame, narwhals.DataFrame)
    if not (is_frame or hasattr(data, "__arrow_c_stream__") or hasattr(data, "__arrow_c_array__")):
        return None
    import pyarrow

    from fim2opb.readers.containers.arrow import ArrowTable

    if is_frame:
        return ArrowTable.of(frame.to_arrow())
    if isinstance(data, pyarrow.Array):
        return ArrowTable.of(pyarrow.Table.from_arrays([data], ["items"]))
    try:
        return ArrowTable.of(pyarrow.RecordBatchReader.from_stream(data).read_all())
    except (pyarrow.ArrowException, TypeError):
        raise InputError(_UNKNOWN) from None
