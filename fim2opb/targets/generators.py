"""Frequent itemsets in which every item lowers the support.

The empty set has the support of all transactions, so an item that is in all is in no generator.
Every subset of a generator is one, just as every subset of a frequent itemset is frequent.
"""

from collections.abc import Collection, Iterator

import numpy as np

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Mask, Ragged
from fim2opb.model.formulas import frequency, headed, lacking_rows, near_coverage
from fim2opb.model.linear import Linear
from fim2opb.model.target import Block, FormulaSize, SplittableTarget, Subproblem, Target


class Generators(SplittableTarget):
    """The target of generators: frequent, and dropping any item raises the support."""

    name = "generators"
    adjective = "generator"
    is_frequent = True
    is_border = False
    row_auxiliaries = True

    def formula(self, block: Block) -> Iterator[Linear]:
        """States frequency, and ¬I_i ∨ ⋁ U_t over the rows that lack i: one holds all the rest."""
        yield from frequency(block)
        yield from near_coverage(block)
        for numbers, lacking in lacking_rows(block):
            yield headed(-block.items[numbers], 1, lacking, block.auxiliary, 1, 1)

    def formula_size(self, database: Database) -> FormulaSize:
        return FormulaSize(database.occurrences + 3 * database.absences, database.supports.tolist())

    def holds(self, covers: Covers, found: Batch, threshold: int) -> Mask:
        each_is_needed = covers.reach_without_each(found.items, found.supports + 1)
        return (found.supports >= threshold) & each_is_needed

    def grow(self, covers: Covers, items: Collection[int], threshold: int) -> frozenset[int]:
        grown, candidates = list(items), np.arange(len(covers.database.names))
        while len(candidates := candidates[~np.isin(candidates, grown)]):
            larger = covers.counted(Ragged.singles(candidates).with_ending(grown))
            candidates = candidates[self.holds(covers, larger, threshold)]
            grown += candidates[:1].tolist()
        return frozenset(grown)

    def searched_as(self, is_constrained: bool, blocks_subsets: bool) -> Target:
        return self

    def within_cube(self, database: Database, part: Subproblem) -> Subproblem | None:
        """A held item is needed only if some row lacks it alone, so those rows stay as well."""
        lacking = part.held.sum() - database.rows.sums(part.held[database.rows.values])
        nearly_covered = database.select_rows(np.flatnonzero(lacking == 1))
        if (nearly_covered.supports[part.held] == nearly_covered.transactions).any():
            return None
        return part._replace(rows=np.flatnonzero(lacking <= 1), free=part.free & ~part.perfect)


TARGET = Generators()
