"""SPMF's utility files, for a run that uses the utilities: `1 5 7:30:4 20 6`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.ragged import Ragged, starts_of
from fim2opb.data.utilities import UTILITY
from fim2opb.declarations import Scope
from fim2opb.errors import InputError, UsageError
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.cells.gaps import emptied
from fim2opb.readers.cells.tables import Column, Table, TitledCells
from fim2opb.readers.containers.comments import without_comments
from fim2opb.readers.containers.delimited import Text, split
from fim2opb.readers.files.source import File
from fim2opb.readers.layouts.baskets import named
from fim2opb.readers.layouts.choose import settle
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.roles.utilities import product, read_factor
from fim2opb.spelling import flag


class UtilityBaskets(NamedTuple):
    """The `Content`: each line's items, and as many utilities."""

    items: Cells
    utilities: Ragged  # which number the same words
    item_names: dict[str, str]  # as `@ITEM` lines give them to numbers

    def database(self, options: ReadRequest, report: Report) -> Database:
        for option in options.given(Scope.CELLS).keys() - {"separator", "decimal"}:
            raise UsageError(
                f"{flag(option)} does not apply to SPMF's utility format. Leave it out, or give a "
                "long table and `--utility-col`."
            )
        settle("basket", options, report)
        report.why, report.lines = "its lines are items and utilities", self.items.lines
        rows, lines = self.utilities, self.items.lines

        def position(cell: int) -> str:
            return f"line {lines[np.searchsorted(rows.starts, cell, side='right') - 1]}"

        column = Column(rows.values, self.items.words).without_unused_words()
        utilities = product(
            [read_factor(TitledCells(column, "utility", position), options, report)]
        )
        report.item_names = self.item_names
        words = named(emptied(self.items.words, options), self.item_names)
        return Database.from_words(words, self.items.rows, {UTILITY: utilities})

    def table(self, options: ReadRequest, report: Report) -> Table:
        raise InputError("is in SPMF's utility format, which has no columns. Give a table.")


def open_utilities(file: File, options: ReadRequest, report: Report) -> UtilityBaskets:
    """A line's middle field is not read: files differ in whether it sums negative utilities."""
    text, item_names = without_comments(file.take_content(), report, is_of_numbers=True)
    cells = split(Text(text.replace(b":", b" : "), " ", {}))
    rows, is_colon = cells.rows, cells.rows.values == cells.words.index(":")
    colons = starts_of(is_colon)
    field = colons[1:] - np.repeat(colons[rows.starts[:-1]], rows.lengths())
    items, utilities = (rows.keep_values((field == each) & ~is_colon) for each in (0, 2))
    if (differs := items.lengths() != utilities.lengths()).any():
        row = int(differs.argmax())
        raise InputError(
            f"line {cells.lines[row]} has {len(items[row])} items and {len(utilities[row])} "
            "utilities. Give each item one, as in 1 5 7:30:4 20 6."
        )
    report.details.append("SPMF's utility format")
    return UtilityBaskets(Cells(items, cells.words, cells.lines), utilities, item_names)
