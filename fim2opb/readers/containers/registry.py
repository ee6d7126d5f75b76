"""The kinds of files. Every table that we read is opened here: data and item data alike."""

from __future__ import annotations

import re
from collections.abc import Callable
from importlib import import_module
from itertools import islice
from typing import NamedTuple

from fim2opb.declarations import Scope
from fim2opb.readers.files.source import ZIP_MAGIC, File, to_utf8
from fim2opb.readers.layouts.interpret import Content
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest

FOR_FILES = Scope.TEXT | Scope.DELIMITED | Scope.WORKBOOK
_START = 1 << 16


class Container(NamedTuple):
    """One kind of file.

    `opener` names a function of this package, which is imported only if it is needed. It takes the
    file, the options and the report, and returns a `Content`, or None to pass the file on.
    """

    kind: str  # completes "the data is ..."
    may_hold: Callable[[File, ReadRequest], object]
    opener: str
    lacks: Scope  # the options that it has no use for
    is_text: bool = False  # then it sees the file as UTF-8


def _starts(pattern: bytes) -> Callable[[File, ReadRequest], object]:
    return lambda file, _: re.match(pattern, file.content, re.DOTALL)


def _may_be_parquet(file: File, options: ReadRequest) -> object:
    return file.parts or re.match(rb"PAR1\x15|PAR1.{0,200}[\0-\x08]", file.content, re.DOTALL)


def _may_be_arff(file: File, options: ReadRequest) -> object:
    is_named = options.input_format == "arff"
    return is_named or re.search(rb"(?im)^\s*@attribute\s", file.content[:_START].lstrip())


def _may_be_json(file: File, options: ReadRequest) -> object:
    return options.separator is None and file.content[:_START].lstrip().startswith((b"[", b"{"))


def _has_wanted_utilities(file: File, options: ReadRequest) -> object:
    """A run that has no use for them reads such a file as plain baskets."""
    if not options.wants_utilities or options.utility_col:
        return False
    lines = [found[0] for found in islice(re.finditer(rb"(?m)^[ \t]*[^\s#%@].*", file.content), 50)]
    fitting = [line for line in lines if re.match(rb"[\d \t]+:[ \t]*-?[\d.]+[ \t]*:", line)]
    return fitting and 2 * len(fitting) >= len(lines)


# The first that takes a file reads it.
CONTAINERS = [
    Container("Parquet", _may_be_parquet, "parquet.open_parquet", FOR_FILES),
    Container("Arrow", _starts(rb"ARROW1\0\0|\xff{4}...\0"), "arrow_ipc.open_arrow", FOR_FILES),
    Container(
        "a workbook",
        _starts(ZIP_MAGIC + rb"|\xd0\xcf\x11\xe0"),
        "workbooks.open_workbook",
        Scope.ANYWHERE,
    ),
    Container("text", _may_be_arff, "arff.open_arff", Scope.WORKBOOK, is_text=True),
    Container("JSON", _may_be_json, "json_text.open_json", Scope.WORKBOOK | Scope.DELIMITED, True),
    Container("text", _has_wanted_utilities, "spmf_utilities.open_utilities", Scope.WORKBOOK, True),
    Container("text", lambda *_: True, "delimited.open_text", Scope.WORKBOOK, is_text=True),
]


def open_file(file: File, options: ReadRequest, report: Report) -> Content:
    """Opens a file in whichever container it is.

    It may take the file's content, so that no two copies of a large one are held for long.
    """
    is_decoded = False
    for container in CONTAINERS:
        if container.is_text and not is_decoded:
            _decode(file, options, report)
            is_decoded = True
        if container.may_hold(file, options):
            module, function = container.opener.split(".")
            opener = getattr(import_module(f"{__package__}.{module}"), function)
            content: Content | None = opener(file, options, report)
            if content is not None:
                refuse_options(options, container.lacks, container.kind)
                return content
    raise AssertionError("delimited text takes any file")


def refuse_options(options: ReadRequest, lacks: Scope, kind: str) -> None:
    """Refuses the options for other kinds of file than the data is."""
    for scope, purpose in (
        (lacks & ~Scope.WORKBOOK, "text"),
        (lacks & Scope.WORKBOOK, "workbooks"),
    ):
        options.refuse(scope, f"is for {purpose}, and the data is {kind}. Leave it out.")


def _decode(file: File, options: ReadRequest, report: Report) -> None:
    file.content, encoding = to_utf8(file.content, options.text_encoding)
    if encoding != "UTF-8":
        report.details.append(encoding)
    if encoding == "Windows-1252":
        report.doubts.append("for another code page, pass `--text-encoding`")
    if skipped := min(options.skip_lines, len(file.content)):  # blanked, so line numbers stay true
        file.content = b"\n" * skipped + b"".join(file.content.split(b"\n", skipped)[skipped:])
