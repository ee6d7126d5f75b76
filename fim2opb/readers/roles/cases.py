"""`--out-of`: a row stands for so many cases, and its outcome counts the positive ones."""

from __future__ import annotations

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import CLASS, OUTCOME, WEIGHT, NamedColumn, NamedValues
from fim2opb.data.ragged import Floats, Int64
from fim2opb.errors import InputError
from fim2opb.readers.cells.tables import TitledCells
from fim2opb.readers.columns.values import Values, numbers_in
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.roles.weights import whole_numbers

CASES = NamedColumn("cases", "row")  # without the row's weight
COUNT, SHARE = "count", "share"


def read_cases(
    column: TitledCells, earlier: NamedValues, options: ReadRequest, report: Report
) -> NamedValues:
    """Reads how many cases each row stands for. A weight multiplies them."""
    if options.ignores_weights:
        return {}
    cases = whole_numbers(column, "number of cases", options, report)
    report.details.append(f"each row stands for {column.title!r} cases")
    weights = np.minimum(cases * earlier.get(WEIGHT, 1.0), 2.0**62)  # which is refused later
    return {CASES: cases, WEIGHT: weights.astype(np.int64)}


def positive_shares(
    column: TitledCells, cases: Int64, kind: str, options: ReadRequest, report: Report
) -> tuple[str, Floats]:
    """Reads a column of counts or of shares, and gives each row its share of positive cases.

    Without a `kind`, whole numbers are counts. It returns the kind too. A gap gives NaN.
    """
    values = numbers_in(column, "a number or share of positive cases", options, report)
    given = values.by_row() / (100 if values.scale.unit == "%" else 1)
    kind = kind or (SHARE if _are_shares(values) else COUNT)
    positives = np.round(given * cases) if kind == SHARE else given
    is_wrong = (given < 0) | (given > 1 if kind == SHARE else (given > cases) | (given % 1 > 0))
    if is_wrong.any():
        row = int(is_wrong.argmax())
        raise InputError(
            f"{column.position(row)} has {column.word_in(row)} in {column.title!r}, out of "
            f"{cases[row]:,}. With `--out-of`, the outcomes are all whole numbers up to the cases, "
            "or all shares such as 0.05 and 5%. Mend it, or leave `--out-of` out."
        )
    return kind, positives / np.where(cases > 0, cases, 1)


def _are_shares(values: Values) -> bool:
    return values.scale.unit == "%" or bool((values.floats % 1 > 0).any())


def one_class_a_row(database: Database) -> Database:
    """Splits each row into one for its positive cases and one for the others, with weights."""
    cases, shares = database.named[CASES], np.nan_to_num(database.named[OUTCOME])
    positives = np.round(shares * cases).astype(np.int64) * (database.weights // cases)
    weights = np.column_stack([positives, database.weights - positives]).ravel()
    (kept,) = weights.nonzero()
    is_positive = kept % 2 == 0
    return database.select_rows(kept // 2).with_named(
        {WEIGHT: weights[kept], OUTCOME: is_positive * 1.0, CLASS: is_positive, CASES: None}
    )
