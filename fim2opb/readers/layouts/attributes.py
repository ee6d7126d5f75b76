"""Attribute tables: one transaction a row, one `column=value` item a cell."""

from __future__ import annotations

import re

from fim2opb.data.database import Database
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.tables import Table
from fim2opb.readers.layouts.sample import Fit, Sample, Strength, are_values
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.numbers import is_number
from fim2opb.readers.values.words import is_gap_among_numbers

_CELLS_LOOKED_AT = 300
_ENOUGH_ROWS = 10  # to tell a header from a basket by its words never coming back


def fit(sample: Sample) -> Fit | None:
    """A header over values that never come back as titles, or rows of measurements."""
    options = sample.options
    if sample.is_ragged:
        return None
    is_for_attributes = options.is_for_attributes()
    is_set_aside = options.has_class or options.weight_col is not None
    if sample.cells.width == 1 < len(sample.titles) and (options.drop_col or is_for_attributes):
        return Fit(Strength.CERTAIN, "an option is for its columns")
    if sample.cells.width == 1 and is_set_aside and _has_one_feature(sample):
        return Fit(Strength.CERTAIN, "it has one titled column beside those that options name")
    if options.drop_col or is_for_attributes:
        return Fit(Strength.CLEAR, "an option is for its columns")
    doubt = "to read each cell as an item, pass `--input-format basket`"
    if _has_titles(sample):
        is_sure = is_set_aside or options.header or _has_numeric_column(sample)
        is_sure = is_sure or (len(sample.cells) >= _ENOUGH_ROWS and not _mostly_wanders(sample))
        why = "the words of its first row never come back"
        return Fit(Strength.POSSIBLE, why, None if is_sure else doubt)
    if _has_attributes_without_titles(sample):
        is_sure = len(sample.cells) >= _ENOUGH_ROWS or is_set_aside
        why = "its rows hold measurements, or repeat values"
        return Fit(Strength.POSSIBLE, why, None if is_sure else doubt)
    return None


def _has_one_feature(sample: Sample) -> bool:
    """Tells whether the one column beside the class is a feature, and no basket of one item."""
    has_header = sample.options.header or sample.names_titles() or _has_numeric_column(sample)
    if len(sample.titles) == 1 and sample.options.of_transactions():
        return False
    holds_items = any(titles.titled(sample.first, each) for each in (titles.BASKET, titles.ITEM))
    return bool(has_header) and sample.options.header is not False and not holds_items


def _mostly_wanders(sample: Sample) -> bool:
    return sample.words_wander() and sample.wandering_share() >= 0.5


def _has_titles(sample: Sample) -> bool:
    cells = sample.cells
    looks_like_baskets = sample.is_padded_at_ends() and sample.words_wander()
    if sample.options.header is not None or sample.names_titles():
        looks_like_baskets &= not sample.options.has_class or _mostly_wanders(sample)
        return sample.options.header is not False and not looks_like_baskets
    if not sample.body or not sample.first_row_is_new() or len(sample.first) < cells.width:
        return False
    if _has_numeric_column(sample) and sample.separator != " ":
        return True
    rare_rows = sample.rows.sums(cells.counts[sample.rows.values] > 1) == 0
    if len(cells) >= _ENOUGH_ROWS and rare_rows.mean() < 0.05:
        return not looks_like_baskets
    if sample.separator == " " or not sample.is_rectangle or sample.is_padded_at_ends():
        return False
    return not rare_rows.all() and (sample.rows_repeat_words() or not sample.words_wander())


def _has_attributes_without_titles(sample: Sample) -> bool:
    if sample.separator == " " or len(sample.body) < 4 or not sample.is_rectangle:
        return False
    measured = all(any(re.fullmatch(r"-?\d+[.,]\d+", w) for w in row) for row in sample.body)
    return measured or (sample.cells.width > 2 and sample.rows_repeat_words())


def _has_numeric_column(sample: Sample) -> bool:
    for title, cells in zip(sample.first, sample.columns, strict=False):
        words = [
            word
            for word in cells[:: len(cells) // _CELLS_LOOKED_AT + 1]
            if not is_gap_among_numbers(word)
        ]
        if words and not is_number(title) and sum(map(is_number, words)) >= 0.8 * len(words):
            return True
        if len(set(words)) > 4 and not are_values([title]) and are_values(words):
            return True
    return False


def read(table: Table, options: ReadRequest, report: Report) -> Database:
    """Each column by its type."""
    from fim2opb.readers.layouts import attribute_items

    return attribute_items.read(table, options, report)
