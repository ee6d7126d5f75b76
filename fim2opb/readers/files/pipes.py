"""Gives a large pipe a path, so that it can be read as a file is, and again if need be."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from fim2opb.readers.files.source import File, chunks_of, name_of, naming, open_source, unpack

BYTES_IN_MEMORY = 32 << 20


@contextmanager
def as_path_if_large(data: Any) -> Iterator[tuple[str | None, File]]:
    """Yields a path, and a `File` with just a name. Of a short pipe it yields the whole file.

    A long pipe is copied to a temporary file, as it comes.
    """
    name, is_path = name_of(data), isinstance(data, str | os.PathLike)
    is_pipe = not is_path or data == "-" or _is_special(data)
    if not is_pipe:
        yield os.fspath(data), File(name, b"")
        return
    with ExitStack() as stack:
        with naming(name):
            chunks = chunks_of(stack.enter_context(open_source(data)) if is_path else data)
            start = bytearray()
            while len(start) <= BYTES_IN_MEMORY and (chunk := next(chunks, b"")):
                start += chunk
            is_short = len(start) <= BYTES_IN_MEMORY
            file = File(name, unpack(bytes(start)) if is_short else b"")
        path = None if is_short else _copied(bytes(start), chunks, stack)
        del start
        yield path, file


def _is_special(path: Any) -> bool:
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def _copied(start: bytes, chunks: Iterator[bytes], stack: ExitStack) -> str:
    import tempfile

    from fim2opb.data.spill import no_room

    try:
        path = os.path.join(
            stack.enter_context(
                tempfile.TemporaryDirectory(prefix="fim2opb-", ignore_cleanup_errors=True)
            ),
            "data",
        )
        with open(path, "wb") as copy:
            copy.write(start)
            copy.writelines(chunks)
    except OSError as error:
        raise no_room(error) from None
    return path
