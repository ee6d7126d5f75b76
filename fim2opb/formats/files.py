"""Writing files so that a failure is a clear error and loses nothing."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from fim2opb.errors import OutputError, UsageError
from fim2opb.options import FilePath


@contextmanager
def writing(path: FilePath, advice: str = "") -> Iterator[None]:
    """Turns the operating system's errors into ours."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some disk space" if full else "Check that the folder exists and is writable"
        name = "stdout" if path == "-" else os.fspath(path)
        raise OutputError(
            f"Cannot write {name}: {error.strerror or error}. {remedy}{advice}."
        ) from None


@contextmanager
def streaming(path: FilePath, mode: str = "wb") -> Iterator[IO[bytes]]:
    """Writes in place, so that what was written before a failure stays. `-` is stdout."""
    with writing(path):
        if path == "-":
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        else:
            with open(path, mode) as stream:
                yield stream


@contextmanager
def replacing(path: FilePath, durable: bool = False, advice: str = "") -> Iterator[IO[bytes]]:
    """The file appears whole or not at all; until then an older one stays."""
    if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
        with streaming(path) as stream:  # a device or pipe must not be replaced by a file
            yield stream
        return
    target = os.path.realpath(path)
    folder, name = os.path.split(target)
    draft = os.path.join(folder, f".{name[:200]}.{os.getpid()}.part")
    try:
        with writing(path, advice):
            with open(draft, "wb") as stream:
                yield stream
                if durable:
                    stream.flush()
                    os.fsync(stream.fileno())
            os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def refuse_unwritable(path: FilePath | None) -> None:
    """For a file that is written at the end of a run, when a failure would come too late."""
    if path is not None and path != "-" and not os.path.exists(path):
        with writing(path):
            open(path, "xb").close()
            os.unlink(path)


def refuse_overwriting(inputs: Iterable[object], output: FilePath | None) -> None:
    if output is None or not os.path.isfile(output):
        return
    for source in inputs:
        if (
            isinstance(source, str | os.PathLike)
            and os.path.exists(source)
            and os.path.samefile(source, output)
        ):
            raise UsageError(f"{os.fspath(output)} is an input of this run. Write to another file.")
