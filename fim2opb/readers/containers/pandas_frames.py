"""pandas' frames. They are not handed to Arrow, since they may be sparse or hold any object."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from fim2opb.data.ragged import Ints
from fim2opb.readers.tables import LIST_TYPES, Column, TypedTable, is_missing


class PandasTable(TypedTable):
    def __init__(self, frame: Any) -> None:
        super().__init__(frame.columns.tolist(), len(frame))
        self._frame = frame
        self._series = [series for _, series in frame.items()]
        self.nominal = [
            p for p, series in enumerate(self._series) if series.dtype.name == "category"
        ]
        self._cached_column = cache(self._column)

    def column(self, place: int) -> Column:
        return self._cached_column(place)

    def _column(self, place: int) -> Column:
        series = self._series[place]
        if not self.holds_lists(place):
            try:
                codes, values = series.factorize(use_na_sentinel=False)
            except TypeError:
                pass
            else:
                return Column.of_distinct(codes, values.tolist())
        return Column.of_values(series.tolist(), self.title(place))

    def head(self, rows: int) -> PandasTable:
        return self if rows >= self.row_count else PandasTable(self._frame.iloc[:rows])

    def holds_lists(self, place: int) -> bool:
        series = self._series[place]
        return series.dtype.kind == "O" and any(
            isinstance(value, LIST_TYPES) for value in series.iloc[:100].tolist()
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
            values = series.to_numpy(dtype=object, na_value=0)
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
