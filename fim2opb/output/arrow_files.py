"""Results as Arrow tables, and the formats `parquet` and `arrow`."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import closing
from typing import IO, Any

from fim2opb.declarations import FilePath
from fim2opb.errors import Fim2opbError, InputError, UsageError
from fim2opb.formats.files import refuse_unwritable, replacing
from fim2opb.output.columns import Column, Items, Labels, Numbers, View
from fim2opb.output.writer import Answer, Writer

_ROWS_IN_A_GROUP = 100_000


def arrow_table(columns: Sequence[Column]) -> Any:
    """Makes a `pyarrow.Table`, with lists of strings for items. A set's patterns are numbered."""
    import pyarrow as pa

    def array(column: Column) -> Any:
        if isinstance(column, Numbers):
            return pa.array(column.each())
        if isinstance(column, Labels):
            used, places = column.used()
            return pa.array(used, pa.string()).take(places)
        if isinstance(column, Items):
            rows, names = column.spans.ragged(), pa.array(column.database.names, pa.string())
            return pa.ListArray.from_arrays(rows.starts, names.take(rows.values))
        return pa.array([[*map(str, ids)] for ids in column.each()], pa.list_(pa.string()))

    return pa.table({f"{c.title}_{c.part}" if c.part else c.title: array(c) for c in columns})


def as_json_lines(content: bytes) -> str:
    """Reads a Parquet or Arrow file of results, as the lines that `jsonl` would have."""
    import json

    import pyarrow as pa
    from pyarrow import parquet

    try:
        source = pa.BufferReader(content)
        is_parquet = content.startswith(b"PAR1")
        table = parquet.read_table(source) if is_parquet else pa.ipc.open_file(source).read_all()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"is damaged ({error}). Write the list again.") from None
    return "".join(json.dumps(row, default=str) + "\n" for row in table.to_pylist())


class _ArrowFile(Writer):
    """A file of typed columns. It appears whole, with what was found if the search is stopped."""

    @abstractmethod
    def _open(self, file: IO[bytes], schema: Any) -> Any:
        """Makes the library's writer, which has `write_table` and `close`."""

    def write(self, answer: Answer, path: FilePath) -> None:
        refuse_unwritable(path)
        stop: BaseException | None = None
        writer, waiting = None, list[Any]()
        with replacing(path) as file, closing(answer.batches()) as batches:
            if file.isatty():
                raise UsageError(f"{self.name} is no text. Name a file with `--output`.")

            def write_waiting() -> Any:
                table = arrow_table(answer.columns(waiting, View.FILE))
                own = writer or self._open(file, table.schema)
                if waiting:
                    own.write_table(table)
                waiting.clear()
                return own

            rows = 0
            try:
                for batch in (batch for batch in batches if batch.size):
                    waiting.append(batch)
                    if (rows := rows + batch.size) >= _ROWS_IN_A_GROUP:
                        writer, rows = write_waiting(), 0
            except (Fim2opbError, KeyboardInterrupt) as error:
                if writer is None and not waiting:  # an older file stays
                    raise
                stop = error
            write_waiting().close()
        if stop:
            raise stop


class Parquet(_ArrowFile):
    """The format `parquet`."""

    name, endings = "parquet", ("parquet", "pq")

    def _open(self, file: IO[bytes], schema: Any) -> Any:
        from pyarrow import parquet

        return parquet.ParquetWriter(file, schema)


class ArrowIpc(_ArrowFile):
    """The format `arrow`, which is also called Feather."""

    name, endings = "arrow", ("arrow", "feather", "ipc")

    def _open(self, file: IO[bytes], schema: Any) -> Any:
        import pyarrow as pa

        return pa.ipc.new_file(file, schema)
