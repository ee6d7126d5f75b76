"""A sheet as its filled cells, so that its cost does not depend on how far apart they lie."""

from __future__ import annotations

import re
from array import array
from importlib import import_module
from typing import Any, NamedTuple, Protocol

import numpy as np

from fim2opb.data.ragged import Int32, Ints, Ragged
from fim2opb.errors import InputError
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.cells.tables import MOST_CELLS, cell_text
from fim2opb.readers.containers.error_cells import note_errors
from fim2opb.readers.report import Report

_WIDEST_GAP = 16  # of empty columns; a wider one is narrowed to this
_LONGEST_MERGE_OF_EMPTY_ROWS = 1000  # a longer one is formatting, and no data
# A rectangle may have so many cells, or else so many for each that is filled.
_CELLS_OF_ANY_RECTANGLE = 20_000_000
_CELLS_FOR_A_FILLED_ONE = 1000


class Merge(NamedTuple):
    """A merged range, whose first cell has its value. All numbers count from 0."""

    first_row: int
    last_row: int
    column: int
    last_column: int


class Sheet:
    """What a workbook's reader fills in. Rows and columns count from 0."""

    def __init__(self) -> None:
        self.merges: list[Merge] = []
        self.has_hidden_lines = False
        self._rows, self._columns, self._codes = array("q"), array("q"), array("i")
        self._code_of = {"": 0}
        self._errors: list[str] = []

    def put(self, row: int, column: int, value: object) -> None:
        """Keeps a value as Excel shows it."""
        if text := shown(value):
            self._rows.append(row)
            self._columns.append(column)
            self._codes.append(self._code_of.setdefault(text, len(self._code_of)))

    def put_error(self, row: int, column: int, error: object) -> None:
        """Notes a cell such as #N/A, which makes no item."""
        self._errors.append(f"{error} in {cell_name(row, column)}")

    def cells(self, skipped_rows: int, report: Report) -> Cells:
        """The rows that hold anything, as a rectangle. What was odd goes into the report."""
        if self._errors:
            note_errors(len(self._errors), self._errors[0], report)
        if self.has_hidden_lines:
            report.warnings.append(
                "The sheet has hidden rows or columns, which are read too. To leave them out, copy "
                "the visible cells to a new sheet."
            )
        rows = self._rows_in_use()
        columns, column_places = np.unique(self._columns, return_inverse=True)
        narrowed = np.cumsum(np.minimum(np.diff(columns, prepend=-1), _WIDEST_GAP + 1)) - 1
        width = int(narrowed.max(initial=0)) + 1
        if len(rows):
            refuse_vast(len(rows) * width, len(self._codes), cell_name(rows[-1], columns[-1]))
        codes = np.zeros((len(rows), width), np.int32)
        codes[np.searchsorted(rows, self._rows), narrowed[column_places]] = self._codes
        self._repeat_merged(codes, rows, dict(zip(columns.tolist(), narrowed, strict=True)))
        kept = rows >= skipped_rows
        rectangle = Ragged(np.arange(kept.sum() + 1) * width, codes[kept].ravel())
        return Cells.cleaned(rectangle, list(self._code_of), rows[kept] + 1)

    def _rows_in_use(self) -> Ints:
        """Finds the rows that have a value, be it from a merged cell of one column."""
        spans = {(first, last) for first, last, left, right in self.merges if left == right}
        rows = set(self._rows)
        for first, last in spans:
            if first in rows and last - first < _LONGEST_MERGE_OF_EMPTY_ROWS:
                rows.update(range(first, last + 1))
        return np.array(sorted(rows), np.int64)

    def _repeat_merged(self, codes: Int32, rows: Ints, place_of_column: dict[int, int]) -> None:
        """Repeats merged cells down their first column. Across, a merged cell is one title."""
        for first_row, last_row, column, _ in self.merges:
            first, end = np.searchsorted(rows, (first_row, last_row + 1))
            if column in place_of_column and first < end and rows[first] == first_row:
                codes[first:end, place_of_column[column]] = codes[first, place_of_column[column]]


class Workbook(Protocol):
    """One kind of workbook file."""

    visible: dict[str, bool]  # for each sheet's title, in their order

    def sheet(self, title: str) -> Sheet:
        """Reads this sheet, and no other."""


def shown(value: object) -> str:
    """Writes a value as Excel shows it.

    Excel shows 15 digits, and stores a control character as _x000D_.
    """
    if isinstance(value, float):
        value = float(f"{value:.15g}")
    elif isinstance(value, str) and "_x" in value:
        value = re.sub("_x(00[01][0-9A-Fa-f])_", lambda found: chr(int(found[1], 16)), value)
    return cell_text(value)


def cell_name(row: int, column: int) -> str:
    """Names a cell, such as B7."""
    letters, rest = "", int(column) + 1
    while rest:
        rest, digit = divmod(rest - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"{letters}{row + 1}"


def refuse_vast(cells: int, filled: int, corner: str) -> None:
    """Refuses to make a rectangle that is too large, or large and next to empty."""
    if cells > min(MOST_CELLS, max(_CELLS_OF_ANY_RECTANGLE, _CELLS_FOR_A_FILLED_ONE * filled)):
        raise InputError(
            f"has a sheet whose cells reach as far as {corner}, which would take too much memory. "
            "Delete the stray cells, or save the table as CSV."
        )


def library(module: str, package: str) -> Any:
    """Imports what the `excel` extra installs."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"is a workbook, and reading one needs {package}. Run: pip install {package}"
        ) from None
