"""From a file or stdin to text: unpacking, decoding and line ends."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import IO, Any, Protocol, cast

import numpy as np

from fim2opb.data.names import natural_order
from fim2opb.declarations import FilePath
from fim2opb.errors import Fim2opbError, InputError, UsageError, marked_message, suggest
from fim2opb.quantities import show_bytes

MOST_BYTES = 4 << 30
TOO_LARGE = "the limit. Mine a sample of it."
LONGEST_LINE = 64 << 20
ZIP_MAGIC = b"PK\x03\x04"
_BYTES_AT_ONCE = 1 << 20
_BYTES_IN_CACHE = 1 << 17
_HELD_UNMEASURED = 32 << 20
_USUAL_RATIO = 8
_BYTES_OF_A_MARK = 16

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_TEXT_BYTES = b"\t\n\v\f\r\x1b" + bytes(range(32, 256))


class _Readable(Protocol):
    def read(self, size: int, /) -> bytes | str: ...


class File:
    """A file's name and unpacked content, or a folder's name and its `parts`.

    A reader may take the content, to free it early.
    """

    def __init__(self, name: str, content: bytes, parts: Sequence[File] = ()) -> None:
        self.name, self.content, self.parts = name, content, parts

    def checksum(self) -> str:
        """Computes the content's SHA-256; of a folder, that of what `sha256sum` prints."""
        import hashlib

        lines = "".join(f"{part.checksum()}  {part.name}\n" for part in self.parts)
        return hashlib.sha256(os.fsencode(lines) or self.content).hexdigest()

    def take_content(self) -> bytes:
        content, self.content = self.content, b""
        return content


def is_file(data: object) -> bool:
    """Whether it is a path or an open file, and not the data itself."""
    return isinstance(data, str | os.PathLike | File) or hasattr(data, "read")


def load_file(data: Any, name: str | None = None) -> File:
    """Loads a file from a path, which may be "-" or a folder, or from an open file."""
    if isinstance(data, File):  # a copy, since its reader may take the content
        return File(data.name, data.content, [*map(load_file, data.parts)])
    is_path = isinstance(data, str | os.PathLike)
    name = name or name_of(data)
    with naming(name):
        if is_path and data != "-" and os.path.isdir(data):
            return File(name, b"", _parquet_files_in(os.fspath(data)))
        return File(name, read_bytes(data) if is_path else _read_stream(data))


def name_of(data: Any) -> str:
    """Names a path or an open file, for messages."""
    is_path = isinstance(data, str | os.PathLike)
    return source_name(data) if is_path else str(getattr(data, "name", "the file"))


def rereadable(data: Any) -> Any:
    """Loads a pipe or an open file, so that it can be read more than once. Other data stays."""
    is_stored = isinstance(data, str | os.PathLike) and data != "-" and os.path.isfile(data)
    return load_file(data) if is_file(data) and not is_stored else data


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Puts the source's name before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {marked_message(error)}") from None


def source_name(path: FilePath) -> str:
    """Names a path for messages."""
    return "stdin" if path == "-" else os.fspath(path)


def open_source(path: FilePath) -> AbstractContextManager[IO[bytes]]:
    """A file, or stdin for "-". Failing to open it is an `InputError`."""
    if path == "-" and sys.stdin is None:
        raise InputError("is closed. Pipe the data in, or name a file.")
    try:
        return nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb")
    except FileNotFoundError:
        folder, name = os.path.split(path)
        near = suggest(name, os.listdir(folder or ".")) if os.path.isdir(folder or ".") else ""
        raise InputError(f"there is no such file.{near or ' Check the path.'}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be opened ({cause}). Name a file that you may read.") from None


def read_bytes(path: FilePath) -> bytes:
    """The whole content, unpacked."""
    with open_source(path) as stream:
        if stream.seekable():
            check_unpacked_size(os.fstat(stream.fileno()).st_size)
        return _read_stream(stream)


def _parquet_files_in(folder: str) -> list[File]:
    paths = parquet_paths_in(folder)
    check_unpacked_size(sum(os.path.getsize(os.path.join(folder, path)) for path in paths))
    return [File(path, read_bytes(os.path.join(folder, path))) for path in paths]


def parquet_paths_in(folder: str) -> list[str]:
    """Lists a folder's Parquet files in natural order, by their paths within it.

    The paths have forward slashes on every system. Marks such as _SUCCESS are left out.
    """
    for log, kind in (("_delta_log", "Delta"), (".hoodie", "Hudi")):
        if os.path.isdir(os.path.join(folder, log)):
            raise InputError(
                f"is a {kind} table, whose files may hold rows that were deleted or replaced. "
                "Export it as Parquet."
            )
    paths = natural_order(list(_paths_within(folder)))
    for path in paths:
        with open_source(os.path.join(folder, path)) as stream:
            if stream.read(4) != b"PAR1":
                raise InputError(
                    f"is a folder, and {path} in it is no Parquet file. Name one file, or a folder "
                    "of Parquet files alone."
                )
    if not paths:
        raise InputError("is a folder with no Parquet files. Name a file.")
    return paths


def _paths_within(folder: str) -> Iterator[str]:
    def is_data(name: str) -> bool:
        return not name.startswith((".", "_")) or "=" in name

    visited: set[str] = set()
    for above, folders, names in os.walk(folder, followlinks=True):
        if (real := os.path.realpath(above)) in visited:
            raise InputError(
                f"has a link, {os.path.relpath(above, folder)}, by which its rows would count "
                "twice. Remove the link."
            )
        visited.add(real)
        folders[:] = filter(is_data, folders)
        for name in filter(is_data, names):
            yield os.path.relpath(os.path.join(above, name), folder).replace(os.sep, "/")


def _read_stream(stream: _Readable) -> bytes:
    content = io.BytesIO()  # it grows in place, where joining would hold all twice
    content.writelines(_chunks(stream, _BYTES_AT_ONCE))
    return unpack(content.getvalue())


def chunks_of(stream: _Readable, length: int = _BYTES_AT_ONCE) -> Iterator[bytes]:
    """Yields a stream's bytes some at a time. Text comes as UTF-8."""
    while chunk := stream.read(length):
        yield chunk.encode() if isinstance(chunk, str) else chunk


def _chunks(stream: _Readable, length: int) -> Iterator[bytes]:
    size = 0
    for chunk in chunks_of(stream, length):
        check_unpacked_size(size := size + len(chunk))
        yield chunk


def _unpacked(open_stream: Callable[[], _Readable], packed_size: int) -> bytes:
    """What grows far more than text does is measured first, and held only if it may be."""
    trusted = max(_HELD_UNMEASURED, _USUAL_RATIO * packed_size)
    held = io.BytesIO()
    chunks = _chunks(open_stream(), _BYTES_AT_ONCE)
    for chunk in chunks:
        held.write(chunk)
        if held.tell() > trusted:
            held = io.BytesIO()
            deque(chunks, maxlen=0)
            held.writelines(_chunks(open_stream(), _BYTES_AT_ONCE))
    return held.getvalue()


def check_unpacked_size(size: int) -> None:
    """Refuses more than `MOST_BYTES`."""
    if size > MOST_BYTES:
        raise InputError(f"holds over {show_bytes(MOST_BYTES)}, {TOO_LARGE}")


def is_packed(start: bytes) -> bool:
    """Whether a file that begins so is packed by gzip, bz2, xz or zip."""
    return bool(re.match(rb"\x1f\x8b|BZh[1-9](1AY&SY|\x17rE8P)|\xfd7zXZ\0|PK\x03\x04", start))


def unpack(data: bytes) -> bytes:
    """Undoes gzip, bz2, xz and a zip of one file, which their first bytes give away."""
    if not is_packed(data):
        return data
    with _damage():
        if data.startswith(ZIP_MAGIC):
            check_unpacked_size(sum(file.file_size for file in _members(io.BytesIO(data))[1]))
        if _opened(io.BytesIO(data)) is None:
            return data
        return _unpacked(lambda: cast("_Readable", _opened(io.BytesIO(data))), len(data))


@contextmanager
def unpacking(raw: IO[bytes]) -> Iterator[IO[bytes] | None]:
    """Opens a file's content as a stream. Of a zip with several files, it gives None."""
    with _damage():
        yield _opened(raw)


def _opened(raw: IO[bytes]) -> Any:
    import bz2
    import gzip
    import lzma

    raw.seek(0)
    start = raw.read(_BYTES_OF_A_MARK)
    raw.seek(0)
    if not is_packed(start):
        return raw
    if start.startswith(ZIP_MAGIC):
        archive, files = _members(raw)
        return archive.open(files[0]) if len(files) == 1 else None
    if start.startswith(b"\xfd"):
        return lzma.LZMAFile(raw)
    return bz2.BZ2File(raw) if start.startswith(b"BZh") else gzip.GzipFile(fileobj=raw)


def _members(raw: IO[bytes]) -> tuple[Any, list[Any]]:
    import zipfile

    archive = zipfile.ZipFile(raw)
    return archive, [f for f in archive.infolist() if not re.search(r"/$|^__MACOSX", f.filename)]


@contextmanager
def _damage() -> Iterator[None]:
    """Words the errors of unpacking."""
    import lzma
    import zipfile
    import zlib

    of_archives = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
    try:
        yield
    except Fim2opbError:
        raise
    except (OSError, ValueError, RuntimeError, *of_archives) as error:
        raise InputError(
            f"the archive is damaged or cut off ({error}). Copy or download it again."
        ) from None


def checksum_of(path: str) -> str:
    """Computes what `File.checksum` would, without holding the content."""
    import hashlib

    if os.path.isdir(path):
        sums = (f"{checksum_of(os.path.join(path, p))}  {p}\n" for p in parquet_paths_in(path))
        return hashlib.sha256(os.fsencode("".join(sums))).hexdigest()
    digest = hashlib.sha256()
    with open_source(path) as raw, unpacking(raw) as stream:
        while chunk := (stream or raw).read(_BYTES_AT_ONCE):
            digest.update(chunk)
    return digest.hexdigest()


def line_at(text: bytes, offset: int) -> int:
    """The number, from 1, of the line that holds this byte."""
    return text.count(b"\n", 0, offset) + 1


def _is_utf8(data: bytes) -> bool:
    """Tells whether bytes are UTF-8.

    It goes in pieces, since the whole as a string may take four times its bytes.
    """
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _BYTES_AT_ONCE):
            decoder.decode(data[start : start + _BYTES_AT_ONCE])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _guess_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2], data[1:4096:2]
    for zeros, letters, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if zeros.count(0) > len(zeros) // 4 and letters.count(0) <= len(letters) // 20:
            return encoding
    if not _is_utf8(data):
        # A file that also holds real UTF-8 is damaged UTF-8: a code page would garble the rest.
        rest = data.decode(errors="ignore").encode()
        valid = len(rest) - len(rest.decode().encode("ascii", "ignore"))
        if valid > len(data) - len(rest):
            return "UTF-8"
        _refuse_other_code_pages(data)
        return "Windows-1252"
    return "UTF-8"


def _refuse_other_code_pages(data: bytes) -> None:
    """Refuses text in a code page that is not Western.

    Western text has an accent here and there. Other scripts fill whole words with high bytes.
    """
    _refuse_binary(data)
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", data[: 1 << 20])]
    if 2 * sum(run for run in runs if run >= 3) > sum(runs):
        first = re.search(rb"[\x80-\xff]{3}", data)
        raise InputError(
            f"line {line_at(data, first.start() if first else 0)} is neither UTF-8 nor Western "
            "text. Name its code page with `--text-encoding`, such as cp1251, gbk or cp932."
        )


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, str]:
    """The text as UTF-8 with LF line ends, and the encoding that it was in."""
    if encoding is None and data.isascii() and b"\0" not in data[:4096]:
        encoding = "UTF-8"
    else:
        encoding = encoding or _guess_encoding(data)
        try:
            if encoding == "UTF-8" and _is_utf8(data):
                data = data.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF8)
            else:
                data = data.decode(encoding).lstrip("\ufeff").encode()
        except LookupError:
            raise UsageError(f"`--text-encoding` {encoding!r} is unknown. Try cp1252.") from None
        except UnicodeError as error:
            if not encoding.upper().startswith(("UTF-16", "UTF-32")):
                _refuse_binary(data)
            raise InputError(
                f"line {line_at(data, getattr(error, 'start', 0))} is not {encoding} text. "
                "Name the encoding with `--text-encoding`, or save the file as UTF-8."
            ) from None
    if has_lone_carriage_return(data):
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    elif b"\r" in data:
        data = data.replace(b"\r", b"")
    data = data.rstrip(b"\x1a")  # the end mark of DOS
    _refuse_binary(data)
    _refuse_long_lines(data)
    return data, encoding


def has_lone_carriage_return(data: bytes) -> bool:
    """Whether some CR has no LF after it, as in old Mac files."""
    if b"\r" not in data:
        return False
    whole = np.frombuffer(data, np.uint8)
    for start in range(0, len(data), _BYTES_IN_CACHE):
        block = whole[start : start + _BYTES_IN_CACHE + 1]
        if ((block[:-1] == ord("\r")) & (block[1:] != ord("\n"))).any():
            return True
    return data.endswith(b"\r")


def _refuse_binary(data: bytes) -> None:
    whole = np.frombuffer(data, np.uint8)
    for start in range(0, len(data), _BYTES_IN_CACHE):
        block = whole[start : start + _BYTES_IN_CACHE]
        if not ((block < ord(" ")) & (block != ord("\n")) & (block != ord("\t"))).any():
            continue
        if control := block.tobytes().translate(None, _TEXT_BYTES):
            raise InputError(
                f"line {line_at(data, data.index(control[0]))} has the byte 0x{control[0]:02x}, so "
                "this is a binary file and not text. Export the data as CSV, Parquet or xlsx."
            )


def _refuse_long_lines(data: bytes) -> None:
    start = 0
    while len(data) - start > LONGEST_LINE:
        end = data.rfind(b"\n", start, start + LONGEST_LINE + 1)
        if end < 0:
            raise InputError(
                f"line {line_at(data, start)} is longer than {show_bytes(LONGEST_LINE)}, the "
                "limit. Put each transaction on a line of its own."
            )
        start = end + 1
