"""A frame's index: data, the names of its rows, or mere row numbers."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import ID
from fim2opb.data.names import all_integers, clean, is_integer
from fim2opb.data.ragged import Ints, starts_of_runs
from fim2opb.errors import Fim2opbError
from fim2opb.readers.cells.tables import Column, Table, TypedTable
from fim2opb.readers.layouts.interpret import read_typed
from fim2opb.readers.layouts.order_columns import guess_columns
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest

_IF_IT_MEANS_NOTHING = "If it means nothing, call reset_index(drop=True)."


class Frame(NamedTuple):
    """The `Content` of a typed table, with the levels of any index. A level may lack a title."""

    columns: TypedTable
    levels: TypedTable | None = None

    def database(self, options: ReadRequest, report: Report) -> Database:
        return _read(self, options, report)

    def table(self, options: ReadRequest, report: Report) -> Table:
        """An index of words comes first, though it has no name."""
        if self.levels and not all_integers(self.levels.column(0).words):
            return _Joined(self.levels, self.columns)
        return _with_index_as_columns(self)


class _Joined(TypedTable):
    """The index and then the columns, as `to_csv` writes them."""

    def __init__(self, index: TypedTable, columns: TypedTable) -> None:
        unnamed = ["index"] if index.width == 1 else [f"level_{k}" for k in range(index.width)]
        levels = [title or name for title, name in zip(index.titles or [], unnamed, strict=True)]
        super().__init__([*levels, *columns.labels], columns.row_count)
        self._index, self._columns = index, columns
        self._places = [(each, place) for each in (index, columns) for place in range(each.width)]
        self.nominal = [k for k, (each, place) in enumerate(self._places) if place in each.nominal]

    def read_column(self, place: int) -> Column:
        table, own_place = self._places[place]
        return table.column(own_place)

    def head(self, rows: int) -> _Joined:
        return _Joined(self._index.head(rows), self._columns.head(rows))

    def holds_lists(self, place: int) -> bool:
        table, own_place = self._places[place]
        return table.holds_lists(own_place)

    def rows_with_one(self, place: int) -> Ints | None:
        table, own_place = self._places[place]
        return None if table is self._index else table.rows_with_one(own_place)


def _with_index_as_columns(frame: Frame) -> TypedTable:
    """The columns alone, if the index has no name and does not repeat."""
    columns, index = frame
    if index is None or not (any(index.titles or []) or index.width > 1 or not index.is_unique(0)):
        return columns
    return _Joined(index, columns)


def _read(frame: Frame, options: ReadRequest, report: Report) -> Database:
    """A named or repeating index is a column; beside a matrix or baskets it names the rows."""
    (columns, index), joined = frame, _with_index_as_columns(frame)
    if index is None or joined is columns:
        return read_typed(columns, options, report)
    is_named = any(index.titles or [])
    if not _is_needed(joined, columns, is_named, options):
        trial = Report()
        with suppress(Fim2opbError):
            database = read_typed(columns, options, trial)
            starts_with_its_own = options.label == "first" or options.id_column
            if trial.layout_name in ("matrix", "basket") or starts_with_its_own or not is_named:
                report.adopt_outcome(trial)
                return _with_index_left_out(database, index, is_named, report)
        if not is_named:
            return read_typed(columns, options, report)  # for its error
    if not is_named and len(starts_of_runs(index.column(0).codes)) > len(index.column(0).words):
        report.warnings.append(
            f"The index repeats, and is read as a column. {_IF_IT_MEANS_NOTHING}"
        )
    return read_typed(joined, _renumbered(options, columns, index.width), report)


def _is_needed(joined: Table, columns: Table, is_named: bool, options: ReadRequest) -> bool:
    """Whether the options or the titles show that the columns alone do not say it all."""
    levels = set(joined.titles or []) - set(columns.titles or [])
    if levels & set(map(clean, (*options.named_columns(), *options.drop_col))):
        return True
    if options.transaction_col or all(guess_columns(columns.titles or [])):
        return False
    keys, items = guess_columns(joined.titles or [])
    if not is_named and isinstance(columns, TypedTable) and columns.holds_lists(0):
        return False
    return bool(keys and (items or options.item_col is not None)) or columns.width == 1


def _with_index_left_out(
    database: Database, index: TypedTable, is_named: bool, report: Report
) -> Database:
    if is_named and database.ids is None and len(database.rows) == index.row_count:
        levels = (index.column(level).text() for level in range(index.width))
        database = database.with_named({ID: [*map("/".join, zip(*levels, strict=True))]})
        report.details.append("the index names the transactions")
    elif report.layout_name == "table":
        report.warnings.append(
            "The index was left out. If it names the transactions, name it with rename_axis() and "
            f"give that to `--transaction-col`. {_IF_IT_MEANS_NOTHING}"
        )
    else:
        report.details.append("the index is left out")
    return database


def _renumbered(options: ReadRequest, columns: Table, levels: int) -> ReadRequest:
    """A number counts the frame's own columns, and then the levels, as Parquet stores them."""

    def moved(column: object) -> object:
        name = clean(column)
        if name in (columns.titles or []) or not is_integer(name):
            return column
        numbers = np.roll(np.arange(1, columns.width + levels + 1), -levels).tolist()
        return numbers[int(name) - 1] if 1 <= int(name[:18]) <= len(numbers) else column

    given = {k: v for k, v in options.given().items() if options.declared[k].metavar == "COLUMN"}
    return options.replace(
        **{
            name: tuple(map(moved, value)) if isinstance(value, tuple) else moved(value)
            for name, value in given.items()
        }
    )
