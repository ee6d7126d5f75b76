"""Baskets: one transaction a row, one item a cell."""

from __future__ import annotations

import re

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.names import all_integers, clean, is_integer
from fim2opb.errors import InputError
from fim2opb.readers.cells import Cells
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Report

_ITEM_TITLE = r"(?i)(?:item|product|article|artikel|produ[ck]t[oe]?|produit)[ _.#-]*(\d*)|(\d+)"
ID_TITLE = (
    r"(?i)(#|no\.?|nr\.?|t?id|index|row|unnamed: 0|.*[ _.-]id|.*(?-i:[a-z]I[dD])"
    r"|(transaction|trans|txn?|order|invoice|basket|receipt|ticket|cart|bill|session)"
    r"[ _.-]*(id|no\.?|nr\.?|number|num|#)?)"
)


def shape(word: str) -> str:
    """`T12` and `T13` have one shape."""
    return re.sub(r"[0-9]+", "0", word)


def is_header(row: list[str]) -> bool:
    """Whether a row reads `Item 1, Item 2, ...` or `id, items`."""
    row = [word for word in row if word]
    if len(row) == 2 and re.fullmatch(ID_TITLE, row[0]) and row[1].lower() in ("items", "products"):
        return True
    for titles in (row, row[1:]):
        found = [re.fullmatch(_ITEM_TITLE, word) for word in titles]
        numbers = [int(title[1][:9]) for title in found if title and title[1]]
        if len(titles) > 1 and numbers in ([*range(len(titles))], [*range(1, len(titles) + 1)]):
            return True
    return False


def find_top(cells: Cells, header: bool | None, report: Report) -> tuple[int, bool]:
    """How many title rows stand above baskets, and whether a header follows."""
    if header is not None or len(cells) < 3:
        return 0, bool(header)
    first = [word for word in cells.text(0) if word]
    body = [cells.words[code] for code in np.flatnonzero(cells.skip(1).counts).tolist()]
    if all_integers(body):
        titled = not is_integer(first[0]) or 2 * sum(map(is_integer, first)) < len(first)
        if titled:
            report.doubts.append(f"if line {cells.lines[0]} is a transaction, pass `--no-header`")
        return int(titled), False
    if (
        first == [str(n) for n in range(len(first))]
        and not set(first) & set(body)
        and len(first) > 1
    ):
        return 0, True  # as pandas writes untitled columns
    if titles := _count_lines_set_apart(cells):
        report.doubts.append(f"if line {cells.lines[0]} is a transaction, pass `--no-header`")
        return titles, False
    if not set(first) & set(body) and (len(cells) > 50 or " " in first[0] or cells.lines[1] > 2):
        report.doubts.append(f"if line {cells.lines[0]} is a title or header, pass `--header true`")
    return 0, False


def _count_lines_set_apart(cells: Cells) -> int:
    """Up to three lines of words that never return, above the file's only empty line."""
    gaps = np.flatnonzero(np.diff(cells.lines) > 1)
    if len(gaps) != 1 or gaps[0] > 2 or len(cells) < 8:
        return 0
    codes = cells.rows.values[: cells.rows.starts[gaps[0] + 1]]
    codes = codes[codes != cells.blank]
    is_phrase = " " in cells.words[codes[0]]
    return int(gaps[0]) + 1 if is_phrase and (cells.counts[codes] == 1).all() else 0


def _starts_with_id(cells: Cells, titles: list[str] | None, report: Report) -> bool:
    if titles and (not titles[0] or re.fullmatch(ID_TITLE, titles[0])):
        return True
    firsts = cells.rows.values[cells.rows.starts[:-1]]
    if len(cells) < 2 or len(set(firsts[:100].tolist())) < len(firsts[:100]):
        return False
    is_first = np.bincount(firsts, minlength=len(cells.words))
    if is_first.max() > 1 or (cells.widths == 1).mean() > 0.5:
        return False
    shapes = {shape(cells.words[code]) for code in firsts.tolist()}
    others = {shape(cells.words[code]) for code in np.flatnonzero(cells.counts > is_first).tolist()}
    numbered = len(shapes) == 1 and "0" in min(shapes)
    # Just two bare numbers before words may well be items.
    convincing = len(cells) > 2 or shapes != {"0"} or [cells.words[c] for c in firsts] == ["1", "2"]
    if numbered and convincing and not shapes & others:
        report.doubts.append("if the first cell is an item, pass `--no-id-column`")
        return True
    if numbered or len(cells) > 20:
        report.doubts.append("if the first cell is a transaction id, pass `--id-column true`")
    return False


def _starts_with_count(cells: Cells, titles: list[str] | None) -> bool:
    """Some exports put the number of items before them, under a title of its own."""
    if not titles or re.fullmatch(_ITEM_TITLE, titles[0]):
        return False
    firsts = cells.rows.values[cells.rows.starts[:-1]].tolist()
    return [cells.words[code] for code in firsts] == [str(n - 1) for n in cells.widths.tolist()]


def read_baskets(
    cells: Cells, header: bool, item_names: dict[str, str], options: ReadOptions, report: Report
) -> Database:
    titles = cells.text(0) if header else None
    cells = cells.skip(int(header))
    if not len(cells):
        raise InputError(
            "has a header but no transactions. Pass `--no-header` if that line is one."
        )
    rows, starts, ids = cells.rows, cells.rows.starts[:-1], None
    dropped = []
    has_id = options.id_column
    if has_id is None:
        has_id = options.label != "first" and _starts_with_id(cells, titles, report)
    if has_id:
        report.details.append("the first cell is the id")
        ids = [cells.words[code] for code in rows.values[starts].tolist()]
        dropped.append(starts)
    elif _starts_with_count(cells, titles):
        report.details.append("the first cell counts the items")
        dropped.append(starts)
    if options.label:
        report.details.append(f"the {options.label} cell is the class")
        place = (
            cells.widths - 1
            if options.label == "last"
            else np.minimum(len(dropped), cells.widths - 1)
        )
        dropped.append(starts + place)
    if dropped:
        keep = np.ones(len(rows.values), bool)
        keep[np.concatenate(dropped)] = False
        rows = rows.keep_values(keep)
    words = [clean(item_names.get(w, w)) for w in cells.words] if item_names else cells.words
    return Database.from_words(words, rows, ids=ids)
