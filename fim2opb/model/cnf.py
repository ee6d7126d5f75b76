"""Linear constraints as clauses."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from itertools import accumulate, product

from fim2opb.data.ragged import Ragged
from fim2opb.model import cardinality
from fim2opb.model.linear import Linear, Term

Clauses = list[list[int]]
_MOST_BDD_NODES = 8_000_000
_CLAUSES_AT_ONCE = 100_000


def counts_in_unary(terms: list[Term]) -> bool:
    """Whether repeating each literal as often as it weighs is reasonable. Prices are not."""
    return sum(weight for weight, _ in terms) <= 16 * len(terms) + 200


class CnfEncoder:
    """The encoder of linear constraints as clauses.

    `variables` is the highest variable in use, and rises as the encoder adds its own.
    """

    def __init__(self, variables: int, cardinality: str) -> None:
        self.variables = variables
        self._cardinality = cardinality

    def encode(self, linear: Linear) -> Iterator[Ragged]:
        clauses, others = linear.split_clauses()
        yield clauses
        for terms, degree in others:
            # A literal that satisfies the row alone, like ¬I_i in θ·¬I_i + Σ T_t ≥ θ, is the
            # row's reification: it joins every clause.
            guards = [literal for weight, literal in terms if weight >= degree]
            rest = [term for term in terms if term[0] < degree]
            for part in self._at_least(rest, degree):
                yield part.with_ending(guards)

    def _fresh(self) -> int:
        self.variables += 1
        return self.variables

    def _at_least(self, terms: list[Term], degree: int) -> Iterator[Ragged]:
        slack = sum(weight for weight, _ in terms) - degree
        if slack < 0:
            yield Ragged.of([[]])
            return
        if forced := [[literal] for weight, literal in terms if weight > slack]:
            yield Ragged.of(forced)
        terms = [term for term in terms if term[0] <= slack]
        degree = sum(weight for weight, _ in terms) - slack
        if degree <= 0:
            return
        if self._cardinality == "bdd" and len(terms) * min(degree, slack + 1) <= _MOST_BDD_NODES:
            yield from map(Ragged.of, self._bdd(terms, degree))
        elif self._cardinality == "bdd" or not counts_in_unary(terms):
            yield Ragged.of(self._adders(terms, degree))
        else:
            inputs = [literal for weight, literal in terms for _ in range(weight)]
            clauses, self.variables = cardinality.at_least(
                inputs, degree, self.variables, self._cardinality
            )
            yield from clauses.in_parts(_CLAUSES_AT_ONCE)

    def _bdd(self, terms: list[Term], degree: int) -> Iterator[Clauses]:
        """A node says that the terms from its level on add up to what is still needed."""
        terms = sorted(terms, reverse=True)
        remaining = [*accumulate((weight for weight, _ in reversed(terms)), initial=0)][::-1]
        level = {degree: self._fresh()}
        clauses = [[level[degree]]]
        for (weight, literal), reachable in zip(terms, remaining[1:], strict=True):
            following: dict[int, int] = {}
            for needed, node in level.items():
                for still, escape in ((needed - weight, []), (needed, [literal])):
                    if still > reachable:
                        clauses.append([-node, *escape])
                    elif still > 0:
                        following[still] = following.get(still) or self._fresh()
                        clauses.append([-node, *escape, following[still]])
            level = following
            if len(clauses) > _CLAUSES_AT_ONCE:
                yield clauses
                clauses = []
        yield clauses

    def _adders(self, terms: list[Term], degree: int) -> Clauses:
        """Sums in binary, so the size does not depend on how large the weights are."""
        clauses: Clauses = []
        width = sum(weight for weight, _ in terms).bit_length()
        digits = []
        carries: list[int] = []
        for place in range(width):
            inputs = deque(carries + [literal for weight, literal in terms if weight >> place & 1])
            carries = []
            while len(inputs) > 1:
                added = [inputs.popleft() for _ in range(min(3, len(inputs)))]
                digit, carry = self._fresh(), self._fresh()
                for values in product((0, 1), repeat=len(added)):
                    unless = [-x if value else x for x, value in zip(added, values, strict=True)]
                    clauses.append([*unless, digit if sum(values) & 1 else -digit])
                    clauses.append([*unless, carry if sum(values) & 2 else -carry])
                inputs.append(digit)
                carries.append(carry)
            digits.append(list(inputs))
        # Each one of the degree is matched, or made up for by a higher digit where it has a zero.
        for place in range(width):
            if degree >> place & 1:
                higher = [
                    x for p in range(place + 1, width) if not degree >> p & 1 for x in digits[p]
                ]
                clauses.append(digits[place] + higher)
        return clauses
