"""Parquet: one file, or a folder of them as Spark, DuckDB and pyarrow write it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
from pyarrow import parquet

from fim2opb.quantities import plural
from fim2opb.readers.containers.arrow import decoding, frame_of
from fim2opb.readers.containers.arrow_columns import is_list
from fim2opb.readers.containers.frame_index import Frame
from fim2opb.readers.files.source import File, check_unpacked_size
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest

_ROWS_AT_ONCE = 1 << 21
_BUFFER_BYTES = 1 << 20
_NO_PARTITION = ("__HIVE_DEFAULT_PARTITION__", "NULL")
Field = tuple[str, int]  # a title, and how many earlier fields have it too


class ParquetPart:
    """One file. Its fields go by place, since titles may repeat or hold dots."""

    def __init__(self, source: bytes | str, name: str = "") -> None:
        """Takes the content or a path, and the file's name within its folder if it has one."""
        self.source, self.name = source, name
        buffer = pa.py_buffer(source) if isinstance(source, bytes) else source
        with decoding("Parquet", name):
            # In nanoseconds, Spark's timestamps would wrap round outside the years 1677 to 2262.
            opened = partial(parquet.ParquetFile, buffer, coerce_int96_timestamp_unit="us")
            plain = opened()
            self.schema, metadata = plain.schema_arrow, plain.metadata
            groups = [metadata.row_group(k) for k in range(metadata.num_row_groups)]
            stored = [[g.column(leaf) for g in groups] for leaf in range(metadata.num_columns)]
            # Text is mostly stored as a dictionary already, and then no long value is copied.
            texts = [leaf for leaf, chunks in enumerate(stored) if _suit_a_dictionary(chunks)]
            plain.close()
        # Anew for each use, so that threads share no reader and a folder holds no files open.
        self._open = partial(
            opened, metadata=metadata, read_dictionary=texts, buffer_size=_BUFFER_BYTES
        )
        self._group_rows = [group.num_rows for group in groups]
        self.row_count = sum(self._group_rows)
        values = [sum(chunk.num_values for chunk in chunks) for chunks in stored]
        self.longest_column = max([self.row_count, *values])
        unpacked = sum(chunk.total_uncompressed_size for chunks in stored for chunk in chunks)
        self.size = max(unpacked, sum(values))
        firsts = accumulate((_leaves(field.type) for field in self.schema), initial=0)
        self._leaves = [range(first, end) for first, end in pairwise(firsts)]
        self._places = {key: place for place, key in enumerate(_keys(self.schema.names))}
        self._partitions = _partitions(name)

    def fields(self) -> dict[Field, Any]:
        named = {(title, 0): pa.field(title, pa.string()) for title in self._partitions}
        own = {key: self.schema.field(place) for key, place in self._places.items()}
        return own | named | own

    def chunks(self, key: Field, rows: int) -> list[Any]:
        """Reads a field of the first `rows` rows. One that this file lacks is empty."""
        if key not in self._places:
            return [_constant(self._partitions.get(key[0]), rows)]
        place, chunks = self._places[key], []
        # Group by group, since Arrow cannot join the dictionaries within lists.
        for group, count in enumerate(self._group_rows):
            if count := min(count, rows):
                with decoding("Parquet", self.name):
                    chunks += self._read(group, list(self._leaves[place]), count)
                rows -= count
        return chunks

    def batches(
        self, fields: Sequence[Field]
    ) -> Iterator[tuple[int, Callable[[], list[list[Any]]]]]:
        """Yields some rows at a time: their number, and what reads the chunks of these fields.

        Any thread may call that, and so decode a group of rows, unless the group is very large.
        """
        own = [field for field in fields if field in self._places]
        leaves = [leaf for field in own for leaf in self._leaves[self._places[field]]]

        def with_others(chunks: Sequence[list[Any]], rows: int) -> list[list[Any]]:
            read = dict(zip(own, chunks, strict=True))
            return [read.get(field) or self.chunks(field, rows) for field in fields]

        def whole(group: int, rows: int) -> list[list[Any]]:
            with decoding("Parquet", self.name):
                return with_others([self._read(group, [leaf], rows) for leaf in leaves], rows)

        for group, rows in enumerate(self._group_rows):
            if 0 < rows <= _ROWS_AT_ONCE or (rows and not own):
                yield rows, partial(whole, group, rows)
            elif rows:
                with decoding("Parquet", self.name):
                    for batch in self._open().reader.iter_batches(
                        _ROWS_AT_ONCE // 2, [group], leaves
                    ):
                        batch.validate(full=True)
                        chunks = [[column] for column in batch.columns]
                        yield len(batch), partial(with_others, chunks, len(batch))

    def _read(self, group: int, leaves: list[int], rows: int) -> list[Any]:
        reader = self._open().reader
        if rows == self._group_rows[group]:
            read = reader.read_row_group(group, leaves, use_threads=False)
        else:
            first = next(reader.iter_batches(rows, [group], leaves, use_threads=False), None)
            if first is None or first.num_rows < rows:  # a batch ends with its dictionary
                read = reader.read_row_group(group, leaves, use_threads=False).slice(0, rows)
            else:
                read = pa.Table.from_batches([first])
        read.validate(full=True)
        if read.num_rows != rows or read.num_columns != 1:
            raise pa.ArrowInvalid(f"{read.num_rows} rows where there should be {rows}")
        return list(read.column(0).chunks)


def _suit_a_dictionary(chunks: list[Any]) -> bool:
    return all(
        chunk.physical_type == "BYTE_ARRAY" and "DELTA" not in "".join(chunk.encodings)
        for chunk in chunks
    )


def _leaves(kind: Any) -> int:
    """How many of Parquet's columns a field of this type takes."""
    kind = getattr(kind, "storage_type", kind)
    if is_list(kind) or pa.types.is_struct(kind):
        return sum(_leaves(kind.field(place).type) for place in range(kind.num_fields))
    return 1


def _keys(titles: Sequence[str]) -> list[Field]:
    seen: Counter[str] = Counter()
    keys = []
    for title in titles:
        keys.append((title, seen[title]))
        seen[title] += 1
    return keys


def _partitions(path: str) -> dict[str, str | None]:
    """The folders on a path such as year=2024/part-0.parquet each give a column."""
    pairs = (folder.split("=", 1) for folder in path.split("/")[:-1] if "=" in folder)
    return {unquote(k): None if v in _NO_PARTITION else unquote(v) for k, v in pairs}


def _constant(value: str | None, rows: int) -> Any:
    if value is None:
        return pa.nulls(rows)
    text = value.encode(errors="replace")
    bounds = pa.py_buffer(bytes(4) + len(text).to_bytes(4, "little"))
    zeros = pa.Array.from_buffers(pa.int8(), rows, [None, pa.py_buffer(bytes(rows))])
    only = pa.Array.from_buffers(pa.string(), 1, [None, bounds, pa.py_buffer(text)])
    return pa.DictionaryArray.from_arrays(zeros, only, safe=False)


def open_parquet(file: File, options: ReadRequest, report: Report) -> Frame:
    """Reads the metadata alone. Of a folder the files' rows come in turn, matched by title."""
    parts = [ParquetPart(each.content, each.name) for each in file.parts] or [
        ParquetPart(file.content)
    ]
    check_unpacked_size(sum(part.size for part in parts))
    check_unpacked_size(8 * sum(part.longest_column for part in parts))
    return frame_of_parts(parts, report)[0]


def frame_of_parts(parts: Sequence[ParquetPart], report: Report) -> tuple[Frame, list[Field]]:
    """Makes one table of some files, and lists its fields. Nothing is read until it is needed."""
    report.details.append(plural(len(parts), "Parquet file") if parts[0].name else "Parquet")
    fields: dict[Field, Any] = {}
    for key, field in (pair for part in parts for pair in part.fields().items()):
        if key not in fields or pa.types.is_null(fields[key].type):
            fields[key] = field
    keys, row_count = list(fields), sum(part.row_count for part in parts)

    def read(place: int, rows: int | None) -> list[Any]:
        left, chunks = row_count if rows is None else rows, []
        for part in parts:
            chunks += part.chunks(keys[place], min(left, part.row_count))
            left -= min(left, part.row_count)
        return chunks

    return frame_of(list(fields.values()), parts[0].schema.metadata, row_count, read), keys
