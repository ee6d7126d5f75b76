"""What the items of the transactions are worth."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fim2opb.data.named_columns import NamedColumn, sums_by_group
from fim2opb.data.ragged import Int64, Ints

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
        """Makes the utilities of a whole database, in the largest unit that keeps them whole."""
        while decimals and not (values % 10).any():
            values, decimals = values // 10, decimals - 1
        return cls(values, decimals, int(values[values > 0].sum()))

    @property
    def unit(self) -> Fraction:
        """What a value of 1 is worth."""
        return Fraction(1, 10**self.decimals)

    def bounds(self) -> tuple[int, int]:
        """The least and the greatest utility that any itemset can have."""
        return int(np.minimum(self.values, 0).sum()), int(np.maximum(self.values, 0).sum())


def _taken(utilities: Utilities, places: Ints) -> Utilities:
    return utilities._replace(values=utilities.values[places])


def _added(utilities: Utilities, groups: Ints, count: int) -> Utilities:
    return utilities._replace(values=sums_by_group(utilities.values, groups, count))


def _in_the_largest_unit(utilities: Utilities) -> Utilities:
    return Utilities.of(utilities.values, utilities.decimals)


UTILITY = NamedColumn("utility", "cell", _taken, _added, settled=_in_the_largest_unit)
