"""Decides what a file's cells are: baskets, a 0/1 matrix, an attribute table or a long table."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from fim2opb.data.names import all_integers
from fim2opb.data.ragged import Ragged
from fim2opb.readers import baskets, long, matrix
from fim2opb.readers.cells import Cells
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Report

_SAMPLE_ROWS = 2000
_MOST_TITLE_ROWS = 10
_ENOUGH_ROWS = 10  # to tell a header from a basket by its words never coming back


class Layout(NamedTuple):
    kind: str
    title_rows: int
    header: bool


def detect(cells: Cells, separator: str, options: ReadOptions, report: Report) -> Layout:
    kind = options.input_format
    if kind is None and (options.transaction_col or options.item_col is not None):
        kind = "long"
    if kind is None and separator == " " and not options.header and _is_fimi(cells):
        if (cells.rows.lengths() == 2).all() and len(cells) > 2:
            report.doubts.append("if the lines are id and item, pass `--input-format long`")
        return Layout("basket", 0, False)

    title_rows = 0 if kind == "basket" else _count_title_rows(cells)
    evidence = _Evidence(cells.skip(title_rows), separator, options)
    kind = kind or evidence.kind(report)
    if kind != "basket":
        header = evidence.has_header(kind)
        # Without a header under it, a line of several cells is a row of the wrong length.
        if not header and title_rows and separator != " " and cells.widths[:title_rows].max() > 1:
            title_rows = 0
        return Layout(kind, title_rows, header)
    if baskets.is_header(evidence.first) and options.header is not False:
        return Layout(kind, title_rows, True)
    return Layout(kind, *baskets.find_top(cells, options.header, report))


def _is_fimi(cells: Cells) -> bool:
    if not all_integers(cells.words):
        return False
    if not set(cells.words) <= {"0", "1", ""}:
        return True
    return cells.widths.max() <= 2 and all(
        cells.text(row) in (["0"], ["1"], ["0", "1"]) for row in range(len(cells))
    )


def _count_title_rows(cells: Cells) -> int:
    """Leading rows that have neither the shape of the others nor words of theirs."""
    lengths = cells.rows.lengths()
    usual = np.bincount(lengths[len(cells) // 2 :]).argmax()
    for row in range(min(_MOST_TITLE_ROWS, len(cells) - 1)):
        codes = cells.rows[row][cells.rows[row] != cells.blank]
        fits = len(codes) > 1 and cells.widths[row] <= usual <= lengths[row] + _padded(cells)
        if fits or usual < 2 or (cells.counts[codes] > 1).all():
            return row
    return 0


def _padded(cells: Cells) -> bool:
    """Whether the rows end in a separator, which a header may lack."""
    return bool((cells.widths < cells.rows.lengths())[len(cells) // 2 :].all())


class _Evidence:
    """What the first row and a sample of the others say about the layout."""

    def __init__(self, cells: Cells, separator: str, options: ReadOptions) -> None:
        self.cells, self.separator, self.options = cells, separator, options
        self.first = cells.text(0)[: cells.widths[0]]
        step = max(1, len(cells) // _SAMPLE_ROWS)
        self.sample: Ragged = cells.rows.take(np.arange(1, len(cells), step))
        self.body = [
            [cells.words[code] for code in row if code != cells.blank]
            for row in self.sample.tolist()
        ]

    def kind(self, report: Report) -> str:
        cells, options = self.cells, self.options
        if matrix.looks_binary(cells, self.has_header("matrix")):
            return "matrix"
        if len(cells.ragged_rows()) * 10 > len(cells) + 7 or cells.width < 2:
            return "basket"
        if baskets.is_header(self.first) and not self._rows_repeat_words():
            return "basket"
        if options.drop_col or options.bins is not None or options.binning:
            return "table"
        if not len(cells.ragged_rows()) and long.looks_long(cells, self.has_header("long")):
            report.doubts.append(
                "to read each line as a transaction, pass `--input-format table or basket`"
            )
            return "long"
        if self._titled_table() or self._untitled_table():
            report.doubts.append("to read each cell as an item, pass `--input-format basket`")
            return "table"
        if len(cells) > 1 and (cells.widths == cells.width).mean() >= 0.8:
            other = "id and item, pass `--input-format long`; if " if cells.width == 2 else ""
            report.doubts.append(
                f"if the columns are {other}attributes, pass `--input-format table`"
            )
        return "basket"

    def has_header(self, kind: str) -> bool:
        if self.options.header is not None:
            return self.options.header
        if kind == "matrix":
            return matrix.is_header(self.first)
        if kind == "long":
            return long.has_header(self.cells, self.options)
        return self._first_row_is_new()

    def _first_row_is_new(self) -> bool:
        from fim2opb.readers.numeric import is_number

        codes = self.cells.rows[0][: len(self.first)]
        codes = codes[codes != self.cells.blank]
        recurring = sum(word in self.first for word in {w for row in self.body for w in row})
        numbers = sum(map(is_number, self.first))
        return recurring * 5 <= len(codes) and numbers * 2 <= len(codes)

    def _titled_table(self) -> bool:
        cells = self.cells
        if self.options.header is not None:
            return self.options.header and not (self._padded_at_ends() and self._words_wander())
        if not self.body or not self._first_row_is_new() or len(self.first) < cells.width:
            return False
        if self._has_numeric_column() and self.separator != " ":
            return True
        rare_rows = self.sample.sums(cells.counts[self.sample.values] > 1) == 0
        if len(cells) >= _ENOUGH_ROWS and rare_rows.mean() < 0.05:
            return not (self._padded_at_ends() and self._words_wander())
        if self.separator == " " or len(cells.ragged_rows()) or self._padded_at_ends():
            return False
        return not rare_rows.all() and (self._rows_repeat_words() or not self._words_wander())

    def _untitled_table(self) -> bool:
        if self.separator == " " or len(self.body) < 4 or len(self.cells.ragged_rows()):
            return False
        measured = all(any(re.fullmatch(r"-?\d+[.,]\d+", w) for w in row) for row in self.body)
        return measured or (self.cells.width > 2 and self._rows_repeat_words())

    def _has_numeric_column(self) -> bool:
        from fim2opb.readers.numeric import is_number

        columns = zip(
            *(row for row in self.sample.tolist() if len(row) >= self.cells.width), strict=False
        )
        for title, column in zip(self.first, columns, strict=False):
            words = [word for code in column if (word := self.cells.words[code]) not in ("", "?")]
            if words and not is_number(title) and sum(map(is_number, words)) >= 0.8 * len(words):
                return True
        return False

    def _rows_repeat_words(self) -> bool:
        """As in a table of yes and no; a basket seldom names an item twice."""
        return sum(len(set(row)) < len(row) for row in self.body) * 2 > len(self.body)

    def _words_wander(self) -> bool:
        """Whether words turn up in several columns, as items do and attribute values seldom do."""
        placed = {pair for row in self.sample.tolist() for pair in enumerate(row)}
        codes = [code for _, code in placed if self.cells.words[code] not in ("", "?")]
        return len(set(codes)) < len(codes) and not self._rows_repeat_words()

    def _padded_at_ends(self) -> bool:
        """Whether there are empty cells, all of them at the ends of rows."""
        cells = self.cells
        filled = cells.rows.sums(cells.rows.values != cells.blank)
        return bool((filled == cells.widths)[1:].all() and (cells.widths < cells.width).any())
