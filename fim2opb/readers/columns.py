"""Which columns of a matrix or an attribute table hold items."""

from __future__ import annotations

import re

from fim2opb.readers.baskets import ID_TITLE
from fim2opb.readers.cells import Grid
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Report


def is_unique(grid: Grid, column: int) -> bool:
    return len(grid.values(column)) == len(grid.codes)


def item_columns(
    grid: Grid, options: ReadOptions, report: Report, looks_like_id: bool = False
) -> tuple[list[int], list[str] | None]:
    """The columns left after ids, dropped columns and the class; and the ids."""
    dropped = {grid.find(column, "`--drop-col`") for column in options.drop_col}
    columns = [column for column in range(grid.width) if column not in dropped]
    has_id = options.id_column
    if has_id is None:
        titled = grid.titles and (not grid.titles[0] or re.fullmatch(ID_TITLE, grid.titles[0]))
        has_id = bool(titled or (looks_like_id and options.label != "first")) and is_unique(grid, 0)
    ids = None
    if has_id and 0 in columns:
        report.details.append(f"{grid.title(0)!r} is the id")
        ids = grid.text(columns.pop(0))
    if options.id_column is None:
        for column in [
            c for c in columns if re.fullmatch(ID_TITLE, grid.title(c)) and is_unique(grid, c)
        ]:
            report.details.append(f"{grid.title(column)!r} is left out as an id")
            columns.remove(column)
    if options.label and columns:
        label = columns.pop(0 if options.label == "first" else -1)
        report.details.append(f"{grid.title(label)!r} is the class")
    grid.refuse_repeated_titles(columns)
    return columns, ids
