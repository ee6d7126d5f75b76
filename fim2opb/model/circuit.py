"""Builds linear constraints out of gates."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from fim2opb.errors import UsageError
from fim2opb.model.linear import GREATEST_SUM, Linear, Row, Term, UtilityRow

TRUE = 1 << 40  # a literal that no variable has; its negation is false
FALSE = -TRUE
UTILITY = TRUE + 1  # in a sum, it stands for the itemset's utility as a literal does for 0 or 1
TOO_LARGE = (
    "A constraint's numbers are too large or have too many decimals to add up exactly in 60 bits. "
    "Round them."
)


class Circuit:
    """Every gate is an equivalence, so the new variables add no models."""

    def __init__(self, variables: int, utility_bounds: tuple[int, int] = (0, 0)) -> None:
        self.variables, self._utility_bounds = variables, utility_bounds
        self._rows: list[Row] = []
        self.utility_rows: list[UtilityRow] = []

    def linear(self) -> Linear:
        return Linear.of(self._rows)

    def require(self, terms: Iterable[Term], degree: int) -> None:
        inequality = _normalised(terms, degree, self._utility_bounds)
        if inequality.degree > inequality.low or inequality.per_utility:
            self._add(inequality.terms, inequality.per_utility, inequality.degree)

    def _add(self, terms: list[Term], per_utility: int, degree: int) -> None:
        if per_utility:
            self.utility_rows.append(UtilityRow(Linear.of([(terms, degree)]), per_utility))
        else:
            self._rows.append((terms, degree))

    def require_any(self, literals: Iterable[int]) -> None:
        self.require(((1, literal) for literal in literals), 1)

    def at_least(self, terms: Iterable[Term], degree: int) -> int:
        terms, per_utility, degree, low, high = _normalised(terms, degree, self._utility_bounds)
        if degree <= low or degree > high:
            return TRUE if degree <= low else FALSE
        if len(terms) == 1 and not per_utility:
            return terms[0][1]
        self.variables += 1
        gate, total = self.variables, sum(weight for weight, _ in terms)
        self._add([(degree - low, -gate), *terms], per_utility, degree)
        negated = [(weight, -literal) for weight, literal in terms]
        self._add([(high - degree + 1, gate), *negated], -per_utility, total - degree + 1)
        return gate

    def any_of(self, literals: Iterable[int]) -> int:
        return self.at_least(((1, literal) for literal in literals), 1)

    def all_of(self, literals: Iterable[int]) -> int:
        return -self.any_of(-literal for literal in literals)

    def equal(self, a: int, b: int) -> int:
        return self.all_of([self.any_of([-a, b]), self.any_of([a, -b])])


class _Inequality(NamedTuple):
    """Σ terms + per_utility · utility ≥ degree. The left side lies from `low` to `high`."""

    terms: list[Term]
    per_utility: int
    degree: int
    low: int
    high: int


def without_utility(terms: Iterable[Term]) -> tuple[list[Term], int]:
    """The other terms, and the utility's factor."""
    terms = list(terms)
    factor = sum(weight for weight, literal in terms if literal == UTILITY)
    return [term for term in terms if term[1] != UTILITY], factor


def _normalised(terms: Iterable[Term], degree: int, bounds: tuple[int, int]) -> _Inequality:
    """Normalises an inequality: no constants, each variable once, coprime positive weights."""
    weights: dict[int, int] = {}
    for weight, literal in terms:
        if literal < 0:
            weight, literal, degree = -weight, -literal, degree - weight
        weights[literal] = weights.get(literal, 0) + weight
    per_utility = weights.pop(UTILITY, 0)
    degree -= weights.pop(TRUE, 0) + sum(weight for weight in weights.values() if weight < 0)
    divisor = math.gcd(per_utility, *weights.values()) or 1
    result = [(abs(w) // divisor, v if w > 0 else -v) for v, w in weights.items() if w]
    per_utility //= divisor
    low, high = sorted(per_utility * bound for bound in bounds)
    high += sum(weight for weight, _ in result)
    if 2 * max(high - low, abs(per_utility)) > GREATEST_SUM:
        raise UsageError(TOO_LARGE)
    degree = max(low, min(-(-degree // divisor), high + 1))
    return _Inequality(result, per_utility, degree, low, high)
