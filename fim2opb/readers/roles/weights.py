"""`--weight-col`: how many transactions each row stands for."""

from __future__ import annotations

import numpy as np

from fim2opb.data.database import MOST_TRANSACTIONS
from fim2opb.data.named_columns import WEIGHT, NamedValues
from fim2opb.data.ragged import Int64
from fim2opb.errors import InputError
from fim2opb.readers.cells.tables import TitledCells
from fim2opb.readers.columns.values import numbers_in
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest


def read_weights(
    column: TitledCells, earlier: NamedValues, options: ReadRequest, report: Report
) -> NamedValues:
    """Reads a whole number for each transaction."""
    if options.ignores_weights:
        return {}
    report.details.append(f"weighted by {column.title!r}")
    return {WEIGHT: whole_numbers(column, "weight", options, report)}


def whole_numbers(column: TitledCells, noun: str, options: ReadRequest, report: Report) -> Int64:
    """Reads a column that counts transactions. `noun` names a cell in a message."""
    numbers = numbers_in(column, f"a {noun}", options, report).by_row()
    if (is_gap := np.isnan(numbers)).any():
        raise InputError(f"{column.position(int(is_gap.argmax()))} has no {noun}. Fill it in.")
    if (is_wrong := (numbers < 0) | (numbers > MOST_TRANSACTIONS) | (numbers % 1 != 0)).any():
        row = int(is_wrong.argmax())
        raise InputError(
            f"{column.position(row)} has the {noun} {column.word_in(row)}. A {noun} is a whole "
            f"number from 0 to {MOST_TRANSACTIONS:,}: scale or round the column."
        )
    return numbers.astype(np.int64)
