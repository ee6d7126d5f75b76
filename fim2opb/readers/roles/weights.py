"""`--weight-col`: how many transactions each row stands for."""

from __future__ import annotations

import numpy as np

from fim2opb.data.database import MOST_TRANSACTIONS
from fim2opb.data.named_columns import WEIGHT, NamedValues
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
    weights = numbers_in(column, "a weight", options, report).by_row()
    if (is_gap := np.isnan(weights)).any():
        raise InputError(f"{column.position(int(is_gap.argmax()))} has no weight. Fill it in.")
    if (is_wrong := (weights < 0) | (weights > MOST_TRANSACTIONS) | (weights % 1 != 0)).any():
        row = int(is_wrong.argmax())
        raise InputError(
            f"{column.position(row)} has the weight {column.word_in(row)}. A weight is a whole "
            f"number from 0 to {MOST_TRANSACTIONS:,}: scale or round the weights."
        )
    return {WEIGHT: weights.astype(np.int64)}
