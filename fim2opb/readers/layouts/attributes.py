"""Attribute tables: one transaction a row, one `column=value` item a cell."""

from __future__ import annotations

import re

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.readers.layouts import review
from fim2opb.readers.layouts.columns import assign_roles
from fim2opb.readers.layouts.sample import Fit, Sample, Strength
from fim2opb.readers.numeric import is_number, item_endings, parse_column
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Report
from fim2opb.readers.tables import Table

# These stay names, but they do not stop the numbers beside them from being binned.
_NOT_A_NUMBER = {"", "?", "na", "n/a", "nan", "null", "none", "-", "#n/a", "inf", "-inf"}
_WITH_A_UNIT = r"[$€£¥] ?[-\d.,]+|[-\d.,]+ ?[^\d.,-]{1,8}"
_ENOUGH_ROWS = 10  # to tell a header from a basket by its words never coming back


def fit(sample: Sample) -> Fit | None:
    """A header over values that never come back as titles, or rows of measurements."""
    options = sample.options
    if sample.is_ragged:
        return None
    if options.drop_col or options.bins is not None or options.binning:
        has_one_column_left = sample.cells.width == 1 < len(sample.titles)
        strength = Strength.CERTAIN if has_one_column_left else Strength.CLEAR
        return Fit(strength, "an option is for its columns")
    doubt = "to read each cell as an item, pass `--input-format basket`"
    if _has_titles(sample):
        return Fit(Strength.POSSIBLE, "the words of its first row never come back", doubt)
    if _has_attributes_without_titles(sample):
        return Fit(Strength.POSSIBLE, "its rows hold measurements, or repeat values", doubt)
    return None


def _has_titles(sample: Sample) -> bool:
    cells = sample.cells
    looks_like_baskets = sample.is_padded_at_ends() and sample.words_wander()
    if sample.options.header is not None or sample.names_titles():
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
        words = [word for word in cells if word not in ("", "?")]
        if words and not is_number(title) and sum(map(is_number, words)) >= 0.8 * len(words):
            return True
    return False


def read(table: Table, options: ReadOptions, report: Report) -> Database:
    """Numbers are binned, and every other value is an item."""
    places, ids, weights, positive = assign_roles(table, options, report)
    if options.input_format != "table":
        review.check_attributes(table, places, report)
    names: list[str] = []
    cells = []  # for each column, or for each of its thresholds, an item a row
    binned = []
    for place in places:
        title, column = table.title(place), table.column(place)
        plain = ["" if word in table.missing else f"{title}={word}" for word in column.words]
        namings: list[dict[str, str]] = []
        if place not in table.nominal:
            counts = np.bincount(column.codes, minlength=len(column.words))
            namings = _name_numbers(title, column.words, counts, table.decimal, options, report)
            if any(".." in end or end[0] != "=" for each in namings for end in each.values()):
                binned.append(title)
        for ends in namings or [{}]:
            cells.append(column.codes + len(names))
            pairs = zip(column.words, plain, strict=True)
            names += [title + ends[word] if word in ends else name for word, name in pairs]
    if binned:
        more = f" and {len(binned) - 3} more" if len(binned) > 3 else ""
        report.details.append(f"binned {', '.join(map(repr, binned[:3]))}{more}")
        report.has_ranges = options.binning is None
    rows = Ragged(np.arange(table.row_count + 1) * len(cells), np.array(cells).T.ravel())
    return Database.from_words(names, rows, ids=ids, weights=weights, positive=positive)


def _name_numbers(
    title: str, words: list[str], counts: Ints, usual: str, options: ReadOptions, report: Report
) -> list[dict[str, str]]:
    """If the column is numeric: for each item that a number makes, what follows the title."""
    present = [w for w in words if w.lower() not in _NOT_A_NUMBER]
    parsed = parse_column(present, options.decimal, usual)
    if parsed is None:
        others = [word for word in present if not is_number(word)]
        have_units = len(present) > 2 and all(re.fullmatch(_WITH_A_UNIT, w) for w in others)
        is_asked = options.binning or options.bins
        if others and (5 * len(others) <= len(present) or (have_units and is_asked)):
            report.warnings.append(
                f"{title!r} is not binned, since it has {others[0]!r} among its numbers. "
                "Mend or empty such cells to have it binned."
            )
        return []
    value_of, ambiguous = parsed
    example = next(
        (word for word in value_of if "," in word or (usual == "," and "." in word)), None
    )
    if ambiguous and example:
        report.warnings.append(
            f"In {title!r}, {example} was read as {value_of[example]}. "
            "Settle it with `--decimal ,` or `--decimal .`"
        )
    totals = dict.fromkeys(sorted(value_of.values()), 0)
    for word, count in zip(words, counts.tolist(), strict=True):
        if word in value_of:
            totals[value_of[word]] += count
    namings = item_endings([*totals], np.array([*totals.values()]), options.bins, options.binning)
    place_of = {value: place for place, value in enumerate(totals)}
    return [{word: ends[place_of[value]] for word, value in value_of.items()} for ends in namings]
