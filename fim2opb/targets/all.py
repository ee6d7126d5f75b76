"""All frequent itemsets. This is the paper's formula."""

from collections.abc import Collection, Iterator

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Mask
from fim2opb.model.formulas import frequency
from fim2opb.model.linear import Linear
from fim2opb.model.target import Block, FormulaSize, SplittableTarget, Subproblem, Target


class All(SplittableTarget):
    """The target of all frequent itemsets: at least the threshold of transactions hold each."""

    name = "all"
    adjective = "frequent"
    is_frequent = True
    is_border = False

    def formula(self, block: Block) -> Iterator[Linear]:
        return frequency(block)

    def formula_size(self, database: Database) -> FormulaSize:
        return FormulaSize(database.occurrences, database.supports.tolist())

    def holds(self, covers: Covers, found: Batch, threshold: int) -> Mask:
        return found.supports >= threshold

    def grow(self, covers: Covers, items: Collection[int], threshold: int) -> frozenset[int]:
        return covers.grow(items, threshold)

    def searched_as(self, is_constrained: bool, blocks_subsets: bool) -> Target:
        return self

    def within_cube(self, database: Database, part: Subproblem) -> Subproblem:
        return part


TARGET = ALL = All()
