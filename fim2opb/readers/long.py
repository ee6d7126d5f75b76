"""Long tables: one item a row, and other columns that say whose it is."""

from __future__ import annotations

import re

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.names import clean, is_integer
from fim2opb.data.ragged import Ragged, ranks
from fim2opb.errors import InputError, UsageError
from fim2opb.readers.baskets import ID_TITLE, shape
from fim2opb.readers.cells import Cells, Grid
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Report

_SUFFIX = r"[ _.-]*(id|no\.?|nr\.?|number|num|code|name|description)?"
_ITEM = rf"(?i)(item|product|article|artikel|produkt|produit|sku|stock|description){_SUFFIX}"
_CUSTOMER = rf"(?i)(customer|member|user|client|kunde){_SUFFIX}"
_DATE = r"(?i)(.*[ _.-])?(date|day|datum)"


def _titled(titles: list[str], pattern: str) -> list[int]:
    return [column for column, title in enumerate(titles) if re.fullmatch(pattern, title)]


def _guess_columns(titles: list[str]) -> tuple[list[int], list[int]]:
    """The columns that seem to identify a transaction, and those that seem to hold an item."""
    items, customers = _titled(titles, _ITEM), _titled(titles, _CUSTOMER)
    items.sort(key=lambda column: not re.search("(?i)name|description", titles[column]))
    ids = [column for column in _titled(titles, ID_TITLE) if column not in items + customers]
    ids.sort(
        key=lambda column: not re.match("(?i)tra|t[xi]|ord|inv|bas|rec|car|bil", titles[column])
    )
    return ids[:1] or (customers and customers[:1] + _titled(titles, _DATE)[:1]), items


def has_header(cells: Cells, options: ReadOptions) -> bool:
    first = cells.text(0)
    named = [clean(c) for c in (*options.transaction_col, options.item_col) if c is not None]
    if not all(map(is_integer, named)) or any(_guess_columns(first)):
        return True
    ids = cells.rows.values[cells.rows.starts[1:-1][:1000]].tolist()
    shapes = {shape(cells.words[code]) for code in ids}
    return len(shapes) == 1 and "0" in min(shapes) and shape(first[0]) not in shapes


def looks_long(cells: Cells, header: bool) -> bool:
    grid = cells.grid(header)
    keys, items = _guess_columns(grid.titles or [])
    if keys and items:
        return grid.width == 2 or len(np.unique(grid.codes[:, keys], axis=0)) < len(grid.codes)
    if grid.width != 2:
        return False
    ids, others = grid.values(0), grid.values(1)
    shapes = set(map(shape, ids))
    numbered = len(shapes) == 1 and "0" in min(shapes) and not shapes & set(map(shape, others))
    return len(ids) < len(grid.codes) and (keys == [0] or (numbered and not header))


def _choose_columns(grid: Grid, options: ReadOptions) -> tuple[list[int], int]:
    keys, items = _guess_columns(grid.titles or [])
    if options.transaction_col:
        keys = [grid.find(column, "`--transaction-col`") for column in options.transaction_col]
    if options.item_col is not None:
        items = [grid.find(options.item_col, "`--item-col`")]
        keys = keys if options.transaction_col else [key for key in keys if key not in items]
    items = [column for column in items if column not in keys]
    if not keys and grid.width == 2:
        keys = [1 if items == [0] else 0]
    others = [column for column in range(grid.width) if column not in keys]
    items = items or (others if len(others) == 1 else [])
    if not keys or not items:
        raise UsageError(
            "A long table needs `--transaction-col` and a different `--item-col`. Its columns are "
            f"{', '.join(repr(grid.title(column)) for column in range(min(grid.width, 20)))}."
        )
    return keys, items[0]


def read_long(grid: Grid, options: ReadOptions, report: Report) -> Database:
    keys, item = _choose_columns(grid, options)
    owners = " and ".join(repr(grid.title(key)) for key in keys)
    report.details.append(f"a transaction for each {owners}, items from {grid.title(item)!r}")
    if grid.width > 2 and (not options.transaction_col or options.item_col is None):
        report.doubts.append("for other columns, pass `--transaction-col` and `--item-col`")
    for row, key in np.argwhere(grid.codes[:, keys] == grid.blank)[:1].tolist():
        raise InputError(
            f"line {grid.lines[row]} has no {grid.title(keys[key])!r}, so its transaction is "
            "unknown. Fill it in or remove the line."
        )
    group = np.zeros(len(grid.codes), np.int64)
    for key in keys:
        combined = group * len(grid.words) + grid.codes[:, key]
        _, first_rows, group = np.unique(combined, return_index=True, return_inverse=True)
    opens = np.zeros(len(group), bool)
    opens[first_rows] = True  # transactions keep the order in which they first appear
    rows = Ragged.from_pairs(ranks(opens)[first_rows[group]], grid.codes[:, item], len(first_rows))
    ids = ["/".join(grid.words[c] for c in key) for key in grid.codes[opens][:, keys].tolist()]
    return Database.from_words(grid.words, rows, ids=ids)
