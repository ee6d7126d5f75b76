"""Missing values: the words that the user calls so, and rows that lack their last cells."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fim2opb.data.names import clean
from fim2opb.data.ragged import Ragged, starts_of
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.cells.tables import cell_text
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.values.numbers import is_number, parse_number
from fim2opb.readers.values.words import is_gap_among_numbers

_MOST_TITLE_ROWS = 10
_ROWS_LOOKED_AT = 2000


def emptied(words: Sequence[str], options: ReadOptions) -> list[str]:
    """The empty word for each that `--missing` names. -999 names -999.0 too."""
    if not options.missing:
        return list(words)
    named = {clean(cell_text(each)) for each in options.missing}
    numbers = {parse_number(word) for word in named} - {None}
    return ["" if w in named or (numbers and parse_number(w) in numbers) else w for w in words]


def cells_with_gaps(cells: Cells, options: ReadOptions) -> Cells:
    """The first row stays as it is, since it may hold titles."""
    if not options.missing:
        return cells
    is_empty = np.array([not word for word in emptied(cells.words, options)])[cells.rows.values]
    is_empty[: cells.rows.starts[1]] = False
    values = np.where(is_empty, cells.blank, cells.rows.values)
    return Cells(Ragged(cells.rows.starts, values), cells.words, cells.lines)


def with_short_rows_filled(cells: Cells) -> tuple[Cells, list[int]] | None:
    """Fills up the rows under a header that stop early, if they fit its columns.

    Returns the table, and their lines.
    """
    lengths = cells.rows.lengths()
    width = int(cells.widths.max())
    header = int((cells.widths[:_MOST_TITLE_ROWS] == width).argmax())
    short = header + np.flatnonzero(lengths[header:] < width)
    is_new = cells.widths[header] == width and (cells.counts[cells.rows[header]] == 1).mean() > 0.8
    if not len(short) or not is_new or lengths[short].min() < 2:
        return None
    full = header + 1 + np.flatnonzero(lengths[header + 1 :] >= width)
    if not len(full) or not _fit_the_columns(cells, short[:_ROWS_LOOKED_AT], full, width):
        return None
    added = np.zeros(len(cells), np.int64)
    added[short] = width - lengths[short]
    values = np.insert(cells.rows.values, cells.rows.starts[1:].repeat(added), cells.blank)
    filled = Cells(Ragged(starts_of(lengths + added), values), cells.words, cells.lines)
    return filled, cells.lines[short].tolist()


def _fit_the_columns(cells: Cells, short: np.ndarray, full: np.ndarray, width: int) -> bool:
    """Tells whether the short rows lack only their last cells.

    If a cell were missing in the middle, the later ones would stand in the wrong columns.
    """
    rows, words = cells.rows, cells.words
    known = [set(rows.values[rows.starts[full] + place].tolist()) for place in range(width)]
    has_numbers = [any(is_number(words[code]) for code in list(own)[:50]) for own in known]
    for row in rows.take(short).tolist():
        for place, code in enumerate(row):
            if code in known[place] or is_gap_among_numbers(words[code]):
                continue
            if is_number(words[code]) != has_numbers[place]:
                return False
            if not has_numbers[place] and any(code in others for others in known):
                return False
    return True
