"""What the items of the transactions are worth."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fim2opb.data.ragged import Int64, Ints, starts_of_runs

MOST_UTILITY = 10**17  # of all together, so that a constraint on them stays within 60 bits


class Utilities(NamedTuple):
    """One for each item of each row, as a whole number of the unit 10^-decimals.

    A row's weight is multiplied in, so rows that merge just add theirs. `total` is the sum of the
    positive ones in the data as it was read, which is what a percentage refers to.
    """

    values: Int64
    decimals: int
    total: int

    @classmethod
    def of(cls, values: Int64, decimals: int) -> Utilities:
        """For a whole database, in the largest unit that keeps them whole."""
        while decimals and not (values % 10).any():
            values, decimals = values // 10, decimals - 1
        return cls(values, decimals, int(values[values > 0].sum()))

    @property
    def unit(self) -> Fraction:
        """What a value of 1 is worth."""
        return Fraction(1, 10**self.decimals)

    def bounds(self) -> tuple[int, int]:
        """No itemset's utility is below the first, or above the second."""
        return int(np.minimum(self.values, 0).sum()), int(np.maximum(self.values, 0).sum())

    def with_values(self, values: Int64) -> Utilities:
        """For a part of the data."""
        return self._replace(values=values)


def summed_by_cell(values: Int64, rows: Ints, items: Ints) -> Int64:
    """Adds those of one row and item, and orders the sums by both. A negative item is none."""
    is_item = items >= 0
    cells, values = (rows.astype(np.int64) << 32 | items)[is_item], values[is_item]
    if (cells[1:] > cells[:-1]).all():
        return values
    order = np.argsort(cells, kind="stable")
    return np.add.reduceat(values[order], starts_of_runs(cells[order]))
