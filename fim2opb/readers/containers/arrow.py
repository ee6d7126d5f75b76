"""Tables with Arrow's types, wherever they are stored. Nothing here imports pandas."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from fim2opb.data.ragged import Ints
from fim2opb.errors import InputError
from fim2opb.readers.cells.tables import Column, ListTable, TypedTable
from fim2opb.readers.containers.arrow_columns import column_of, is_list
from fim2opb.readers.containers.frame_index import Frame

# Gives the chunks of the field at a place: all, or of the first so many rows.
ReadChunks = Callable[[int, int | None], Sequence[Any]]

_DASKS_INDEX = "__null_dask_index__"
_UNNAMED_INDEX = ("__index_level_", _DASKS_INDEX)


class ArrowTable(TypedTable):
    """Some fields of a stored table, by their places in it. Each is read when it is asked for."""

    def __init__(
        self, fields: dict[int, Any], row_count: int, read: ReadChunks, is_whole: bool = True
    ) -> None:
        super().__init__([field.name for field in fields.values()], row_count)
        self._fields, self._read = fields, read
        self._types = [field.type for field in fields.values()]
        self.nominal = [p for p, kind in enumerate(self._types) if pa.types.is_dictionary(kind)]
        self._rows = None if is_whole else row_count
        self._stored = list(fields)
        self._head = cache(lambda rows: ArrowTable(fields, rows, read, is_whole=False))

    def read_column(self, place: int) -> Column:
        return column_of(self._read(self._stored[place], self._rows), self.title(place))

    def head(self, rows: int) -> ArrowTable:
        return self if rows >= self.row_count else self._head(rows)

    def holds_lists(self, place: int) -> bool:
        return is_list(self._types[place])

    def rows_with_one(self, place: int) -> Ints | None:
        kind = self._types[place]
        if pa.types.is_null(kind):
            return np.zeros(0, np.int64)
        if not (
            pa.types.is_boolean(kind) or pa.types.is_integer(kind) or pa.types.is_floating(kind)
        ):
            return None
        if place == 0 and self.row_count > 100 and self.head(100).rows_with_one(0) is None:
            return None  # without reading the whole column
        return super().rows_with_one(place)


def frame_of(fields: Sequence[Any], metadata: Any, row_count: int, read: ReadChunks) -> Frame:
    """Sets apart the index that pandas stores among the fields, or in the schema's metadata."""
    stored_index: list[Any] = []
    with suppress(ValueError, LookupError, TypeError):
        stored_index = list(json.loads((metadata or {})[b"pandas"])["index_columns"])
    levels = {
        place: field.with_name("" if field.name.startswith(_UNNAMED_INDEX) else field.name)
        for place, field in enumerate(fields)
        if field.name.startswith(_UNNAMED_INDEX) or field.name in stored_index
    }
    columns = {place: field for place, field in enumerate(fields) if place not in levels}
    if [fields[place].name for place in levels] == [_DASKS_INDEX] and columns:
        return Frame(ArrowTable(columns, row_count, read))  # it only counts each part's rows
    if not columns:
        return Frame(ArrowTable(levels, row_count, read))
    index = ArrowTable(levels, row_count, read) if levels else _range(stored_index, row_count)
    return Frame(ArrowTable(columns, row_count, read), index)


def _range(stored_index: list[Any], row_count: int) -> TypedTable | None:
    """A named index of evenly spaced numbers, of which pandas stores only the ends."""
    with suppress(LookupError, TypeError, ValueError, OverflowError):
        level = stored_index[0]
        numbers = range(level["start"], level["stop"], level["step"])
        if level["name"] is not None and len(numbers) == row_count:
            return ListTable({level["name"]: numbers})
    return None


def frame_in_memory(table: Any) -> Frame:
    """Makes the frame of a `pyarrow.Table`."""

    def read(place: int, rows: int | None) -> Any:
        return table.column(place).slice(0, rows).chunks

    return frame_of(list(table.schema), table.schema.metadata, table.num_rows, read)


@contextmanager
def decoding(kind: str, part: str = "") -> Iterator[None]:
    """Words what Arrow raises as it decodes a file. `part` names one of a folder's."""
    subject = f"{part} is" if part else "is"
    try:
        yield
    except MemoryError:
        raise
    except pa.ArrowNotImplementedError as error:
        raise InputError(
            f"{subject} a kind of {kind} file that pyarrow cannot read ({str(error).strip()}). "
            "Export it with plain types, or as CSV."
        ) from None
    except (pa.ArrowException, OSError, UnicodeError, OverflowError) as error:
        raise InputError(
            f"{subject} a damaged {kind} file ({str(error).strip()}). Copy or export it again."
        ) from None
