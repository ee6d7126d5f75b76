"""Baskets: one transaction a row, one item a cell."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import ID
from fim2opb.data.names import clean
from fim2opb.errors import InputError
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.cells.gaps import emptied
from fim2opb.readers.cells.lists import unpack_rows
from fim2opb.readers.cells.tables import Column, TitledCells, find_column
from fim2opb.readers.layouts.sample import Fit, Sample, Strength
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.role_table import Role
from fim2opb.readers.roles.reading import read_roles
from fim2opb.readers.values.numbers import is_number
from fim2opb.spelling import flag


def fit(sample: Sample) -> Fit:
    """Says how well the layout fits.

    Rows of unequal length fit clearly, and anything else if nothing better does.
    """
    cells = sample.cells
    if sample.is_ragged or cells.width < 2:
        return Fit(Strength.CLEAR, "the rows differ in length, or have one cell each")
    if has_header(sample) and not sample.rows_repeat_words():
        return Fit(Strength.CLEAR, "the header numbers the items")
    doubt = None
    if len(cells) > 1 and (cells.widths == cells.width).mean() >= 0.8:
        other = "id and item, pass `--input-format long`; if " if cells.width == 2 else ""
        doubt = f"if the columns are {other}attributes, pass `--input-format table`"
    return Fit(Strength.FALLBACK, "no other layout fits", doubt)


def has_header(sample: Sample) -> bool:
    """Tells whether there is a header: one that numbers the items, or is over R's row names."""
    return is_header(sample.first) or _has_row_names(sample)


def is_header(row: list[str]) -> bool:
    """Whether a row reads `Item 1, Item 2, ...` or `id, items`."""
    row = [word for word in row if word]
    if len(row) == 2 and re.fullmatch(titles.ID, row[0]) and re.fullmatch(titles.BASKET, row[1]):
        return True
    for candidates in (row, row[1:]):
        found = [re.fullmatch(titles.NUMBERED_ITEM, word) for word in candidates]
        numbers = [int(title[1][:9]) for title in found if title and title[1]]
        count = len(candidates)
        if count > 1 and numbers in ([*range(count)], [*range(1, count + 1)]):
            return True
    return False


def _has_row_names(sample: Sample) -> bool:
    """Tells whether an untitled first column counts the rows, as R and pandas write one."""
    cells = sample.cells
    if sample.first[:1] != [""] or len(cells) < 2:
        return False
    firsts = [cells.words[code] for code in cells.firsts()[1:51]]
    counts_rows = any(firsts == [str(n + start) for n in range(len(firsts))] for start in (0, 1))
    has_ids = titles.titled(sample.first, titles.ID) or titles.titled(sample.first, titles.CUSTOMER)
    has_numbers = any(all(map(is_number, column)) for column in sample.columns[1:])
    wanders = sample.words_wander() and not has_numbers  # the row names recur among any numbers
    is_plain = not sample.is_rectangle or sample.is_padded_at_ends() or wanders
    return counts_rows and is_plain and not has_ids and sample.first_row_is_new()


def _starts_with_id(cells: Cells, header: list[str] | None, report: Report) -> bool:
    if header and (not header[0] or re.fullmatch(titles.ID, header[0])):
        return len(header) > 1
    firsts = cells.firsts()
    if len(cells) < 2 or len(set(firsts[:100].tolist())) < len(firsts[:100]):
        return False
    is_first = np.bincount(firsts, minlength=len(cells.words))
    if is_first.max() > 1 or (cells.widths == 1).mean() > 0.5:
        return False
    shapes = {titles.shape(cells.words[code]) for code in firsts.tolist()}
    others = np.flatnonzero(cells.counts > is_first).tolist()
    numbered = titles.are_numbered_alike(shapes)
    # Just two bare numbers before words may well be items.
    convincing = len(cells) > 2 or shapes != {"0"} or [cells.words[c] for c in firsts] == ["1", "2"]
    if numbered and convincing and not shapes & {titles.shape(cells.words[c]) for c in others}:
        report.doubts.append("if the first cell is an item, pass `--no-id-column`")
        return True
    if numbered or len(cells) > 20:
        report.doubts.append("if the first cell is a transaction id, pass `--id-column true`")
    return False


def _starts_with_date(cells: Cells) -> bool:
    firsts = [
        cells.words[code] for code in cells.part(0, min(200, len(cells))).firsts()[1:].tolist()
    ]
    return len(firsts) > 1 and all(re.match(r"\d+([-/.])\d\d?\1\d+", word) for word in firsts)


def _starts_with_count(cells: Cells, header: list[str] | None) -> bool:
    """Some exports put the number of items before them, under a title of its own."""
    if not header or re.fullmatch(titles.NUMBERED_ITEM, header[0]):
        return False
    firsts = cells.firsts().tolist()
    return [cells.words[code] for code in firsts] == [str(n - 1) for n in cells.widths.tolist()]


def _column(cells: Cells, place: int) -> Column:
    """A row that is too short has an empty cell there."""
    places = np.minimum(cells.rows.starts[:-1] + place, len(cells.rows.values) - 1)
    given = np.where(cells.widths > place, cells.rows.values[places], cells.blank)
    present, codes = np.unique(given, return_inverse=True)
    return Column(codes.astype(np.int32), [cells.words[code] for code in present.tolist()])


def read(
    cells: Cells,
    has_titles: bool,
    item_names: Mapping[str, str],
    options: ReadRequest,
    report: Report,
) -> Database:
    """Reads baskets. `item_names` replace the numbers that they name."""
    header = cells.text(0) if has_titles else None
    cells = cells.skip(int(has_titles))
    if not len(cells):
        raise InputError(
            "has a header but no transactions. Pass `--no-header` if that line is one."
        )
    known = header or [""] * int(cells.widths.max())
    aside = {find_column(known, c, o) for o, c in options.of_transactions().items()}
    report.lines = lines = cells.lines

    def cells_of(column: object, role: Role, rows: Cells = cells) -> TitledCells:
        place = find_column(known, column, flag(role.option))
        own = _column(rows, place)
        own = own.respelt(emptied(own.words, options))
        return TitledCells(
            own, known[place] or f"cell {place + 1}", lambda row: f"line {lines[row]}"
        )

    roles = read_roles(cells_of, options, report)
    if aside:
        header = header and [title for place, title in enumerate(header) if place not in aside]
        cells = cells.without_columns(aside)
        # A row that had no item gets an empty cell, so that each row has a first.
        cells = Cells(cells.rows.with_ending([cells.blank]), cells.words, cells.lines)

    rows, starts, ids = cells.rows, cells.rows.starts[:-1], None
    dropped = []
    has_id = options.id_column
    if has_id is None:
        has_id = options.label != "first" and _starts_with_id(cells, header, report)
        if not has_id and not options.label and _starts_with_date(cells):
            report.suspect(
                "Each row starts with a date, which was taken as an item. If it is none, pass "
                "`--id-column true`; to confirm it, `--no-id-column`."
            )
    if has_id:
        report.details.append("the first cell is the id")
        ids = [cells.words[code] for code in rows.values[starts].tolist()]
        dropped.append(starts)
    elif _starts_with_count(cells, header):
        report.details.append("the first cell counts the items")
        dropped.append(starts)
    if options.label:
        report.details.append(f"the {options.label} cell is the class")
        last = np.maximum(cells.widths - 1, 0)
        dropped.append(
            starts + (last if options.label == "last" else np.minimum(len(dropped), last))
        )
    if dropped:
        keep = np.ones(len(rows.values), bool)
        keep[np.concatenate(dropped)] = False
        rows = rows.keep_values(keep)
    words = cells.words
    if options.item_separator is not None:
        rows, words = unpack_rows(rows, words, options.item_separator)
    words, report.item_names = named(emptied(words, options), item_names), item_names
    return Database.from_words(words, rows, {**roles, ID: ids})


def named(words: list[str], item_names: Mapping[str, str]) -> list[str]:
    """Puts names in place of the numbers that have one."""
    return [clean(item_names.get(word, word)) for word in words] if item_names else words
