"""From cells or a table to a database: the margins go, a layout is chosen, and it reads."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import LABEL
from fim2opb.data.ragged import Ragged
from fim2opb.errors import InputError, UsageError
from fim2opb.quantities import plural, some_of
from fim2opb.readers.cells import gaps
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.cells.tables import NestedValues, Table, TypedTable, find_column
from fim2opb.readers.layouts import baskets, margins, matrix, review
from fim2opb.readers.layouts.aside import named_roles
from fim2opb.readers.layouts.choose import LAYOUTS, choose, is_fimi, settle
from fim2opb.readers.layouts.sample import Sample
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.roles.reading import read_roles_of_rows
from fim2opb.readers.values.words import ValueWords
from fim2opb.spelling import flag

HEAD_ROWS = 5000


class Content(Protocol):
    """What a container holds, before it is known what that is wanted for."""

    def database(self, options: ReadRequest, report: Report) -> Database:
        """Reads it as transactions, in whichever layout fits."""

    def table(self, options: ReadRequest, report: Report) -> Table:
        """Reads it as titled columns, which is what item data is."""


class TextRows(NamedTuple):
    """The `Content` of text or a sheet: cells whose margins and header are still to be found."""

    cells: Cells
    separator: str = ","
    item_names: Mapping[str, str] = {}  # as SPMF's `@ITEM` lines give them to numbers

    def database(self, options: ReadRequest, report: Report) -> Database:
        layout, cells, has_header = decide(self.cells, self.separator, options, report)
        if has_header or layout != "basket":
            report.details.append("with a header" if has_header else "no header")
        if layout == "basket":
            return _read_baskets(cells, has_header, self.item_names, options, report)
        return read_table(layout, cells.grid(has_header, self.separator), options, report)

    def table(self, options: ReadRequest, report: Report) -> Table:
        has_header = options.header is not False
        if len(self.cells) <= has_header:
            raise InputError("needs a header, and then a line for each row.")
        found = has_header and gaps.with_short_rows_filled(self.cells)
        cells, _ = margins.without_margins(found[0] if found else self.cells, options, report)
        return cells.grid(has_header, self.separator)


class Declared(NamedTuple):
    """The `Content` of a file that settles its own layout, and with that some options."""

    layout: str
    columns: Table
    options: ReadRequest

    def database(self, options: ReadRequest, report: Report) -> Database:
        return read_table(self.layout, self.columns, self.options, report)

    def table(self, options: ReadRequest, report: Report) -> Table:
        return self.columns


class Decision(NamedTuple):
    """What some cells were found to be."""

    layout: str
    cells: Cells  # without the margins
    has_header: bool


def decide(cells: Cells, separator: str, options: ReadRequest, report: Report) -> Decision:
    """Decides the layout of cells from a file, whose top may hold titles and a header."""
    if not len(cells):
        raise InputError("holds no transactions. Give a file with one transaction a line.")
    if options.header_rows:
        if options.header is False:
            raise UsageError("`--header-rows` and `--no-header` contradict each other. Keep one.")
        options = options.replace(header=True)
    is_unasked = not (options.input_format or options.header or options.names_a_long_table())
    if is_unasked and separator == " " and is_fimi(cells):
        report.why = "its lines are whole numbers between blanks"
        if (cells.rows.lengths() == 2).all() and len(cells) > 2:
            report.doubts.append("if the lines are id and item, pass `--input-format long`")
        elif (cells.rows.lengths() == 3).all() and len(set(cells.rows[0].tolist())) == 2:
            columns = "`--transaction-col 2` `--item-col 3`"  # as IBM's generator writes them
            report.doubts.append(f"if the lines are customer, id and item, pass {columns}")
        return Decision("basket", cells, False)

    if options.input_format in (None, "basket") and not options.unfit_for("basket"):
        cells = margins.without_padding(cells, report)
    if separator != " " and (
        decision := _as_table_with_short_rows(cells, separator, options, report)
    ):
        return decision
    title_rows, table, trimming = 0, cells, Report()
    if options.input_format != "basket":
        table, title_rows = margins.without_margins(cells, options, trimming)
    options = options.replace(header=True) if trimming.has_survey_header else options
    layout, has_header = choose(Sample(table, separator, options), report)

    if layout == "basket" and not has_header:
        # Baskets have no shape that would tell a title from a transaction.
        table = margins.without_totals(cells, report) if options.input_format is None else cells
        title_rows, has_header = margins.top_of_baskets(table, options.header, report)
        table = table.skip(title_rows)
    elif title_rows and not has_header and separator != " " and cells.widths[:title_rows].max() > 1:
        title_rows, table = 0, cells  # without a header under it, that is a row of the wrong length
    elif layout == "packed" and table.width == 1:
        title_rows, table = 0, cells
    else:
        report.details += trimming.details
        report.warnings += trimming.warnings
    if title_rows:
        report.details.append(f"{plural(title_rows, 'title line')} skipped")
    return Decision(layout, table, has_header)


def _as_table_with_short_rows(
    cells: Cells, separator: str, options: ReadRequest, report: Report
) -> Decision | None:
    """Some programs write no separators after a row's last filled cell."""
    if options.input_format not in (None, "table") or options.header is False:
        return None
    if not (found := gaps.with_short_rows_filled(cells)):
        return None
    (filled, lines), trial = found, Report()
    decision = decide(filled, separator, options, trial)
    if decision.layout != "table" or not decision.has_header:
        return None
    report.adopt(trial)
    if lines := [line for line in lines if line <= decision.cells.lines[-1]]:
        report.warnings.append(
            f"Line {lines[0]}{f' and {len(lines) - 1:,} more have' if lines[1:] else ' has'} fewer "
            "cells than the header. The last cells are taken as missing; if others are, mend that."
        )
    return decision


def _read_baskets(
    cells: Cells,
    has_header: bool,
    item_names: Mapping[str, str],
    options: ReadRequest,
    report: Report,
) -> Database:
    settle("basket", options, report)
    database = baskets.read(cells, has_header, item_names, options, report)
    if options.input_format is None and options.item_separator is None:
        review.check_items(database, report)
    return database


def read_table(layout: str, table: Table, options: ReadRequest, report: Report) -> Database:
    """Reads a table in a layout that is settled, and is not baskets."""
    settle(layout, options, report)
    if not table.row_count:
        raise InputError("has a header but no rows. Pass `--no-header` if that line is one.")
    report.untitled_width = None if table.titles else table.width
    if options.missing:
        table.emptied = partial(gaps.emptied, options=options)
    if layout == "table":  # in a matrix, two such columns may be one item
        _number_repeated_titles(table, options, report)
    read = LAYOUTS[layout].read
    assert read
    database = read(table, options, report)
    if layout == "long" and options.input_format is None and options.item_separator is None:
        review.check_items(database, report)
    return database


def _number_repeated_titles(table: Table, options: ReadRequest, report: Report) -> None:
    by_number = [column for column in options.drop_col if str(column).isdecimal()]
    if made := table.number_repeated_titles({table.find(c, flag("drop_col")) for c in by_number}):
        report.warnings.append(f"Some titles repeat, so these are numbered: {some_of(made)}.")


def read_typed(table: TypedTable, options: ReadRequest, report: Report) -> Database:
    """Reads a frame, records or Parquet. Where few columns matter, the others are never read."""
    dropped = {table.find(column, flag("drop_col")) for column in options.drop_col}
    lists = {place for place in range(table.width) if table.holds_lists(place)} - dropped
    if options.column_type and lists:
        return read_table("table", table, options, report)
    named = None if options.item_col is None else table.find(options.item_col, flag("item_col"))
    if lists and named in (None, *lists) and options.input_format in (None, "basket", "packed"):
        report.why = "a column holds lists"
        return read_table("packed", table, options, report)
    may_be_matrix = options.input_format in (None, "matrix") and not options.names_a_long_table()
    may_be_matrix &= not (options.missing or options.column_type)
    if may_be_matrix and (database := _read_flags(table, options, report)):
        return database

    is_titled = _is_titled(table, options)
    options = options.replace(header=is_titled)
    unreadable = dropped | lists | table.head(HEAD_ROWS).nested_columns()
    if layout := _layout_of_head(table, unreadable, options, choosing := Report()):
        # Many measurements below a top that is a table leave no doubt, and are slow to spell.
        is_measured = layout == "table" and not (choosing.doubts or unreadable - dropped)
        is_measured = is_measured and is_titled and _has_measurements(table, dropped)
        if layout in ("long", "packed") or (is_measured and _is_filled(table, dropped)):
            report.adopt(choosing)
            return read_table(layout, table, options, report)
    if unreadable - dropped:
        raise NestedValues(table.title(min(unreadable - dropped)))

    cells = _as_cells(table, is_titled, dropped)
    if len(cells) == is_titled:
        raise InputError("has nothing but gaps. Give at least one item.")
    layout, _ = choose(Sample(cells, ",", options), report)
    if layout == "basket":
        return _read_baskets(cells, is_titled, {}, options, report)
    if layout != "table":
        return _with_labels(read_table(layout, table, options, report), table)
    # Where rows have outcomes, even an empty one counts.
    if is_titled and (options.wants_conditions or _is_filled(table, dropped)):
        return read_table(layout, table, options, report)
    grid = cells.grid(is_titled)  # without the empty rows
    grid.place_name = "row"
    nominal = {table.title(place) for place in table.nominal}
    grid.nominal = [place for place in range(grid.width) if grid.title(place) in nominal]
    return read_table(layout, grid, options, report)


def _is_titled(table: TypedTable, options: ReadRequest) -> bool:
    return table.titles != [str(n) for n in range(table.width)] or bool(options.named_columns())


def _layout_of_head(
    table: TypedTable, unreadable: set[int], options: ReadRequest, report: Report
) -> str | None:
    top = _as_cells(table.head(HEAD_ROWS), bool(options.header), unreadable)
    return choose(Sample(top, ",", options), report)[0] if len(top) > bool(options.header) else None


def is_long_at_its_top(table: TypedTable, options: ReadRequest, report: Report) -> bool:
    """Whether `read_typed` would read it as a long table. If so, the report is told why."""
    head, choosing = table.head(HEAD_ROWS), Report()
    if any(map(table.holds_lists, range(table.width))) or all(
        head.rows_with_one(place) is not None for place in range(table.width)
    ):
        return False
    dropped = {table.find(column, flag("drop_col")) for column in options.drop_col}
    options = options.replace(header=_is_titled(table, options))
    if _layout_of_head(table, dropped | head.nested_columns(), options, choosing) != "long":
        return False
    report.adopt(choosing)
    return True


def _has_measurements(table: TypedTable, dropped: set[int]) -> bool:
    places = set(range(table.width)) - dropped
    return any(isinstance(table.column(place).words, ValueWords) for place in places)


def _is_filled(table: TypedTable, dropped: set[int]) -> bool:
    """Whether no row is wholly empty, and every column has a title."""
    gaps = (table.column(place).gaps() for place in range(table.width))
    return all(table.titles or []) and (bool(dropped) or not np.logical_and.reduce([*gaps]).any())


def _as_cells(table: TypedTable, is_titled: bool, left_out: set[int]) -> Cells:
    cells = Cells.of_table(table, np.arange(1, table.row_count + 1), left_out)
    return Cells.of([(0, table.titles or [])]).followed_by(cells) if is_titled else cells


def _with_labels(database: Database, table: TypedTable) -> Database:
    """The items of a matrix are its columns' labels."""
    label_of = dict(zip(table.titles or [], table.labels, strict=True))
    if LABEL in database.named:
        return database
    return database.with_named({LABEL: [label_of.get(name, name) for name in database.names]})


def kept_columns(labels: Sequence[Hashable], options: ReadRequest) -> list[int]:
    """Lists the item columns of a matrix whose types leave no doubt.

    Only the options leave a column out.
    """
    titles = [str(label) for label in labels]
    aside = {find_column(titles, column, flag("drop_col")) for column in options.drop_col}
    aside |= {find_column(titles, c, option) for option, c in options.of_transactions().items()}
    kept = [place for place in range(len(labels)) if place not in aside]
    kept = kept[bool(options.id_column) :]
    return {"first": kept[1:], "last": kept[:-1]}.get(options.label or "", kept)


def _read_flags(table: TypedTable, options: ReadRequest, report: Report) -> Database | None:
    """The quick way for a one-hot table. None if a column has anything else."""
    kept, holders = kept_columns(table.titles or [], options), []
    for place in kept:
        rows = table.rows_with_one(place)
        if rows is None:
            return None
        holders.append(rows)
    if not kept:
        return None
    settle("matrix", options, report)
    if len({table.labels[place] for place in kept}) < len(kept):
        table.refuse_repeated_titles(kept)
    report.why = "all its columns are 0 or 1"
    aside = dict.fromkeys(range(table.width), "dropped") | named_roles(table, options)
    report.describe_columns = partial(matrix.describe, table, kept, aside)
    names, labels = [table.title(place) for place in kept], [table.labels[place] for place in kept]
    rows_by_item = Ragged.from_columns(holders, table.row_count)
    named = read_roles_of_rows(table, options, report)
    return Database.from_words(names, rows_by_item, {**named, LABEL: labels})
