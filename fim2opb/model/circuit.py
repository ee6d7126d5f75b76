"""Builds linear constraints out of gates."""

from __future__ import annotations

import math
from collections.abc import Iterable

from fim2opb.errors import UsageError
from fim2opb.model.linear import GREATEST_SUM, Linear, Row, Term

TRUE = 1 << 40  # a literal that no variable has; its negation is false
FALSE = -TRUE
TOO_LARGE = (
    "A constraint's numbers are too large or have too many decimals to add up exactly in 60 bits. "
    "Round them."
)


class Circuit:
    """Every gate is an equivalence, so the new variables add no models."""

    def __init__(self, variables: int) -> None:
        self._variables = variables
        self._rows: list[Row] = []

    def linear(self) -> Linear:
        return Linear.of(self._rows)

    def require(self, terms: Iterable[Term], degree: int) -> None:
        terms, degree = _normalised(terms, degree)
        if degree > 0:
            self._rows.append((terms, degree))

    def require_any(self, literals: Iterable[int]) -> None:
        self.require(((1, literal) for literal in literals), 1)

    def at_least(self, terms: Iterable[Term], degree: int) -> int:
        terms, degree = _normalised(terms, degree)
        shortfall = sum(weight for weight, _ in terms) - degree + 1
        if degree <= 0 or shortfall <= 0:
            return TRUE if degree <= 0 else FALSE
        if len(terms) == 1:
            return terms[0][1]
        self._variables += 1
        gate = self._variables
        self._rows.append(([(degree, -gate), *terms], degree))
        self._rows.append(
            ([(shortfall, gate), *((w, -literal) for w, literal in terms)], shortfall)
        )
        return gate

    def any_of(self, literals: Iterable[int]) -> int:
        return self.at_least(((1, literal) for literal in literals), 1)

    def all_of(self, literals: Iterable[int]) -> int:
        return -self.any_of(-literal for literal in literals)

    def equal(self, a: int, b: int) -> int:
        return self.all_of([self.any_of([-a, b]), self.any_of([a, -b])])


def _normalised(terms: Iterable[Term], degree: int) -> tuple[list[Term], int]:
    """No constants, each variable once, positive weights with no common divisor."""
    weights: dict[int, int] = {}
    for weight, literal in terms:
        if literal < 0:
            weight, literal, degree = -weight, -literal, degree - weight
        weights[literal] = weights.get(literal, 0) + weight
    degree -= weights.pop(TRUE, 0) + sum(weight for weight in weights.values() if weight < 0)
    divisor = math.gcd(*weights.values()) or 1
    result = [(abs(w) // divisor, v if w > 0 else -v) for v, w in weights.items() if w]
    total = sum(weight for weight, _ in result)
    if 2 * total > GREATEST_SUM:
        raise UsageError(TOO_LARGE)
    return result, min(-(-degree // divisor), total + 1)
