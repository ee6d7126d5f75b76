"""What is to be maximised or minimised."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fim2opb.data.ragged import Int32, Mask
from fim2opb.errors import UsageError
from fim2opb.model.circuit import TRUE, without_utility
from fim2opb.model.linear import GREATEST_SUM, Linear, Term

Score = int | float


class Objective(NamedTuple):
    """An itemset's *value* is how far the left side of `row` exceeds its degree.

    The greatest value is the best. The score is the value times `unit`, which is negative where
    the user minimises. The left side also has `per_utility` times the itemset's utility, which the
    methods leave out: they are for a model in which that is spelt out.
    """

    row: Linear
    unit: Fraction
    per_utility: int = 0

    @classmethod
    def of(cls, terms: Iterable[Term], unit: Fraction, utility_span: int = 0) -> Objective:
        """Makes an objective of weighted literals.

        `utility_span` is how far the utilities of two itemsets may lie apart.
        """
        terms, per_utility = without_utility(terms)
        if (
            2 * (sum(abs(weight) for weight, _ in terms) + abs(per_utility) * max(1, utility_span))
            > GREATEST_SUM
        ):
            raise UsageError(
                "The objective's numbers are too large or have too many decimals to add up exactly "
                "in 60 bits. Round them."
            )
        constant = sum(weight for weight, literal in terms if literal == TRUE)
        varying = [(weight, literal) for weight, literal in terms if abs(literal) != TRUE]
        return cls(Linear.of([(varying, -constant)]).combined(), unit, per_utility)

    def substitute(self, variables: Int32) -> Objective:
        return self._replace(row=self.row.substitute(variables))

    @property
    def least_value(self) -> int:
        return -int(self.row.degrees[0])  # every coefficient is positive

    @property
    def greatest_value(self) -> int:
        return self.least_value + int(self.row.coefficients.sum())

    def value(self, is_true: Mask) -> int:
        """Works out the objective under an assignment that is indexed by variable."""
        literals = self.row.literals.values
        holds = is_true[np.abs(literals)] == (literals > 0)
        return self.least_value + int(self.row.coefficients[holds].sum())

    def at_least(self, value: int) -> Linear:
        divisor = int(np.gcd.reduce(self.row.coefficients)) or 1
        degree = -((self.least_value - value) // divisor)
        return Linear(self.row.literals, self.row.coefficients // divisor, [degree])

    def score(self, value: int) -> Score:
        numerator, denominator = self.unit.as_integer_ratio()
        return value * numerator if denominator == 1 else value * numerator / denominator
