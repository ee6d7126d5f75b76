"""Reads a file of any supported kind into a `Database`."""

from __future__ import annotations

import os
from collections.abc import Sequence

from fim2opb.data.database import Database
from fim2opb.data.names import appearance, clashes
from fim2opb.declarations import Scope
from fim2opb.errors import InputError, UsageError
from fim2opb.readers.containers import delimited
from fim2opb.readers.containers.registry import open_file
from fim2opb.readers.files import source
from fim2opb.readers.files.source import File, naming
from fim2opb.readers.options import OutcomeOptions, ReadOptions
from fim2opb.readers.report import Reading, Report


def read_file(file: File, options: ReadOptions) -> Reading:
    """In whichever container and layout it is."""
    report = Report()
    with naming(file.name):
        database = open_file(file, options, report).database(options, report)
        return finish(database, file.name, options, report)


def read_large_file(path: str, options: ReadOptions) -> Reading | None:
    """Part by part. None if it is small, or must be read whole."""
    size = os.path.getsize(path) if path != "-" and os.path.isfile(path) else 0
    needs_decoding = options.given(Scope.TEXT | Scope.WORKBOOK)
    if not delimited.LARGE_TEXT < size <= source.MOST_BYTES or needs_decoding:
        return None
    report = Report()
    with naming(path), source.open_source(path) as stream:
        content = delimited.open_without_holding(stream, path, options, report)
        return finish(content.database(options, report), path, options, report) if content else None


def finish(database: Database, name: str, options: ReadOptions, report: Report) -> Reading:
    """Warns of names that are probably one, or merges them."""
    if not database.transactions:
        raise InputError("holds no transactions. Give at least one.")
    if isinstance(options, OutcomeOptions) and options.given_outcomes is not None:
        database = database if report.outcome else _with_given_outcomes(database, options, report)
    if options.positive is not None and not options.has_class:
        raise UsageError(
            "`--positive` is a value of the class. Name its column with `--class-col`."
        )
    if database.positive is not None and database.positives in (0, database.transactions):
        raise InputError(
            "gives one of the two classes no weight. Give it some, or drop `--class-col`."
        )
    cases = clashes(_plain_names(database, report), str.casefold)
    if cases and options.ignore_case:
        support = dict(zip(database.names, database.supports.tolist(), strict=True))
        usual = {x: max(group, key=support.__getitem__) for group in cases for x in group}
        words = [usual.get(item, item) for item in database.names]
        database = database.with_words(words, database.weights, database.positive)
    elif cases:
        more = f" (as do {len(cases) - 1} more groups)" if len(cases) > 1 else ""
        report.warnings.append(
            f"{' and '.join(map(repr, cases[0]))} differ only in case{more}. "
            "They are separate items; `--ignore-case true` merges them."
        )
    if alike := clashes(_plain_names(database, report), appearance):
        report.warnings.append(
            f"{' and '.join(map(ascii, alike[0]))} look alike, but are separate items. "
            "If they are one, spell them the same in the data."
        )
    return Reading(database, name, report)


def _plain_names(database: Database, report: Report) -> Sequence[str]:
    """Without the items that only deny another."""
    denials = {name for name, each in report.conditions.items() if each.operator == "!="}
    return [name for name in database.names if name not in denials] if denials else database.names


def _with_given_outcomes(database: Database, options: OutcomeOptions, report: Report) -> Database:
    """For the layouts whose transactions are known only once they are read."""
    from fim2opb.readers.roles.outcomes import read_given_outcomes

    weights, positive = read_given_outcomes(len(database.rows), database.weights, options, report)
    return database.with_words(database.names, weights, positive)
