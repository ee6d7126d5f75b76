"""Writing files so that a failure is a clear error and loses nothing."""

from __future__ import annotations

import errno
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO

from fim2opb import system
from fim2opb.declarations import FilePath
from fim2opb.errors import LimitReached, OutputError, UsageError

INSTANCE_FORMATS = ("opb", "cnf", "wcnf")  # which are also the endings of their files


@contextmanager
def writing(path: FilePath, advice: str = "") -> Iterator[None]:
    """Turns the operating system's errors into ours."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        if system.is_closed_pipe(error) and is_stream(path):
            raise BrokenPipeError from None
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some disk space" if full else "Check that the folder exists and is writable"
        if system.is_open_elsewhere(error):
            remedy = "Close the program that has it open, or name another file"
        name = "stdout" if path == "-" else os.fspath(path)
        raise OutputError(
            f"Cannot write {name}: {error.strerror or error}. {remedy}{advice}."
        ) from None


@contextmanager
def streaming(path: FilePath, mode: str = "wb") -> Iterator[IO[bytes]]:
    """Writes in place, so that what was written before a failure stays. `-` is stdout."""
    with writing(path):
        if path == "-":
            if sys.stdout is None:
                raise OutputError("Cannot write stdout, which is closed. Name a file with -o.")
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        else:
            with open(path, mode) as stream:
                yield stream


class ResultFile:
    """A file for results.

    It is opened at the first, so that a run that fails before it leaves an older file.
    """

    def __init__(self, path: FilePath, header: bytes, stack: ExitStack) -> None:
        self._path, self._header, self._stack = path, header, stack
        self._stream: IO[bytes] | None = None

    def open(self) -> IO[bytes]:
        if self._stream is None:
            self._stream = self._stack.enter_context(streaming(self._path))
            self._stream.write(self._header)
        return self._stream

    def write(self, text: bytes) -> None:
        if text:
            self.open().write(text)

    def flush(self) -> None:
        if self._stream:
            self._stream.flush()


@contextmanager
def writing_results(path: FilePath, header: bytes = b"") -> Iterator[ResultFile]:
    """A file for results as they come. It exists at the end even if there were none."""
    refuse_unwritable(path)
    with ExitStack() as stack:
        file = ResultFile(path, header, stack)
        if is_stream(path):  # its reader may be waiting
            file.open()
        try:
            yield file
        except LimitReached:
            if not os.path.exists(path):  # an empty list is valid too, and replaces nothing
                file.open()
            raise
        file.open()


def is_stream(path: FilePath) -> bool:
    """Tells whether a path is stdout, a device or a pipe."""
    return path == "-" or (os.path.exists(path) and not os.path.isfile(path))


@contextmanager
def replacing(path: FilePath, durable: bool = False, advice: str = "") -> Iterator[IO[bytes]]:
    """The file appears whole or not at all; until then an older one stays."""
    if is_stream(path):
        with streaming(path) as stream:  # a device or pipe must not be replaced by a file
            yield stream
        return
    target = os.path.realpath(path)
    draft = _draft_of(target)
    try:
        with writing(path, advice):
            with open(draft, "wb") as stream:
                yield stream
                if durable:
                    stream.flush()
                    os.fsync(stream.fileno())
            system.replace_file(draft, target)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _draft_of(target: str, ending: str = "part") -> str:
    folder, name = os.path.split(target)
    return os.path.join(folder, f".{name[:200]}.{os.getpid()}.{ending}")


@contextmanager
def locking(folder: FilePath, content: str, name: str = "") -> Iterator[None]:
    """Makes the folder, and keeps other runs out of it. The lock is on its file `name`, if any."""
    with writing(folder):
        os.makedirs(folder, exist_ok=True)
        descriptor = system.open_lock(os.fspath(folder), name)
    try:
        if not system.try_to_lock(descriptor):
            raise OutputError(
                f"Another run is using the {content} in {os.fspath(folder)}. Wait for it, or "
                "stop it."
            )
        yield
    finally:
        os.close(descriptor)


def refuse_unwritable(path: FilePath | None) -> None:
    """Refuses a file that cannot be written, now rather than late in a run."""
    if path is None or is_stream(path):
        return
    target = os.path.realpath(path)
    with writing(path):
        try:
            os.close(os.open(target, os.O_WRONLY | os.O_APPEND))
        except FileNotFoundError:
            # The name itself is not tried: someone may be waiting for that file, or making it.
            open(trial := _draft_of(target, "try"), "wb").close()
            os.unlink(trial)


def _identity(file: object, standard: IO[str] | None) -> object:
    """Gives a key that is equal for two names of one regular file, which need not exist yet.

    Anything else has None.
    """
    try:
        if isinstance(file, str) and file == "-":
            file = standard
        if isinstance(file, str | os.PathLike):
            if not os.path.exists(file):
                return os.path.realpath(file)
            status = os.stat(file)
        else:
            status = os.fstat(file.fileno())  # type: ignore[attr-defined]
    except (AttributeError, OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def refuse_overwriting(inputs: Iterable[object], output: FilePath | None) -> None:
    """Refuses an output that is one of the inputs.

    `inputs` are paths, open files, or other objects, which are no files.
    """
    if output is None or is_stream(output):
        return
    inputs, target = list(inputs), os.path.realpath(output)
    for folder in inputs:
        is_folder = isinstance(folder, str | os.PathLike) and os.path.isdir(folder)
        if is_folder and target.startswith(os.path.join(os.path.realpath(str(folder)), "")):
            raise UsageError(f"{os.fspath(output)} is in the folder of the data. Write elsewhere.")
    if os.path.exists(output) and _identity(output, None) in [
        _identity(source, sys.stdin) for source in inputs
    ]:
        raise UsageError(f"{os.fspath(output)} is an input of this run. Write to another file.")


def refuse_sharing(outputs: Iterable[tuple[str, FilePath | None]]) -> None:
    """Each output comes with what is written to it."""
    holds: dict[object, str] = {}
    for content, path in outputs:
        identity = _identity(path, sys.stdout)
        if (
            path is not None
            and identity is not None
            and holds.setdefault(identity, content) != content
        ):
            raise UsageError(
                f"{holds[identity].capitalize()} and {content} would both be written to "
                f"{'stdout' if path == '-' else os.fspath(path)}. Give each a file of its own."
            )
