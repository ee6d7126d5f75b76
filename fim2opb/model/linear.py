"""Linear pseudo-Boolean constraints in arrays, and passes over them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fim2opb.data.ragged import Int32, Int64, Ints, Mask, Ragged, starts_of

Term = tuple[int, int]  # a coefficient and a literal; variable v is v, its negation -v
Row = tuple[Sequence[Term], int]
GREATEST_SUM = 1 << 60  # of one constraint's numbers, so that no pass overflows 64 bits
_HEAVY_WEIGHT = 100  # from about here, solvers do better to add in binary than to count


class Linear:
    """Each row says: Σ coefficient · literal ≥ degree. An equality is two rows."""

    __slots__ = ("coefficients", "degrees", "literals")

    def __init__(self, literals: Ragged, coefficients: ArrayLike, degrees: ArrayLike) -> None:
        self.literals = literals
        self.coefficients: Int64 = np.asarray(coefficients, np.int64)
        self.degrees: Int64 = np.asarray(degrees, np.int64)

    @classmethod
    def of(cls, rows: Iterable[Row]) -> Linear:
        rows = list(rows)
        literals = Ragged.of([literal for _, literal in terms] for terms, _ in rows)
        coefficients = [coefficient for terms, _ in rows for coefficient, _ in terms]
        return cls(literals, coefficients, [degree for _, degree in rows])

    @classmethod
    def clauses(cls, clauses: Ragged | Iterable[Sequence[int]]) -> Linear:
        literals = clauses if isinstance(clauses, Ragged) else Ragged.of(clauses)
        return cls(
            literals, np.ones(len(literals.values), np.int64), np.ones(len(literals), np.int64)
        )

    @classmethod
    def join(cls, parts: Sequence[Linear]) -> Linear:
        parts = parts or [NO_CONSTRAINTS]
        return cls(
            Ragged.join([part.literals for part in parts]),
            np.concatenate([part.coefficients for part in parts]),
            np.concatenate([part.degrees for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.degrees)

    def __iter__(self) -> Iterator[tuple[list[Term], int]]:
        terms = list(zip(self.coefficients.tolist(), self.literals.values.tolist(), strict=True))
        spans = pairwise(self.literals.starts.tolist())
        for (start, end), degree in zip(spans, self.degrees.tolist(), strict=True):
            yield terms[start:end], degree

    @property
    def highest_variable(self) -> int:
        return int(np.abs(self.literals.values).max(initial=0))

    def take(self, rows: Ints) -> Linear:
        starts, places = self.literals.places(rows)
        literals = Ragged(starts, self.literals.values[places])
        return Linear(literals, self.coefficients[places], self.degrees[rows])

    def in_parts(self, terms: int) -> Iterator[Linear]:
        """Runs of whole rows, with about this many terms each."""
        part_of_row = self.literals.starts[:-1] // terms
        cuts = np.flatnonzero(np.diff(part_of_row)) + 1
        for first, end in pairwise([0, *cuts.tolist(), len(self)] if len(self) else []):
            yield self.take(np.arange(first, end))

    def unless(self, literals: Ints, rows: Mask) -> Linear:
        """Makes the marked rows hold where their literal is true. Coefficients must be positive."""
        own, ends = self.literals, self.literals.starts[1:][rows]
        values = np.insert(own.values, ends, literals[rows])
        coefficients = np.insert(self.coefficients, ends, self.degrees[rows])
        return Linear(Ragged(own.starts + starts_of(rows), values), coefficients, self.degrees)

    def keep_terms(self, keep: Mask) -> Linear:
        return Linear(self.literals.keep_values(keep), self.coefficients[keep], self.degrees)

    def _negate(self, terms: Mask) -> Linear:
        """Rewrites c·l as c − c·¬l."""
        if not terms.any():
            return self
        signs = np.where(terms, -1, 1)
        literals = Ragged(self.literals.starts, self.literals.values * signs)
        moved = self.literals.sums(self.coefficients * terms)
        return Linear(literals, self.coefficients * signs, self.degrees - moved)

    def with_positive_literals(self) -> Linear:
        return self._negate(self.literals.values < 0)

    def with_positive_coefficients(self) -> Linear:
        return self._negate(self.coefficients < 0)

    def saturated(self) -> Linear:
        """Makes coefficients positive and at most the degree, and drops rows that always hold."""
        rows = self.with_positive_coefficients()
        if (rows.degrees <= 0).any():
            rows = rows.take(np.flatnonzero(rows.degrees > 0))
        capped = np.minimum(rows.coefficients, np.repeat(rows.degrees, rows.literals.lengths()))
        return Linear(rows.literals, capped, rows.degrees)

    def split_clauses(self) -> tuple[Ragged, Linear]:
        """The rows that are clauses, and the others, saturated."""
        if not (np.concatenate([self.coefficients, self.degrees]) - 1).any():
            return self.literals, NO_CONSTRAINTS  # as for each blocking clause
        rows = self.saturated()
        is_clause = rows.literals.sums(rows.coefficients) == rows.degrees * rows.literals.lengths()
        if is_clause.all():
            return rows.literals, NO_CONSTRAINTS
        return rows.literals.take(np.flatnonzero(is_clause)), rows.take(np.flatnonzero(~is_clause))

    def _summed_terms(self) -> tuple[Linear, Mask]:
        """The saturated rows, and which of their terms cannot satisfy their row alone."""
        rows = self.saturated()
        return rows, rows.coefficients < np.repeat(rows.degrees, rows.literals.lengths())

    def has_heavy_weights(self) -> bool:
        """Tells whether the summed terms of some row are heavy on average, as prices are."""
        if np.abs(self.coefficients).max(initial=0) <= _HEAVY_WEIGHT:
            return False
        rows, summed = self._summed_terms()
        sums, counts = rows.literals.sums(rows.coefficients * summed), rows.literals.sums(summed)
        return bool((sums > _HEAVY_WEIGHT * counts).any())

    def has_unequal_weights(self) -> bool:
        """Tells whether the summed terms of some row differ in weight."""
        if np.abs(self.coefficients).max(initial=0) <= 1:
            return False
        rows, summed = self._summed_terms()
        weights, row_of = rows.coefficients[summed], rows.literals.row_of_values()[summed]
        return bool(((weights[1:] != weights[:-1]) & (row_of[1:] == row_of[:-1])).any())

    def greatest_number(self) -> int:
        """Finds the greatest coefficient, degree or sum that a solver must be able to hold."""
        rows = self.saturated()
        numbers = (self.coefficients, self.degrees, rows.literals.sums(rows.coefficients))
        return max(int(np.abs(each).max(initial=0)) for each in numbers)

    def combined(self) -> Linear:
        """Each variable at most once in a row, with a positive coefficient."""
        rows = self.with_positive_literals()
        keys = rows.literals.row_of_values() << 32 | rows.literals.values
        keys, inverse = np.unique(keys, return_inverse=True)
        coefficients = np.zeros(len(keys), np.int64)
        np.add.at(coefficients, inverse, rows.coefficients)
        literals = Ragged.from_pairs(keys >> 32, keys & 0xFFFFFFFF, len(rows))
        merged = Linear(literals, coefficients, rows.degrees)
        return merged.keep_terms(coefficients != 0).with_positive_coefficients()

    def renamed(self, variables: Int32) -> Linear:
        """Gives each variable v the new number `variables[v]`."""
        by_literal = np.concatenate(
            [variables, -variables[:0:-1]]
        )  # a negation counts from the end
        literals = self.literals.with_values(by_literal[self.literals.values])
        return Linear(literals, self.coefficients, self.degrees)

    def substitute(self, variables: Int32) -> Linear:
        """Renames the variables: v becomes `variables[v]`, or false where that is 0."""
        if not len(self):
            return self
        rows = self.with_positive_literals()
        renamed = Ragged(rows.literals.starts, variables[rows.literals.values])
        return (
            Linear(renamed, rows.coefficients, rows.degrees)
            .keep_terms(renamed.values != 0)
            .combined()
        )

    def holds(self, true_literals: Ints) -> bool:
        """Whether every row is satisfied, a variable that is not listed being false."""
        if not len(self):
            return True
        is_true = np.zeros(self.highest_variable + 1, bool)
        is_true[true_literals[(true_literals > 0) & (true_literals < len(is_true))]] = True
        true = is_true[np.abs(self.literals.values)] == (self.literals.values > 0)
        return bool((self.literals.sums(self.coefficients * true) >= self.degrees).all())


NO_CONSTRAINTS = Linear.of([])


class TermsByVariable:
    """Constraints with their terms ordered by variable, to be tried on many assignments at once.

    All literals are positive. `rows` lists for each variable from 0 the rows that have it, and
    `coefficients` runs parallel to that.
    """

    def __init__(self, linear: Linear, variables: int) -> None:
        linear = linear.with_positive_literals()
        literals = linear.literals
        terms = Ragged.from_pairs(literals.values, np.arange(len(literals.values)), variables + 1)
        self.rows = terms.with_values(literals.row_of_values()[terms.values])
        self.coefficients, self.degrees = linear.coefficients[terms.values], linear.degrees

    def terms(self, variables: Ints, groups: Ints) -> tuple[Int64, Int64, Int64]:
        """Gathers the terms of these variables, each of which is in one of many copies of the rows.

        Returns for each term its row among all the copies, its coefficient, and its variable's
        place in `variables`.
        """
        starts, places = self.rows.places(variables)
        owners = np.repeat(np.arange(len(variables)), np.diff(starts))
        rows = groups[owners] * len(self.degrees) + self.rows.values[places]
        return rows, self.coefficients[places], owners

    def missing(self, true_variables: Ragged) -> Int64:
        """Works out what each row lacks to its degree, for one assignment after another."""
        rows, coefficients, _ = self.terms(true_variables.values, true_variables.row_of_values())
        missing = np.tile(self.degrees, len(true_variables))
        np.subtract.at(missing, rows, coefficients)
        return missing


class UtilityRow(NamedTuple):
    """One row, whose left side also has `factor` times the itemset's utility."""

    row: Linear
    factor: int = 0

    def as_lists(self) -> tuple[list[Term], int, int]:
        """Writes it for JSON: the terms, the factor and the degree."""
        ((terms, degree),) = self.row
        return terms, self.factor, degree
