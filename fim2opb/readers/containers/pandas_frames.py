"""pandas' frames. They are not handed to Arrow, since they may be sparse or hold any object."""

from __future__ import annotations

from typing import Any

import numpy as np

from fim2opb.data.ragged import Ints
from fim2opb.readers.cells.tables import Column, TypedTable, is_list, is_missing, shortest_floats
from fim2opb.readers.containers.frame_index import Frame


def frame_of_pandas(frame: Any) -> Frame:
    """Makes the frame of a `pandas.DataFrame`.

    An index with no name that does not repeat says nothing.
    """
    index = frame.index
    if index.nlevels == 1 and index.name is None and index.is_unique:
        return Frame(PandasTable(frame))
    levels = index.set_names(list(range(index.nlevels))).to_frame(index=False)
    return Frame(PandasTable(frame), PandasTable(levels.set_axis(index.names, axis=1)))


class PandasTable(TypedTable):
    """A frame's columns, without its index."""

    def __init__(self, frame: Any) -> None:
        super().__init__(frame.columns.tolist(), len(frame))
        self._frame = frame
        self._series = [series for _, series in frame.items()]
        self.nominal = [
            p for p, series in enumerate(self._series) if series.dtype.name == "category"
        ]

    def read_column(self, place: int) -> Column:
        series = self._series[place]
        kind = series.dtype.kind if isinstance(series.dtype, np.dtype) else ""
        if kind == "i":
            return Column.of_integers(series.to_numpy())
        if kind == "f":
            return Column.of_floats(series.to_numpy())
        if kind == "M" and (stamps := Column.of_timestamps(series.to_numpy())) is not None:
            return stamps
        if not self.holds_lists(place):
            try:
                codes, values = series.factorize(use_na_sentinel=False)
            except TypeError:
                pass
            else:
                objects = _as_objects(values)
                if codes.min() < 0:  # as pandas 2 has it for a null in one of Arrow's dictionaries
                    codes, objects = np.where(codes < 0, len(objects), codes), [*objects, None]
                return Column.of_distinct(codes, objects)
        return Column.of_values(series.tolist(), self.title(place))

    def head(self, rows: int) -> PandasTable:
        return self if rows >= self.row_count else PandasTable(self._frame.iloc[:rows])

    def holds_lists(self, place: int) -> bool:
        series = self._series[place]
        return series.dtype.kind == "O" and any(
            map(is_list, series.iloc[:100].dropna().tolist() or series.dropna().iloc[:100].tolist())
        )

    def rows_with_one(self, place: int) -> Ints | None:
        """A sparse column stays sparse."""
        series = self._series[place]
        array, rows = series.array, None
        if hasattr(array, "sp_index") and (is_missing(array.fill_value) or not array.fill_value):
            values, rows = array.sp_values, array.sp_index.to_int_index().indices
        elif isinstance(series.dtype, np.dtype) and series.dtype.kind in "biuf":
            values = series.to_numpy()
        elif series.dtype.kind in "biuf" or series.dtype == object:
            values = np.where(series.isna(), 0, series.to_numpy(dtype=object))
        else:
            return None
        if values.dtype == object and not all(
            isinstance(v, int | float | np.bool_) for v in values
        ):
            return None
        ones = values if values.dtype == bool else values == 1
        if values.dtype != bool and not (ones | (values == 0) | (values != values)).all():
            return None
        found: Ints = np.flatnonzero(ones) if rows is None else rows[ones]
        return found


def _as_objects(values: Any) -> list[Any]:
    dtype = getattr(values.dtype, "numpy_dtype", values.dtype)  # of the types that allow NA
    if isinstance(dtype, np.dtype) and dtype.kind == "f":
        return shortest_floats(values.to_numpy(dtype, na_value=np.nan))
    return list(values.tolist())
