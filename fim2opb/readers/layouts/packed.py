"""A basket inside one cell, alone or beside other columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from fim2opb.data.database import Database
from fim2opb.data.names import is_integer
from fim2opb.errors import UsageError
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.lists import SEPARATORS, inside_of_literal, items_in, separator_named
from fim2opb.readers.cells.tables import Table, TypedTable
from fim2opb.readers.layouts import gathering, long
from fim2opb.readers.layouts.aside import columns_without_items, naming_columns
from fim2opb.readers.layouts.order_columns import guess_columns
from fim2opb.readers.layouts.sample import Fit, Sample, Strength, are_values
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.numbers import is_number
from fim2opb.spelling import flag

_MOST_CELLS_TRIED = 2000


class Packing(NamedTuple):
    """How a column's cells hold several items. No separator means literals such as ['a', 'b']."""

    separator: str | None
    share: float  # of the cells that show it


def packing_of(cells: Sequence[str], title: str = "") -> Packing | None:
    """Finds how several items are packed in each cell.

    Returns None if the cells seem to be single values.
    """
    is_titled = bool(re.fullmatch(titles.BASKET, title))
    if not is_titled and not re.search(r"[,;|\n\[{(]", "".join(cells)):
        return None
    cells = [cell for cell in cells if cell][:_MOST_CELLS_TRIED]
    literals = [inside for cell in cells if (inside := inside_of_literal(cell)) is not None]
    # Bins are written [1,5] too, and R writes a list of one item without brackets.
    are_ranges = _are_ranges(literals)
    if literals and (is_titled or not are_ranges):
        are_vectors = any(cell.startswith("c(") for cell in cells)
        if are_vectors or len(literals) >= 0.8 * len(cells):
            return Packing(None, 1)
    found = [
        Packing(separator, sum(separator in cell for cell in cells) / len(cells))
        for separator in ",;|\n" + " " * is_titled
        if any(separator in cell for cell in cells)
        and _cuts_into_items(cells, separator, is_titled)
    ]
    return max(found, key=lambda packing: (packing.separator != " ", packing.share), default=None)


def _are_ranges(literals: list[str]) -> bool:
    """Tells whether they are pairs of numbers that rise, and that do not overlap."""
    try:
        pairs = sorted(tuple(map(float, inside.split(","))) for inside in set(literals))
    except ValueError:
        return False
    ends = [end for pair in pairs for end in pair]
    return all(len(pair) == 2 for pair in pairs) and ends == sorted(ends)


def _cuts_into_items(cells: Sequence[str], separator: str, is_titled: bool) -> bool:
    """Tells whether a separator cuts the cells into items.

    Items turn up in several places of a list. The parts of `Smith, Ann` or `1,5` do not.
    """
    cut = [cell for cell in cells if separator in cell]
    if separator == "," and not is_titled and are_values(cut):
        return False
    if not is_titled and sum(c.count(" ") for c in cut) > 4 * sum(
        c.count(separator) + 1 for c in cut
    ):
        return False  # sentences
    lists = [[part.strip() for part in items_in(cell, separator)] for cell in set(cells)]
    places = Counter(part for _, part in {pair for parts in lists for pair in enumerate(parts)})
    wanderers = sum(count > 1 for count in places.values())
    if is_titled and separator != " ":
        return wanderers > 0 or len(cut) * 5 >= len(cells)
    lengths = {len(parts) for parts in lists}
    is_varied = max(lengths) > 2 or len(lengths) > 1
    return len(cut) * 5 >= len(cells) and is_varied and wanderers * 5 >= len(places)


def _packed_columns(sample: Sample) -> dict[int, Packing]:
    if all(word.isalnum() or not word for word in sample.cells.words):  # as in a wide matrix
        return {}
    if sample.is_ragged:
        return {}
    is_titled = _is_titled(sample)
    if sample.cells.width > 2 and not is_titled and sample.words_wander():
        return {}
    columns = sample.columns or [[] for _ in sample.first]
    found = (
        packing_of(column if is_titled else [*column, first], first)
        for column, first in zip(columns, sample.first, strict=False)
    )
    return {place: packing for place, packing in enumerate(found) if packing}


def _is_titled(sample: Sample) -> bool:
    """Whether the first row can be told to be a header without knowing the packed column."""
    if sample.options.header is not None:
        return sample.options.header
    if any(inside_of_literal(word) is not None or is_number(word) for word in sample.first):
        return False
    known = (titles.ID, titles.BASKET, titles.ITEM, titles.CUSTOMER)
    if any(titles.titled(sample.first, pattern) for pattern in known):
        return True
    cells = ",".join(set(chain.from_iterable(sample.body)))
    parts = set(map(str.strip, re.split("[,;|]", cells))) if cells else set()
    has_lists = any(re.search("[,;|]", word) for word in sample.first)
    shapes = set(map(titles.shape, {row[0] for row in sample.body if row}))
    starts_with_id = titles.are_numbered_alike(shapes | {titles.shape("".join(sample.first[:1]))})
    return not (has_lists or starts_with_id or parts.intersection(sample.first))


has_header = _is_titled


def fit(sample: Sample) -> Fit | None:
    """A column holds lists, in brackets or between separators."""
    options = sample.options
    if options.utility_col:
        return None
    if options.item_separator is not None:
        is_table = sample.cells.width == 1 or (not sample.is_ragged and _is_titled(sample))
        if is_table or options.item_col is not None or _packed_columns(sample):
            return Fit(Strength.NAMED, f"of {flag('item_separator')}")
        return None
    if options.label or options.is_for_attributes():
        return None
    packed = _packed_columns(sample)
    if options.item_col is not None:
        named = str(options.item_col)
        is_named = any(named in (sample.first[p], str(sample.places[p] + 1)) for p in packed)
        return Fit(Strength.NAMED, "the item column holds lists") if is_named else None
    _, items = guess_columns(sample.first if _is_titled(sample) else [])
    if not packed or (items and not packed.keys() & set(items) and long.fit(sample)):
        return None
    orders = titles.titled(sample.first, titles.ORDER)[:1]
    has_class_by_line = options.class_or_outcome is not None and sample.class_varies_within(orders)
    if (orders and has_class_by_line) or _is_survey(sample):
        return None
    is_literal = all(packing.separator is None for packing in packed.values())
    if options.has_class and not (is_literal or options.transaction_col) and _has_features(sample):
        return None
    strength = Strength.NAMED if options.transaction_col else Strength.CERTAIN
    if sample.cells.width > 2:
        doubt = "to read each column as an attribute, pass `--input-format table`"
    else:
        doubt = "to read each cell as one item, pass `--input-format basket`"
    return Fit(strength, "a column holds lists", None if is_literal else doubt)


def _is_survey(sample: Sample) -> bool:
    """Tells whether several titles are questions, so that a list is one answer among others."""
    questions = sum("?" in title or title.count(" ") > 5 for title in sample.first)
    return questions > 1 and _is_titled(sample) and not sample.options.transaction_col


def _has_features(sample: Sample) -> bool:
    """Tells whether several columns may explain a class, none of them titled as the items."""
    if any(titles.titled(sample.first, each) for each in (titles.BASKET, titles.ITEM)):
        return False
    names = {
        p
        for each in (titles.ID, titles.CUSTOMER, titles.DATE)
        for p in titles.titled(sample.first, each)
    }
    return len(sample.first) - len(names) > 2


def _item_column(table: Table, options: ReadRequest, report: Report) -> int:
    if options.item_col is not None:
        return table.find(options.item_col, flag("item_col"))
    aside = columns_without_items(table, options) | _nested(table)
    places = [place for place in range(table.width) if place not in aside]
    packed = [place for place in places if _holds_baskets(table, place, options.item_separator)]
    named = titles.titled(table.titles, titles.BASKET) + titles.titled(table.titles, titles.ITEM)
    choices = [place for place in named if place in packed] + packed
    if not choices and len(places) != 1:
        raise UsageError("No column has lists with `--item-separator`. Name one with `--item-col`.")
    place = (choices or places)[0]
    for other in set(packed) - {place}:
        hint = naming_columns(table.titles, [("item_col", other)])
        report.doubts.append(f"for the lists of {table.title(other)!r}, pass {hint}")
    return place


def _nested(table: Table) -> set[int]:
    return (
        table.head(_MOST_CELLS_TRIED).nested_columns() if isinstance(table, TypedTable) else set()
    )


def _holds_baskets(table: Table, place: int, separator: str | None) -> bool:
    if isinstance(table, TypedTable):
        if table.holds_lists(place):
            return True
        table = table.head(_MOST_CELLS_TRIED)
    if separator:
        return any(separator_named(separator) in word for word in table.column(place).words)
    return _packing(table, place) is not None


def _packing(table: Table, place: int) -> Packing | None:
    column = table.column(place)
    step = max(1, len(column.codes) // _MOST_CELLS_TRIED)
    cells = [column.words[code] for code in column.codes[::step].tolist()]
    return packing_of(cells, table.title(place)) or packing_of(column.words, table.title(place))


def read(table: Table, options: ReadRequest, report: Report) -> Database:
    """Reads a table with a basket in each cell.

    Rows are joined only where a column names their order.
    """
    place = _item_column(table, options, report)
    separator = options.item_separator
    if separator is None and table.column(place).starts is None:
        separator = (_packing(table, place) or Packing(",", 0)).separator
    cut = f", cut at {SEPARATORS.get(separator, repr(separator))}" if separator else ""
    report.details.append(f"items from {table.title(place)!r}{cut}")

    keys = [table.find(column, flag("transaction_col")) for column in options.transaction_col]
    if not keys and options.id_column is not False and table.width > 1:
        keys = _id_columns(table, place, bool(options.id_column))
        named = options.class_or_outcome
        if named is not None and keys == [table.find(named, options.class_flag)]:
            keys = []
    if keys:
        report.details.append(gathering.owners(table, keys))
    if options.has_class and options.item_col is None and not options.input_format:
        used = {place, *keys, *columns_without_items(table, options)}
        others = [table.title(other) for other in range(table.width) if other not in used]
        report.leave_out(others, "`--input-format table`")
    return gathering.gather(
        table, keys, gathering.ItemCells(place, separator, is_packed=True), options, report
    )


def _id_columns(table: Table, items: int, is_first_asked: bool) -> list[int]:
    """A column that names the orders, even if it repeats; or any id that does not."""
    ids = [place for place in titles.titled(table.titles, titles.ID) if place != items]
    orders = [place for place in ids if re.fullmatch(titles.TRANSACTION, table.title(place))]
    if is_first_asked and items != 0:
        return [0]
    for place in orders + ids + [0] * (items != 0):
        if place in _nested(table):
            continue
        column = table.column(place)
        if column.starts is not None or "" in column.words:
            continue
        is_numbered = is_integer(re.sub(r"^\D*", "", column.words[0]))
        if place in orders or (table.is_unique(place) and (place in ids or is_numbered)):
            return [place]
    return []
