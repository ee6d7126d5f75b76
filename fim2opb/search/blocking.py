"""The four rules for keeping a model from coming again."""

from __future__ import annotations

from fim2opb.errors import UsageError
from fim2opb.search.sets import members, new_subsets

LARGEST_SET_FOR_SUBSETS = 18
MOST_SUBSET_LITERALS = 50_000_000


def blocks_subsets(rule: str | None) -> bool:
    """Whether a rule keeps out a model's subsets too, and not just the model."""
    return rule in ("compact", "subsets")


class Blocking:
    """A set is the true ones among `literals`: the items, or in the dual their negations."""

    def __init__(self, rule: str, literals: list[int]) -> None:
        self.rule = rule
        self.literals = literals
        self.everything = (1 << len(literals)) - 1
        self.takes_subsets = blocks_subsets(rule)
        self._blocked: dict[int, None] = {}
        self._outsides: list[int] = []  # what each blocked set lacks
        self._subset_clauses = 0

    def excludes(self, bits: int) -> bool:
        if self.takes_subsets:
            return not all(map(bits.__and__, self._outsides))
        return bits in self._blocked

    def one_more(self, bits: int) -> list[int]:
        """Makes the clause ⋁ I_i over the i outside the set."""
        return [self.literals[place] for place in members(self.everything & ~bits)]

    def _other_than(self, bits: int) -> list[int]:
        return [
            -literal if bits >> place & 1 else literal
            for place, literal in enumerate(self.literals)
        ]

    def clauses(self, bits: int, row_literals: list[int]) -> list[list[int]]:
        """Makes the clauses that block a result.

        `row_literals` are the true literals of the model's transaction variables.
        """
        if bits in self._blocked:
            return []
        if self.rule == "compact":
            clauses = [self.one_more(bits)]
        elif self.rule == "subsets":
            clauses = self._each_subset(bits)
        else:
            negated_rows = [-literal for literal in row_literals] if self.rule == "model" else []
            clauses = [self._other_than(bits) + negated_rows]
        self._blocked[bits] = None
        self._outsides.append(~bits)
        return clauses

    def _each_subset(self, bits: int) -> list[list[int]]:
        subsets = []
        if bits.bit_count() <= LARGEST_SET_FOR_SUBSETS:
            subsets = list(new_subsets(bits, list(self._blocked)))
            self._subset_clauses += len(subsets)
            if self._subset_clauses * len(self.literals) <= MOST_SUBSET_LITERALS:
                return [self._other_than(subset) for subset in subsets]
        raise UsageError(
            f"`--blocking subsets` would need 2^{bits.bit_count()} clauses for one itemset. Its "
            f"limits are 2^{LARGEST_SET_FOR_SUBSETS} for one and {MOST_SUBSET_LITERALS:,} literals "
            "in all. Use `--blocking compact`, which says the same in one clause."
        )
