"""Matrices: one transaction a row, one item a column. A cell is 0 or 1, or a quantity."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum
from functools import lru_cache, partial

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.names import is_integer
from fim2opb.data.ragged import Mask, Ragged
from fim2opb.errors import InputError
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.cells import Cells
from fim2opb.readers.cells.tables import Column, Table
from fim2opb.readers.layouts.aside import assign_roles
from fim2opb.readers.layouts.sample import Fit, Sample, Strength, are_values
from fim2opb.readers.report import ColumnInfo, Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.numbers import parse_number

_ONE = r"1([.,]0+)?(e\+?0+)?|true|wahr|vrai|verdadero"
_ZERO = r"0([.,]0+)?(e\+?0+)?|false|falsch|faux|falso"
_GAP = r"\??"
_BINARY = f"{_ONE}|{_ZERO}|{_GAP}"
# Elsewhere these are values of an attribute, so they count only in a declared matrix.
_YES, _NO = "t|y|yes|x", "f|n|no|na|nan|-"
_NAMED_KINDS = (
    rf"(?i)(?P<one>{_ONE})|(?P<zero>{_ZERO})|(?P<gap>{_GAP})|(?P<yes>{_YES})|(?P<no>{_NO})"
    r"|(?P<positive>[1-9][0-9]{0,17}(\.[0-9]{1,17})?)"
)
_MOSTLY_ABSENT = 0.6
_FEW_VALUES = 10


class MatrixCell(Enum):
    """What a word means in a matrix."""

    ONE = "one"
    ZERO = "zero"
    GAP = "gap"
    YES = "yes"
    NO = "no"
    POSITIVE = "positive"  # any other number
    NEGATIVE = "negative"
    TEXT = "text"


_FLAGS = {MatrixCell.ONE, MatrixCell.ZERO, MatrixCell.GAP}
_QUANTITIES = {MatrixCell.POSITIVE, MatrixCell.NEGATIVE}
_PRESENT = {MatrixCell.ONE, MatrixCell.YES, MatrixCell.POSITIVE}


@lru_cache(maxsize=1024)
def _kind(word: str) -> MatrixCell:
    if named := re.fullmatch(_NAMED_KINDS, word):
        return MatrixCell(named.lastgroup)
    if word[0].isalpha():
        return MatrixCell.TEXT
    for decimal in ".,":
        if (number := parse_number(word, decimal)) is not None:
            return (
                MatrixCell.POSITIVE
                if number > 0
                else MatrixCell.NEGATIVE
                if number
                else MatrixCell.ZERO
            )
    return MatrixCell.TEXT


def are_flags(words: Sequence[str]) -> bool:
    """Whether each is a zero, a one, a truth value or a gap."""
    return all(_kind(word) in _FLAGS for word in words)


def _among(words: Sequence[str], pattern: str) -> Mask:
    matches = re.compile(pattern, re.IGNORECASE).fullmatch
    return np.array([matches(word) is not None for word in words], bool)


def has_header(sample: Sample) -> bool:
    """A data row has at most an id and a class besides its numbers."""
    row = sample.first
    filled = [word for word in row if word]
    counts_up = any(filled == [*map(str, range(n))] for n in (len(row), len(row) - 1))
    if counts_up and len(row) > 2:
        return True
    if not looks_binary(sample.cells, header=True):  # quantities, or text beside the flags
        for title, cells in zip(row, sample.columns, strict=False):
            if _kind(title) is MatrixCell.TEXT and all(
                _kind(w) is not MatrixCell.TEXT for w in set(cells)
            ):
                return True
        if row and sample.columns and not all(_kind(word) is MatrixCell.TEXT for word in filled):
            are_codes = all(is_integer(word) and len(word) > 2 for word in filled[1:])
            return are_codes and sample.cells.counts[sample.cells.rows[0][1:]].max(initial=0) == 1
    other = np.flatnonzero(~_among(row, _BINARY)).tolist()
    return any(0 < place < len(row) - 1 for place in other) or len(other) == len(filled)


def looks_binary(cells: Cells, header: bool) -> bool:
    """Whether all the cells are 0 or 1, but for the first and last of a row and a rare slip."""
    body = cells.skip(int(header))
    if not len(body) or cells.width < 2 or len(cells.words) > 2 * len(cells) + cells.width + 100:
        return False
    binary = _among(cells.words, _BINARY)
    binary_words = binary & ~_among(cells.words, _GAP)
    if not body.counts[binary_words].any():
        return False
    other = ~binary[body.rows.values]
    if not other.any():
        regular = not len(cells.ragged_rows())
        return regular or int(np.median(body.widths)) > 2  # else baskets of the items 0 and 1
    starts = body.rows.starts[:-1][body.widths > 0]
    lasts = starts + body.widths[body.widths > 0] - 1
    edges = [place for place in (starts, lasts) if other[place].any()]
    for place in edges:
        other[place] = False
    ones_and_zeros = body.counts[binary_words].sum()
    enough = cells.width - len(edges) >= 2 and ones_and_zeros >= len(body) * (1 if header else 2)
    return bool(enough and other.sum() * 100 <= ones_and_zeros)


def absent_share(columns: Sequence[Sequence[str]]) -> tuple[int, float]:
    """How many columns could be items, and the share of their cells that say "absent"."""
    absent = []
    for cells in columns:
        kinds = [(_kind(word), count) for word, count in Counter(cells).items()]
        if all(kind is not MatrixCell.TEXT for kind, _ in kinds):
            zeros = sum(count for kind, count in kinds if kind not in _PRESENT)
            absent += [zeros / len(cells)] * bool(zeros)
    return len(absent), sum(absent) / max(1, len(absent))


def fit(sample: Sample) -> Fit | None:
    """Says how well the layout fits.

    Nearly all cells are 0 or 1, or most are zero as quantities are.
    """
    options = sample.options
    if sample.cells.width < 2 or options.item_separator is not None or options.column_type:
        return None
    header = has_header(sample) if options.header is None else options.header
    found = _fit_by_cells(sample, header)
    return None if found and header and sample.is_rectangle and _has_attributes(sample) else found


def _fit_by_cells(sample: Sample, header: bool) -> Fit | None:
    if looks_binary(sample.cells, header):
        return Fit(Strength.CERTAIN, "nearly all cells are 0 or 1")
    if not sample.is_rectangle or sample.options.is_for_attributes():
        return None
    enough = max(3, 0.75 * (sample.cells.width - 1))
    if sum(_kind(cells[0]) is not MatrixCell.TEXT for cells in sample.columns) < enough:
        return None
    could_be_items, absent = absent_share(sample.columns)
    if could_be_items < enough or absent < _MOSTLY_ABSENT:
        return None
    if any(_kind(word) is MatrixCell.YES for cells in sample.columns for word in set(cells)):
        return None
    if not header and not any("0" in cells for cells in sample.columns):
        return None  # padded baskets
    doubt = "for column=value items, pass `--input-format table`"
    return Fit(Strength.CLEAR, "most cells are zero or empty, as quantities are", doubt)


def _has_attributes(sample: Sample) -> bool:
    """Whether a column measures or classifies the rows, so that the others are flags beside it.

    Where no option names the class, a column of a few words or numbers may be that class.
    """
    has_class = sample.options.has_class or sample.options.is_for_attributes()
    plain = _FLAGS if has_class else _FLAGS | {MatrixCell.NO}
    flags = quantities = attributes = 0
    for title, cells in zip(sample.first, sample.columns, strict=False):
        odd = {word for word in set(cells) if _kind(word) not in plain}
        share = sum(word in odd for word in cells) / len(cells) if odd else 0
        is_text = any(_kind(word) in (MatrixCell.TEXT, MatrixCell.YES) for word in odd)
        if share * len(cells) <= max(1, is_text * len(cells) // 100):  # or a slip
            flags += 1
        elif _names_the_rows(title, cells, is_text, has_class) or re.fullmatch(titles.TOTAL, title):
            continue
        elif not is_text and (share < 0.8 or (len(odd) <= _FEW_VALUES and not has_class)):
            quantities += 1
        elif has_class or (len(odd) > _FEW_VALUES and not re.fullmatch(titles.CLASS, title)):
            attributes += has_class or not is_text or are_values(list(odd))
    if has_class:
        return bool(attributes) or 0 < quantities <= flags
    return bool(attributes) and quantities <= flags


def _names_the_rows(title: str, cells: list[str], is_text: bool, has_class: bool) -> bool:
    if len(set(cells)) < len(cells):
        return False
    if not title or any(re.fullmatch(t, title) for t in (titles.ID, titles.CODE, titles.SERIAL)):
        return True
    if is_text:
        return not (has_class and are_values(cells))
    if has_class or not all(is_integer(word) and len(word) < 19 for word in cells):
        return False
    steps = np.diff(list(map(int, cells)))
    is_serial = (steps > 0).all() and (len(cells[0]) > 2 or cells[0] in "01" or len(cells) < 10)
    return bool(is_serial or min(map(len, cells)) == max(map(len, cells)) > 4)


def _count(column: Column, kinds: set[MatrixCell]) -> int:
    return int(column.where(_kind(word) in kinds for word in column.words).sum())


def _is_labels(table: Table, place: int, kinds: set[MatrixCell]) -> bool:
    """A lone odd cell is a slip, which is an error. More of them make an id or a class."""
    return _count(table.column(place), kinds) > max(
        min(1, table.row_count - 1), table.row_count // 10
    )


def _is_serial(column: Column) -> bool:
    """Whether numbers are ids and not quantities."""
    if not all(is_integer(word) and len(word) < 19 for word in column.words):
        return False
    numbers = np.array([int(word) for word in column.words])[column.codes]
    return len(numbers) >= 10 or (len(numbers) >= 3 and bool((np.diff(numbers) > 0).all()))


def _holds_quantities(table: Table, places: list[int], is_declared: bool) -> bool:
    """Tells whether the cells are quantities.

    Other numbers in one column at the edge may be a class, and a rare one may be a slip.
    """
    if is_declared:
        return True
    counted = {place: _count(table.column(place), _QUANTITIES) for place in places}
    inner = sum(counted[place] for place in places[1:-1])
    edges = [place for place in {places[0], places[-1]} if counted[place]]
    with_zeros = [
        place for place in edges if _count(table.column(place), _FLAGS - {MatrixCell.ONE})
    ]
    return inner > 1 or sum(map(bool, counted.values())) > 2 or len(with_zeros) == 2


def read(table: Table, options: ReadRequest, report: Report) -> Database:
    """An item is in the rows where its cell is above zero."""
    is_declared = options.input_format == "matrix"
    odd = {MatrixCell.TEXT} if is_declared else {MatrixCell.TEXT, MatrixCell.YES}
    first_is_id = _is_labels(table, 0, odd) or _is_serial(table.column(0))
    places, aside, _, named = assign_roles(table, options, report, first_is_id)
    meant = [*places, *(place for place, role in aside.items() if role == "id" and place)]
    if places and _holds_quantities(table, places, is_declared):
        _note_quantities(table, places, is_declared, report)
    else:
        odd |= _QUANTITIES | {MatrixCell.NO}
    _leave_out_labels(table, places, odd, options, report)
    left_out = [table.title(place) for place in sorted(set(meant) - set(places))]
    report.leave_out(left_out, "`--input-format table`")
    report.describe_columns = partial(describe, table, places, aside)

    holders = []
    for place in places:
        column = table.column(place)
        if (is_odd := column.where(_kind(word) in odd for word in column.words)).any():
            _refuse_cell(table, place, int(is_odd.argmax()))
        holders.append(np.flatnonzero(column.where(_kind(w) in _PRESENT for w in column.words)))
    if table.titles is None:
        report.details.append("items are the columns' numbers from 0")
        if not options.label and not options.has_class:
            report.doubts.append("if a column is the class, pass `--label first or last`")
    names = [table.title(p) if table.titles else str(number) for number, p in enumerate(places)]
    rows = Ragged.from_columns(holders, table.row_count)
    return Database.from_words(names, rows, named)


def describe(table: Table, places: list[int], aside: dict[int, str]) -> list[ColumnInfo]:
    """Describes the columns for `info`.

    Those at `places` are the items, and `aside` has the roles of others.
    """
    described, items = [], set(places)
    for place in range(table.width) if table.titles else ():
        role = "items" if place in items else aside.get(place, "left out")
        if role == "dropped":  # and perhaps unreadable
            described.append(ColumnInfo(table.title(place), "", role, 0, 0, "an option names it"))
            continue
        column = table.column(place)
        kinds = set(map(_kind, column.words))
        type = (
            "category" if MatrixCell.TEXT in kinds else "number" if kinds & _QUANTITIES else "flag"
        )
        why = {
            "items": "an item where it is above zero",
            "id": "its values never repeat",
            "left out": "a matrix has no place for it",
        }.get(role, "an option names it")
        missing = _count(column, {MatrixCell.GAP}) / table.row_count
        count = int(role == "items" and bool(kinds & _PRESENT))
        described.append(
            ColumnInfo(
                table.title(place), "id" if role == "id" else type, role, missing, count, why
            )
        )
    return described


def _note_quantities(table: Table, places: list[int], is_declared: bool, report: Report) -> None:
    if len(places) > 2 and re.fullmatch(titles.TOTAL, table.title(places[-1])):
        report.details.append(f"{table.title(places.pop())!r} is left out as a total")
    if any(_count(table.column(place), _QUANTITIES) for place in places):
        report.layout = "a matrix of quantities"
        if not is_declared:
            report.suspect(
                "The cells were taken as quantities: an item is there if its number is above zero. "
                "To confirm that, pass `--input-format matrix`; for column=value items, pass "
                "`--input-format table`."
            )


def _leave_out_labels(
    table: Table, places: list[int], odd: set[MatrixCell], options: ReadRequest, report: Report
) -> None:
    edges = {*places[:1], *places[-1:]}
    for place in list(places):
        title = table.title(place)
        is_titled_class = place in edges and bool(re.fullmatch(titles.CLASS, title))
        if not _is_labels(table, place, odd | _QUANTITIES if is_titled_class else odd):
            continue
        if len(places) == 1:
            return
        places.remove(place)
        report.details.append(f"{title!r} is left out as {'a class' if place in edges else 'text'}")
        column = table.column(place)
        is_numeric = not _count(column, {MatrixCell.TEXT, MatrixCell.YES})
        if is_numeric and table.titles and not is_titled_class and _count(column, _FLAGS):
            report.suspect(
                f"{title!r} was left out as a class, since it has numbers other than 0 and 1. If "
                "they are quantities, pass `--input-format matrix`."
            )
        elif options.input_format != "matrix":
            report.doubts.append("to keep it, pass `--input-format table`")


def _refuse_cell(table: Table, place: int, row: int) -> None:
    column = table.column(place)
    word = column.words[column.codes[row]]
    counts = _kind(word) is not MatrixCell.TEXT
    raise InputError(
        f"{table.position(row)} has {word!r} in {table.title(place)!r}, where a matrix has 0 or 1. "
        "Mend it, leave the column out with `--drop-col`, or pass "
        + ("`--input-format matrix` to take it as it is." if counts else "`--input-format table`.")
    )
