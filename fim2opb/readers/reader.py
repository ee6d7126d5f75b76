"""Reads a file of any supported kind into a `Database`."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from fim2opb.data.database import Database
from fim2opb.data.names import appearance, clashes
from fim2opb.errors import InputError, UsageError, marked_message
from fim2opb.quantities import plural
from fim2opb.readers.baskets import read_baskets
from fim2opb.readers.cells import Cells
from fim2opb.readers.delimited import split_text
from fim2opb.readers.detect import Layout, detect
from fim2opb.readers.long import read_long
from fim2opb.readers.matrix import read_matrix
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Reading, Report
from fim2opb.readers.source import ZIP_MAGIC, to_utf8
from fim2opb.spelling import flag

LAYOUT_NAMES = {
    "basket": "baskets",
    "matrix": "a 0/1 matrix",
    "table": "an attribute table",
    "long": "a long table",
}
_ONLY_FOR = {
    "drop_col": ("matrix", "table"),
    "bins": ("table",),
    "binning": ("table",),
    "transaction_col": ("long",),
    "item_col": ("long",),
    "label": ("basket", "matrix", "table"),
    "id_column": ("basket", "matrix", "table"),
}


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Puts the source's name before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {marked_message(error)}") from None


def split_cells(
    data: bytes, options: ReadOptions, report: Report
) -> tuple[Cells, str, dict[str, str]]:
    """As `split_text`, for a workbook too."""
    if not data.startswith(ZIP_MAGIC):
        return split_text(_text(data, options, report), options.separator, report)
    from fim2opb.readers.excel import read_workbook

    return read_workbook(data, options.sheet, options.skip_lines, report), ",", {}


def _text(data: bytes, options: ReadOptions, report: Report) -> bytes:
    if options.sheet is not None:
        raise UsageError("`--sheet` is for xlsx workbooks, and this is text. Leave it out.")
    text, encoding = to_utf8(data, options.text_encoding)
    if encoding != "UTF-8":
        report.details.append(encoding)
    if encoding == "Windows-1252":
        report.doubts.append("for another code page, pass `--text-encoding`")
    if skipped := min(options.skip_lines, len(text)):  # blanked, so that line numbers stay true
        text = b"\n" * skipped + b"".join(text.split(b"\n", skipped)[skipped:])
    return text


def read_data(data: bytes, source: str, options: ReadOptions) -> Reading:
    report = Report()
    with naming(source):
        if options.input_format == "arff" or (b"@" in data and not data.startswith(ZIP_MAGIC)):
            from fim2opb.readers.arff import is_arff

            if options.input_format == "arff" or is_arff(_text(data, options, Report())):
                return finish(_read_arff(data, options, report), source, options, report)
        cells, separator, item_names = split_cells(data, options, report)
        return finish(
            read_cells(cells, separator, options, report, item_names), source, options, report
        )


def _read_arff(data: bytes, options: ReadOptions, report: Report) -> Database:
    from fim2opb.readers.arff import read_arff

    arff = read_arff(_text(data, options, report).decode())
    report.details.append("ARFF")
    kind = options.input_format
    if kind in (None, "arff"):
        long = options.transaction_col or options.item_col is not None
        kind = "long" if long else "matrix" if arff.binary else "table"
        if kind == "matrix":
            report.doubts.append("for column=value items, pass `--input-format table`")
    options = options.replace(input_format=kind, decimal=options.decimal or ".")
    return _read_layout(
        arff.cells, Layout(str(kind), 0, True), ".", options, report, {}, arff.nominal
    )


def read_cells(
    cells: Cells,
    separator: str,
    options: ReadOptions,
    report: Report,
    item_names: dict[str, str] | None = None,
    nominal: Collection[str] = (),
) -> Database:
    if not len(cells):
        raise InputError("holds no transactions. Give a file with one transaction a line.")
    layout = detect(cells, separator, options, report)
    decimal = "," if separator == ";" else "."
    return _read_layout(cells, layout, decimal, options, report, item_names or {}, nominal)


def _read_layout(
    cells: Cells,
    layout: Layout,
    usual_decimal: str,
    options: ReadOptions,
    report: Report,
    item_names: dict[str, str],
    nominal: Collection[str],
) -> Database:
    settle_layout(layout.kind, options, report)
    if layout.title_rows:
        report.details.append(f"{plural(layout.title_rows, 'title line')} skipped")
    if layout.header or layout.kind != "basket":
        report.details.append("with a header" if layout.header else "no header")
    cells = cells.skip(layout.title_rows)
    if layout.kind == "basket":
        return read_baskets(cells, layout.header, item_names, options, report)
    grid = cells.grid(layout.header)
    if not len(grid.codes):
        raise InputError("has a header but no rows. Pass `--no-header` if that line is one.")
    if layout.kind == "table":
        from fim2opb.readers.table import read_table

        return read_table(grid, usual_decimal, nominal, options, report)
    return (read_matrix if layout.kind == "matrix" else read_long)(grid, options, report)


def settle_layout(kind: str, options: ReadOptions, report: Report) -> None:
    report.layout = LAYOUT_NAMES[kind]
    for name in options.given():
        if kind not in _ONLY_FOR.get(name, LAYOUT_NAMES):
            raise UsageError(
                f"{flag(name)} does not apply to {report.layout}, which this input was read as. "
                f"Leave it out, or pass `--input-format {_ONLY_FOR[name][-1]}`."
            )


def finish(database: Database, source: str, options: ReadOptions, report: Report) -> Reading:
    """Warns of names that are probably one, or merges them."""
    cases = clashes(database.names, str.casefold)
    if cases and options.ignore_case:
        support = dict(zip(database.names, database.supports.tolist(), strict=True))
        usual = {name: max(group, key=support.__getitem__) for group in cases for name in group}
        words = [usual.get(name, name) for name in database.names]
        database = Database.from_words(words, database.rows, database.labels, database.ids)
    elif cases:
        more = f" (as do {len(cases) - 1} more groups)" if len(cases) > 1 else ""
        report.warnings.append(
            f"{' and '.join(map(repr, cases[0]))} differ only in case{more}. "
            "They are separate items; `--ignore-case true` merges them."
        )
    for group in clashes(database.names, appearance)[:1]:
        report.warnings.append(
            f"{' and '.join(map(ascii, group))} look alike, but are separate items. "
            "If they are one, spell them the same in the data."
        )
    return Reading(database, source, report)
