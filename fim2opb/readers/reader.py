"""Reads a file of any supported kind into a `Database`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from fim2opb.data.database import Database
from fim2opb.data.names import appearance, clashes
from fim2opb.errors import InputError, UsageError, marked_message
from fim2opb.quantities import plural
from fim2opb.readers import source
from fim2opb.readers.cells import Cells
from fim2opb.readers.containers import delimited
from fim2opb.readers.interpret import read_cells
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Reading, Report
from fim2opb.readers.source import ZIP_MAGIC, File, to_utf8
from fim2opb.spelling import flag

_WORKBOOK_MAGIC = (ZIP_MAGIC, b"\xd0\xcf\x11\xe0")
_FOR_TEXT = ("separator", "header", "text_encoding", "skip_lines", "sheet")
_ARROW = rb"PAR1\x15|PAR1.{0,200}[\0-\x08]|ARROW1\0\0|\xff\xff\xff\xff...\0"


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Puts the source's name before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {marked_message(error)}") from None


def refuse_text_options(options: ReadOptions, kind: str, but: tuple[str, ...] = ()) -> None:
    unused = [name for name in options.given() if name in _FOR_TEXT and name not in but]
    if unused:
        raise UsageError(f"{flag(unused[0])} is for text, and the data is {kind}. Leave it out.")


def read_file(file: File, options: ReadOptions) -> Reading:
    """Takes the file's content, so that no two copies of a large one are held for long."""
    report = Report()
    with naming(file.name):
        return finish(_read(file, options, report), file.name, options, report)


def read_folder(name: str, files: list[File], options: ReadOptions) -> Reading:
    """The Parquet files of a folder, as one table."""
    from fim2opb.readers.containers.parquet import open_parquet_folder
    from fim2opb.readers.frame_index import read_frame

    report = Report()
    refuse_text_options(options, "Parquet")
    report.details.append(plural(len(files), "Parquet file"))
    with naming(name):
        return finish(
            read_frame(open_parquet_folder(files), options, report), name, options, report
        )


def read_large_file(path: str, options: ReadOptions) -> Reading | None:
    """Part by part. None if it is small, or must be read whole."""
    size = os.path.getsize(path) if path != "-" and os.path.isfile(path) else 0
    needs_decoding = options.text_encoding or options.skip_lines or options.sheet
    if not delimited.LARGE_TEXT < size <= source.MOST_BYTES or needs_decoding:
        return None
    report = Report()
    with naming(path), source.open_source(path) as stream:
        database = delimited.read_without_holding(stream, path, options, report)
        return finish(database, path, options, report) if database else None


def _read(file: File, options: ReadOptions, report: Report) -> Database:
    if re.match(_ARROW, file.content, re.DOTALL):
        from fim2opb.readers.containers.arrow_ipc import open_arrow
        from fim2opb.readers.containers.parquet import open_parquet
        from fim2opb.readers.frame_index import read_frame

        refuse_text_options(options, "Parquet or Arrow")
        is_parquet = file.content.startswith(b"PAR1")
        report.details.append("Parquet" if is_parquet else "Arrow")
        return read_frame(
            (open_parquet if is_parquet else open_arrow)(file.content), options, report
        )
    if file.content.startswith(_WORKBOOK_MAGIC):
        from fim2opb.readers.containers.workbooks import read_workbook

        cells = read_workbook(file.content, options, report)
        return read_sheet(cells, options, report)

    _decode(file, options, report)
    start = file.content[: 1 << 16].lstrip()
    if options.input_format == "arff" or re.search(rb"(?im)^\s*@attribute\s", start):
        from fim2opb.readers.containers.arff import is_arff, read_arff

        if options.input_format == "arff" or is_arff(file.content):
            return read_arff(file.content.decode(), options, report)
    if start.startswith((b"[", b"{")) and options.separator is None:
        from fim2opb.readers.containers.json_text import parse_json
        from fim2opb.readers.containers.python_objects import read_parsed

        if (parsed := parse_json(file.content, report)) is not None:
            refuse_text_options(options, "JSON", but=("text_encoding", "skip_lines"))
            return read_parsed(parsed, options, report)
    return delimited.read_text(file, options, report)


def read_sheet(cells: Cells, options: ReadOptions, report: Report) -> Database:
    if text := delimited.unwrapped(cells, options):
        return delimited.read_text(File("", text), options, report, is_wrapped=True)
    return read_cells(cells, ",", options, report)


def _decode(file: File, options: ReadOptions, report: Report) -> None:
    if options.sheet is not None:
        raise UsageError("`--sheet` is for workbooks, and this is text. Leave it out.")
    file.content, encoding = to_utf8(file.content, options.text_encoding)
    if encoding != "UTF-8":
        report.details.append(encoding)
    if encoding == "Windows-1252":
        report.doubts.append("for another code page, pass `--text-encoding`")
    if skipped := min(options.skip_lines, len(file.content)):  # blanked, so line numbers stay true
        file.content = b"\n" * skipped + b"".join(file.content.split(b"\n", skipped)[skipped:])


def split_cells(file: File) -> tuple[Cells, str]:
    """The cells of text or of a workbook, with the separator."""
    options, report = ReadOptions(), Report()
    if file.content.startswith(_WORKBOOK_MAGIC):
        from fim2opb.readers.containers.workbooks import read_workbook

        return read_workbook(file.content, options, report), ","
    _decode(file, options, report)
    text = delimited.prepare(file, options, report)
    return delimited.split(text), text.separator


def finish(database: Database, name: str, options: ReadOptions, report: Report) -> Reading:
    """Warns of names that are probably one, or merges them."""
    if not database.transactions:
        raise InputError("holds no transactions. Give at least one.")
    if options.positive is not None and options.class_col is None:
        raise UsageError(
            "`--positive` is a value of the class. Name its column with `--class-col`."
        )
    if database.positive is not None and database.positives in (0, database.transactions):
        raise InputError(
            "gives one of the two classes no weight. Give it some, or drop `--class-col`."
        )
    cases = clashes(database.names, str.casefold)
    if cases and options.ignore_case:
        support = dict(zip(database.names, database.supports.tolist(), strict=True))
        usual = {x: max(group, key=support.__getitem__) for group in cases for x in group}
        words = [usual.get(item, item) for item in database.names]
        database = Database.from_words(
            words, database.rows, database.labels, database.ids, database.weights, database.positive
        )
    elif cases:
        more = f" (as do {len(cases) - 1} more groups)" if len(cases) > 1 else ""
        report.warnings.append(
            f"{' and '.join(map(repr, cases[0]))} differ only in case{more}. "
            "They are separate items; `--ignore-case true` merges them."
        )
    if alike := clashes(database.names, appearance):
        report.warnings.append(
            f"{' and '.join(map(ascii, alike[0]))} look alike, but are separate items. "
            "If they are one, spell them the same in the data."
        )
    return Reading(database, name, report)
