"""Which formats there are, and which one a file gets."""

from __future__ import annotations

import os
import re
import sys
from contextlib import closing

from fim2opb.declarations import FilePath, Options, Scope, choice
from fim2opb.errors import UsageError
from fim2opb.formats.files import replacing, writing_results
from fim2opb.output.arrow_files import ArrowIpc, Parquet
from fim2opb.output.lines import Csv, Fimi, JsonLines, LineWriter, Spmf
from fim2opb.output.writer import Answer, Writer

# No program that opens such files would take text.
_BINARY_ENDINGS = (
    r"xls[xmb]?|ods|docx?|pptx?|pdf|png|svg|orc|avro|h5|hdf5?|npy|npz|pkl|pickle|rds|rdata|sav|dta"
    r"|db|sqlite3?|duckdb|gz|bz2|xz|zst|zip|7z|tar|tgz"
)


class AlignedTable(Writer):
    """The format `table`: aligned columns, which wrap to fit a terminal."""

    name = "table"

    def write(self, answer: Answer, path: FilePath) -> None:
        from fim2opb.output.aligned import AlignedStream

        width = os.get_terminal_size(sys.stdout.fileno()).columns if is_terminal(path) else None
        with writing_results(path) as file, closing(answer.batches()) as batches:
            stream = AlignedStream(answer, file, width)
            try:
                for batch in batches:
                    stream.add(batch)
            finally:
                stream.end()


class HtmlReport(Writer):
    """One page with charts and a table, which works offline."""

    name, endings = "html", ("html", "htm")

    def write(self, answer: Answer, path: FilePath) -> None:
        from fim2opb.output.report.page import render_page

        for page in answer.pages(path):
            with replacing(path) as file:
                file.write(render_page(page))


FORMATS: dict[str, type[Writer]] = {
    writer.name: writer
    for writer in (Fimi, Csv, JsonLines, Spmf, AlignedTable, HtmlReport, Parquet, ArrowIpc)
}


class FormatOptions(Options, scope=Scope.SHOWN, is_means=True):
    """The option `--format`, whose choices follow `FORMATS`."""

    format: str | None = choice(
        "Default: from the ending of the output's name, else fimi; for rules, associations, "
        "subgroups and contrast, a table on a terminal and csv elsewhere.",
        FORMATS,
    )


def is_terminal(path: FilePath) -> bool:
    """Whether the results go to the screen."""
    return path == "-" and bool(sys.stdout and sys.stdout.isatty())


def writer_for(path: FilePath, named: str | None, default: str = "fimi") -> Writer:
    """The format that is named, or else that of the path's ending, or else the default."""
    ending = os.path.splitext(path)[1].lower().removeprefix(".")
    if named is None and ending and re.fullmatch(_BINARY_ENDINGS, ending):
        raise UsageError(
            f"fim2opb cannot write .{ending} files. End the name with .csv, which spreadsheets "
            "open, or with .parquet; or say with `--format` what the file is to hold."
        )
    by_ending = (name for name, writer in FORMATS.items() if ending in writer.endings)
    return FORMATS[FormatOptions(format=named).format or next(by_ending, default)]()


def no_such_output(name: str, because: str) -> str:
    """Says that only lines can be written here."""
    lines = " or ".join(key for key, writer in FORMATS.items() if issubclass(writer, LineWriter))
    return f"There is no {name} output {because}. Use `--format {lines}`."


def as_line_writer(writer: Writer, because: str) -> LineWriter:
    """Refuses any other."""
    if not isinstance(writer, LineWriter):
        raise UsageError(no_such_output(writer.name, because))
    return writer
