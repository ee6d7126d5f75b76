"""Columns as a DataFrame of pandas or polars."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from fim2opb.errors import UsageError
from fim2opb.output.arrow_files import arrow_table
from fim2opb.output.columns import Column, Items, Labels, Numbers


def frame_maker(name: str, frozensets: bool = True) -> Callable[[Sequence[Column]], Any]:
    """Gives the maker of frames of "pandas", "polars" or "pyarrow".

    It is asked for first, so that no search is run in vain. Without `frozensets`, pandas gets its
    items as Arrow lists.
    """
    if name == "pyarrow":
        return arrow_table
    try:
        library = import_module(name)
    except ImportError:
        raise UsageError(f"to_{name}() needs {name}. Run: pip install {name}") from None
    if name == "polars":
        return lambda columns: library.DataFrame(
            {c.title: _for_polars(c, library) for c in columns}
        )

    def convert(column: Column, columns: Sequence[Column]) -> Any:
        if not frozensets and isinstance(column, Items):
            return library.arrays.ArrowExtensionArray(arrow_table([column])[0])
        return _for_pandas(column, columns)

    return lambda columns: library.DataFrame(
        {column.title: convert(column, columns) for column in columns}, copy=False
    )


def _for_pandas(column: Column, columns: Sequence[Column]) -> Any:
    """Converts a column for pandas.

    Items become frozensets. The sides of rules repeat much, so equal ones share theirs.
    """
    if isinstance(column, Numbers):
        return column.each()
    if not isinstance(column, Items):
        return np.fromiter(column.each(), object)
    rows, objects = column.spans.ragged(), column.database.objects
    if sum(isinstance(each, Items) for each in columns) == 1:
        return np.fromiter(rows.frozensets(objects), object, len(rows))
    numbers = rows.numbered()
    examples = np.zeros(numbers.max(initial=-1) + 1, np.int64)
    examples[numbers] = np.arange(len(rows))
    return np.fromiter(rows.take(examples).frozensets(objects), object, len(examples))[numbers]


def _for_polars(column: Column, polars: Any) -> Any:
    """Converts a column for polars.

    Its lists have one type: the items' own if they are all numbers, else text.
    """
    if not isinstance(column, Items | Labels):
        return column.each()
    import pyarrow as pa

    named = column if isinstance(column, Labels) else column.database
    objects = named.objects
    if objects and all(isinstance(x, int | np.integer) and abs(int(x)) < 2**63 for x in objects):
        items = pa.array(np.array(objects, np.int64))
    else:
        items = pa.array(named.names, pa.large_string())
    if isinstance(column, Labels):
        cells = items.take(column.codes)
    else:
        rows = column.spans.ragged()
        cells = pa.LargeListArray.from_arrays(rows.starts, items.take(rows.values))
    # By way of a table: older polars crashes on a Series that is made of a list array itself.
    return polars.from_arrow(pa.table([cells], [column.title])).to_series()
