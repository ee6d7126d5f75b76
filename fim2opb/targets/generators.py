"""Frequent itemsets in which every item lowers the support.

The empty set has the support of all transactions, so an item that is in all is in no generator.
Every subset of a generator is one, just as every subset of a frequent itemset is frequent.
"""

from collections.abc import Collection, Iterator

import numpy as np

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.model.formulas import chunks, complement, frequency, headed, near_coverage
from fim2opb.model.linear import Linear
from fim2opb.model.target import Block, FormulaSize, SplittableTarget, Subproblem, Target


class Generators(SplittableTarget):
    """Frequent, and dropping any item raises the support."""

    name = "generators"
    adjective = "generator"
    is_frequent = True
    is_border = False
    row_auxiliaries = True

    def formula(self, block: Block) -> Iterator[Linear]:
        """Frequency, and ¬I_i ∨ ⋁ U_t over the rows that lack i: one holds all the other items."""
        yield from frequency(block)
        yield from near_coverage(block)
        items, rows = block.items, block.rows
        for numbers, holders in chunks(block.database.columns, len(rows)):
            yield headed(-items[numbers], 1, complement(holders, len(rows)), block.auxiliary, 1, 1)

    def formula_size(self, database: Database) -> FormulaSize:
        return FormulaSize(database.occurrences + 3 * database.absences, database.supports.tolist())

    def holds(self, covers: Covers, items: Collection[int], threshold: int) -> bool:
        support = covers.support(items)
        if support < threshold:
            return False
        return all(covers.support(set(items) - {item}) > support for item in items)

    def grow(self, covers: Covers, items: Collection[int], threshold: int) -> frozenset[int]:
        grown = frozenset(items)
        for item in covers.items:
            if item not in grown and self.holds(covers, grown | {item}, threshold):
                grown |= {item}
        return grown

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
