"""0/1 and True/False matrices: one transaction a row, one item a column."""

from __future__ import annotations

import re

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.ragged import Mask, Ragged
from fim2opb.errors import InputError
from fim2opb.readers.cells import Cells, Grid
from fim2opb.readers.columns import item_columns
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Report

_ONE = r"1([.,]0+)?(e\+?0+)?|true|wahr|vrai|verdadero"
_ZERO = r"0([.,]0+)?(e\+?0+)?|false|falsch|faux|falso"
_GAP = r"\??"
_BINARY = f"{_ONE}|{_ZERO}|{_GAP}"
# Elsewhere these are values of an attribute, so they count only in a declared matrix.
_DECLARED_ONE, _DECLARED_ZERO = "t|y|yes|x", "f|n|no"


def _among(words: list[str], pattern: str) -> Mask:
    matches = re.compile(pattern, re.IGNORECASE).fullmatch
    return np.array([matches(word) is not None for word in words])


def is_header(row: list[str]) -> bool:
    """A data row has at most an id and a class besides its zeros and ones."""
    other = np.flatnonzero(~_among(row, _BINARY)).tolist()
    counts_up = [word for word in row if word] in (
        [*map(str, range(n))] for n in (len(row), len(row) - 1)
    )
    inner = any(0 < place < len(row) - 1 for place in other)
    return inner or len(other) == sum(map(bool, row)) or (counts_up and len(row) > 2)


def looks_binary(cells: Cells, header: bool) -> bool:
    """Whether all the cells are 0 or 1, but for the first and last of a row and a rare slip."""
    body = cells.skip(int(header))
    binary = _among(cells.words, _BINARY)
    binary_words = binary & ~_among(cells.words, _GAP)
    if not len(body) or cells.width < 2 or not body.counts[binary_words].any():
        return False
    other = ~binary[body.rows.values]
    if not other.any():
        regular = not len(cells.ragged_rows())
        return regular or int(np.median(body.widths)) > 2  # else baskets of the items 0 and 1
    starts = body.rows.starts[:-1]
    edges = [place for place in (starts, starts + body.widths - 1) if other[place].any()]
    for place in edges:
        other[place] = False
    ones_and_zeros = body.counts[binary_words].sum()
    enough = cells.width - len(edges) >= 2 and ones_and_zeros >= len(body) * (1 if header else 2)
    return bool(enough and other.sum() * 100 <= ones_and_zeros)


def read_matrix(grid: Grid, options: ReadOptions, report: Report) -> Database:
    declared = options.input_format is not None
    ones = _among(grid.words, f"{_ONE}|{_DECLARED_ONE}" if declared else _ONE)
    binary = (ones | _among(grid.words, f"{_BINARY}|{_DECLARED_ZERO}" if declared else _BINARY))[
        grid.codes
    ]
    others = (~binary).sum(axis=0)
    # A lone odd cell is a slip, which is reported below. More of them make an id or a class.
    is_labels = others > max(min(1, len(binary) - 1), len(binary) // 10)
    columns, ids = item_columns(grid, options, report, looks_like_id=is_labels[0])
    for edge in dict.fromkeys(columns[:1] + columns[-1:]):
        if is_labels[edge] and len(columns) > 1:
            columns.remove(edge)
            report.details.append(f"{grid.title(edge)!r} is left out as a class")
            report.doubts.append("to keep it, pass `--input-format table`")
    for row, place in np.argwhere(~binary[:, columns])[:1].tolist():
        column = columns[place]
        raise InputError(
            f"line {grid.lines[row]} has {grid.words[grid.codes[row, column]]!r} in "
            f"{grid.title(column)!r}, where a matrix has 0 or 1. Mend it, leave the column out "
            "with `--drop-col`, or pass `--input-format table`."
        )
    if grid.titles is None:
        report.details.append("items are the columns' numbers from 0")
        if not options.label:
            report.doubts.append("if a column is the class, pass `--label first or last`")
    names = [grid.title(c) if grid.titles else str(place) for place, c in enumerate(columns)]
    rows, items = np.nonzero(ones[grid.codes[:, columns]])
    return Database.from_words(names, Ragged.from_pairs(rows, items, len(grid.codes)), ids=ids)
