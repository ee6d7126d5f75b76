"""Arrow's own files and streams, which Feather is too."""

from __future__ import annotations

import struct
from contextlib import suppress
from typing import Any

import pyarrow as pa

from fim2opb.readers.containers.arrow import decoding, frame_in_memory
from fim2opb.readers.containers.frame_index import Frame
from fim2opb.readers.files.source import File, check_unpacked_size
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest

_FILE_MAGIC = b"ARROW1\0\0"
# Places of fields in the tables of Arrow's Message.fbs.
_HEADER, _BATCH_OF_DICTIONARY, _BUFFERS, _COMPRESSION = 2, 1, 2, 3


def open_arrow(file: File, options: ReadRequest, report: Report) -> Frame:
    """Reads the whole file, unless it would unpack to more than the limit."""
    report.details.append("Arrow")
    is_file, buffer = file.content.startswith(_FILE_MAGIC), pa.py_buffer(file.content)
    check_unpacked_size(_unpacked_size(buffer.slice(len(_FILE_MAGIC) * is_file)))
    with decoding("Arrow"):
        table = (pa.ipc.open_file if is_file else pa.ipc.open_stream)(buffer).read_all()
        table.validate(full=True)
    check_unpacked_size(8 * table.num_rows)  # nulls and runs take no room until they are read
    return frame_in_memory(table)


def _unpacked_size(stream: Any) -> int:
    """Each compressed buffer starts with its full length, but pyarrow does not show them."""
    size = 0
    # The reader will report a damaged file. polars frames no first message, so look for one.
    start = stream[: 1 << 20].to_pybytes().find(b"\xff\xff\xff\xff")
    with suppress(pa.ArrowException, OSError, struct.error, IndexError):
        for message in pa.ipc.MessageReader.open_stream(stream.slice(start)):
            if message.type in ("record batch", "dictionary"):
                size += _size_of_batch(message)
    return size


def _size_of_batch(message: Any) -> int:
    metadata = message.metadata
    batch = _field(metadata, struct.unpack_from("<I", metadata)[0], _HEADER)
    if message.type == "dictionary":
        batch = _field(metadata, batch, _BATCH_OF_DICTIONARY)
    if not _field(metadata, batch, _COMPRESSION):
        return 0
    buffers = _field(metadata, batch, _BUFFERS)
    (count,) = struct.unpack_from("<I", metadata, buffers)
    spans = (struct.unpack_from("<qq", metadata, buffers + 4 + 16 * k) for k in range(count))
    return sum(struct.unpack_from("<q", message.body, start)[0] for start, size in spans if size)


def _field(flatbuffer: Any, table: int, place: int) -> int:
    """Finds the table or vector that a table's field points to. Returns 0 if it has none."""
    slots = table - struct.unpack_from("<i", flatbuffer, table)[0]
    if 4 + 2 * place >= struct.unpack_from("<H", flatbuffer, slots)[0]:
        return 0
    (offset,) = struct.unpack_from("<H", flatbuffer, slots + 4 + 2 * place)
    pointer = table + offset
    return int(offset and pointer + struct.unpack_from("<I", flatbuffer, pointer)[0])
