"""Attribute tables: one transaction a row, one `column=value` item a cell."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.readers.cells import Grid
from fim2opb.readers.columns import item_columns
from fim2opb.readers.numeric import DEFAULT_BINS, bin_names, is_number, parse_column
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.reading import Report

_MISSING = ("", "?")
# These stay names, but they do not stop the numbers beside them from being binned.
_NOT_A_NUMBER = {"na", "n/a", "nan", "null", "none", "-", "#n/a", "inf", "-inf"}


def read_table(
    grid: Grid, usual_decimal: str, nominal: Collection[str], options: ReadOptions, report: Report
) -> Database:
    """Columns titled in `nominal` are never taken as numeric."""
    columns, ids = item_columns(grid, options, report)
    names: list[str] = []
    items = np.empty((len(grid.codes), len(columns)), np.int32)
    binned = []
    for place, column in enumerate(columns):
        title = grid.title(column)
        codes, inverse, counts = np.unique(
            grid.codes[:, column], return_inverse=True, return_counts=True
        )
        words = [grid.words[code] for code in codes.tolist()]
        if title not in nominal:
            renamed = _rename_numbers(title, words, counts, usual_decimal, options, report)
            if any(".." in name for name in renamed.values()):
                binned.append(title)
            words = [renamed.get(word, word) for word in words]
        items[:, place] = inverse + len(names)
        names += ["" if word in _MISSING else f"{title}={word}" for word in words]
    if binned:
        more = f" and {len(binned) - 3} more" if len(binned) > 3 else ""
        report.details.append(f"binned {', '.join(map(repr, binned[:3]))}{more}")
    rows = Ragged(np.arange(len(items) + 1) * len(columns), items.ravel())
    return Database.from_words(names, rows, ids=ids)


def _rename_numbers(
    title: str, words: list[str], counts: Ints, usual: str, options: ReadOptions, report: Report
) -> dict[str, str]:
    """The name of each number's bin, if the column is numeric."""
    present = [w for w in words if w not in _MISSING and w.lower() not in _NOT_A_NUMBER]
    parsed = parse_column(present, options.decimal, usual)
    if parsed is None:
        others = [word for word in present if not is_number(word)]
        if others and 5 * len(others) <= len(present):
            report.warnings.append(
                f"{title!r} is not binned, since it has {others[0]!r} among its numbers. "
                "Mend or empty such cells to have it binned."
            )
        return {}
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
    bins = DEFAULT_BINS if options.bins is None else options.bins
    names = bin_names([*totals], np.array([*totals.values()]), bins, options.binning or "frequency")
    name_of = dict(zip(totals, names, strict=True))
    return {word: name_of[value] for word, value in value_of.items()}
