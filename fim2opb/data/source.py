"""From a file or stdin to text: unpacking, decoding and line ends."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
from contextlib import AbstractContextManager, nullcontext
from typing import IO, Protocol

from fim2opb.errors import InputError, UsageError, suggest
from fim2opb.options import FilePath
from fim2opb.quantities import show_bytes

MOST_BYTES = 4 << 30
LONGEST_LINE = 64 << 20
ZIP_MAGIC = b"PK\x03\x04"

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_TEXT_BYTES = b"\t\n\v\f\r\x1b" + bytes(range(32, 256))


class _Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def source_name(path: FilePath) -> str:
    return "stdin" if path == "-" else os.fspath(path)


def open_source(path: FilePath) -> AbstractContextManager[IO[bytes]]:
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
    with open_source(path) as stream:
        return unpack(_read_within_limit(stream))


def _read_within_limit(stream: _Readable) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(1 << 26):
        chunks.append(chunk)
        check_unpacked_size(size := size + len(chunk))
    return b"".join(chunks)


def check_unpacked_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"holds over {show_bytes(MOST_BYTES)}, the limit. Mine a sample of it.")


def unpack(data: bytes) -> bytes:
    """Undoes gzip, bz2, xz and a zip of one file, which their first bytes give away."""
    if not re.match(rb"\x1f\x8b|BZh[1-9](1AY&SY|\x17rE8P)|\xfd7zXZ\0|PK\x03\x04", data):
        return data
    import bz2
    import gzip
    import lzma
    import zipfile
    import zlib

    packed = io.BytesIO(data)
    try:
        if data.startswith(ZIP_MAGIC):
            archive = zipfile.ZipFile(packed)
            files = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX", n)]
            return _read_within_limit(archive.open(files[0])) if len(files) == 1 else data
        if data.startswith(b"BZh"):
            return _read_within_limit(bz2.open(packed))
        return _read_within_limit(gzip.open(packed) if data[0] == 0x1F else lzma.open(packed))
    except InputError:
        raise
    except (
        OSError,
        EOFError,
        ValueError,
        RuntimeError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
    ) as error:
        raise InputError(
            f"the archive is damaged or cut off ({error}). Copy or download it again."
        ) from None


def line_at(text: bytes, offset: int) -> int:
    return text.count(b"\n", 0, offset) + 1


def _guess_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2], data[1:4096:2]
    for zeros, letters, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if zeros.count(0) > len(zeros) // 4 and letters.count(0) <= len(letters) // 20:
            return encoding
    try:
        data.decode()
    except UnicodeDecodeError:
        # A file that also holds real UTF-8 is damaged UTF-8: a code page would garble the rest.
        rest = data.decode(errors="ignore").encode()
        valid = len(rest) - len(rest.decode().encode("ascii", "ignore"))
        if valid > len(data) - len(rest):
            return "UTF-8"
        _refuse_other_code_pages(data)
        return "Windows-1252"
    return "UTF-8"


def _refuse_other_code_pages(data: bytes) -> None:
    """Western text has an accent here and there. Other scripts fill whole words with high bytes."""
    _refuse_binary(data)
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", data[: 1 << 20])]
    if 2 * sum(run for run in runs if run >= 3) > sum(runs):
        first = re.search(rb"[\x80-\xff]{3}", data)
        raise InputError(
            f"line {line_at(data, first.start() if first else 0)} is neither UTF-8 nor Western "
            "text. Name its code page with --text-encoding, such as cp1251, gbk or cp932."
        )


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, str]:
    """The text as UTF-8 with LF line ends, and the encoding that it was in."""
    if encoding is None and data.isascii() and b"\0" not in data:
        encoding = "UTF-8"
    else:
        encoding = encoding or _guess_encoding(data)
        try:
            data = data.decode(encoding).lstrip("\ufeff").encode()
        except LookupError:
            raise UsageError(f"--text-encoding {encoding!r} is unknown. Try cp1252.") from None
        except UnicodeError as error:
            if not encoding.upper().startswith(("UTF-16", "UTF-32")):
                _refuse_binary(data)
            raise InputError(
                f"line {line_at(data, getattr(error, 'start', 0))} is not {encoding} text. "
                "Name the encoding with --text-encoding, or save the file as UTF-8."
            ) from None
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\x1a")  # the end mark of DOS
    _refuse_binary(data)
    _refuse_long_lines(data)
    return data, encoding


def _refuse_binary(data: bytes) -> None:
    if control := data.translate(None, _TEXT_BYTES):
        raise InputError(
            f"line {line_at(data, data.index(control[0]))} has the byte 0x{control[0]:02x}, so "
            "this is a binary file and not text. Export the data as CSV or xlsx."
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
