"""Reads a file of any supported kind into a `Database`."""

from __future__ import annotations

import os
from collections.abc import Sequence

from fim2opb import compiled
from fim2opb.data.database import Database
from fim2opb.data.named_columns import CONDITION, OUTCOME
from fim2opb.data.names import appearance, clashes
from fim2opb.declarations import Scope
from fim2opb.errors import InputError, UsageError
from fim2opb.readers.containers import delimited
from fim2opb.readers.containers.registry import open_file
from fim2opb.readers.files import source
from fim2opb.readers.files.source import File, naming
from fim2opb.readers.report import Reading, Report
from fim2opb.readers.request import Aids, ReadRequest
from fim2opb.readers.roles.reading import with_given_outcomes

STREAMED_TEXT = 64 << 20  # bytes; below it, reading all at once is as quick
_PACKING = 16  # how much smaller Parquet and packed text may be


def read_file(file: File, options: ReadRequest) -> Reading:
    """Reads a file, in whichever container and layout it is."""
    report = Report()
    with naming(file.name):
        database = open_file(file, options, report).database(options, report)
        return finish(database, file.name, options, report)


def read_path(
    path: str, options: ReadRequest, aids: Aids, name: str | None = None
) -> tuple[Reading | None, str]:
    """Reads a large file or folder part by part. Gives None if it is small, or must be read whole.

    Then it may also give the reason, which completes "... since".
    """
    name, reason = name or path, ""
    if _is_worth_a_stream(path):
        from fim2opb.readers.containers.text_table import Irregular
        from fim2opb.readers.streams.opening import read_stream

        try:
            with naming(name):
                if database := read_stream(path, name, options, report := Report(), aids):
                    return finish(database, name, options, report), ""
            reason = "its first lines show neither plain baskets nor a long table"
        except Irregular as irregular:
            reason = str(irregular)
    return _read_by_columns(path, name, options), reason


def _is_worth_a_stream(path: str) -> bool:
    if path == "-" or not compiled.AVAILABLE or not os.path.isfile(path):
        return path != "-" and compiled.AVAILABLE and os.path.isdir(path)
    size = os.path.getsize(path)
    if size < STREAMED_TEXT // _PACKING:
        return False
    with naming(path), source.open_source(path) as file:
        start = file.read(16)
    return size >= STREAMED_TEXT or source.is_packed(start) or start.startswith(b"PAR1")


def _read_by_columns(path: str, name: str, options: ReadRequest) -> Reading | None:
    size = os.path.getsize(path) if path != "-" and os.path.isfile(path) else 0
    needs_decoding = options.given(Scope.TEXT | Scope.WORKBOOK)
    if not delimited.LARGE_TEXT < size <= source.MOST_BYTES or needs_decoding:
        return None
    report = Report()
    with naming(name), source.open_source(path) as stream:
        content = delimited.open_without_holding(stream, name, options, report)
        return finish(content.database(options, report), name, options, report) if content else None


def finish(database: Database, name: str, options: ReadRequest, report: Report) -> Reading:
    """Warns of names that are probably one, or merges them."""
    if not database.transactions:
        raise InputError("holds no transactions. Give at least one.")
    if options.given_outcomes is not None and OUTCOME not in database.named:
        # In some layouts the transactions are known only now.
        named = with_given_outcomes(database.named, len(database.rows), options, report)
        database = Database.from_words(database.names, database.rows, named)
    if report.outcome and report.outcome.of_cases:
        from fim2opb.readers.roles.cases import one_class_a_row

        database = one_class_a_row(database)
    if options.positive is not None and not options.has_class:
        raise UsageError(
            "`--positive` is a value of the class. Name its column with `--class-col`."
        )
    if database.positive is not None and database.positives in (0, database.transactions):
        raise InputError(
            "gives one of the two classes no weight. Give it some, or drop `--class-col`."
        )
    cases = clashes(_plain_names(database), str.casefold)
    if cases and options.ignore_case and not (options.wants_conditions and report.types):
        support = dict(zip(database.names, database.supports.tolist(), strict=True))
        usual = {x: max(group, key=support.__getitem__) for group in cases for x in group}
        words = [usual.get(item, item) for item in database.names]
        database = Database.from_words(words, database.rows, database.named)
    elif cases and not options.ignore_case:
        more = f" (as do {len(cases) - 1} more groups)" if len(cases) > 1 else ""
        report.warnings.append(
            f"{' and '.join(map(repr, cases[0]))} differ only in case{more}. "
            "They are separate items; `--ignore-case true` merges them."
        )
    if alike := clashes(_plain_names(database), appearance):
        report.warnings.append(
            f"{' and '.join(map(ascii, alike[0]))} look alike, but are separate items. "
            "If they are one, spell them the same in the data."
        )
    return Reading(database, name, report, options)


def _plain_names(database: Database) -> Sequence[str]:
    """The items' names, without those that only deny another."""
    conditions = database.named.get(CONDITION, ())
    denials = {item for item, each in enumerate(conditions) if each.operator == "!="}
    return (
        [x for k, x in enumerate(database.names) if k not in denials] if denials else database.names
    )
