"""Frequent itemsets with no superset of the same support."""

from collections.abc import Collection, Iterator

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Mask
from fim2opb.model.formulas import frequency, headed, lacking_rows
from fim2opb.model.linear import Linear
from fim2opb.model.target import Block, FormulaSize, SplittableTarget, Subproblem, Target, Witnesses
from fim2opb.targets.all import ALL


class Closed(SplittableTarget):
    """The target of closed itemsets: frequent, and every further item lowers the support."""

    name = "closed"
    is_frequent = True
    is_border = False
    mentions_absent_items = True
    counts_absent_items = False
    prefers_item_blocking = True  # the maximal itemsets may have far more subsets than are closed

    def formula(self, block: Block) -> Iterator[Linear]:
        """States frequency, and I_i ∨ ⋁ T_t over the rows that lack i."""
        yield from frequency(block)
        for numbers, lacking in lacking_rows(block):
            yield headed(block.items[numbers], 1, lacking, block.rows, 1, 1)

    def against(self, witnesses: Witnesses, threshold: int) -> Linear:
        """Some covered row lacks each witness."""
        rows, weights, weights_with_it = witnesses
        return Linear.clauses(rows.keep_values(weights_with_it < weights))

    def formula_size(self, database: Database) -> FormulaSize:
        return FormulaSize(database.occurrences + database.absences, database.supports.tolist())

    def holds(self, covers: Covers, found: Batch, threshold: int) -> Mask:
        return (found.supports >= threshold) & ~covers.extend(found.items, found.supports)

    def grow(self, covers: Covers, items: Collection[int], threshold: int) -> frozenset[int]:
        return covers.grow(items, threshold)

    def searched_as(self, is_constrained: bool, blocks_subsets: bool) -> Target:
        return ALL if blocks_subsets else self

    def within_cube(self, database: Database, part: Subproblem) -> Subproblem | None:
        """An item in every covered transaction is in every closed itemset of the cube."""
        if (part.perfect & part.barred).any():
            return None
        return part._replace(held=part.held | part.perfect, free=part.free & ~part.perfect)


TARGET = CLOSED = Closed()
