"""Frequent itemsets that meet the constraints, with no superset that does both."""

from collections.abc import Iterator

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Mask
from fim2opb.model.linear import Linear
from fim2opb.model.target import Block, FormulaSize, Target
from fim2opb.targets.all import ALL
from fim2opb.targets.maximal import MAXIMAL


class MaximalConstrained(Target):
    """The target of itemsets that are maximal among those that meet the constraints.

    No formula states this, and the data alone cannot test it. Both go as far as frequency.
    """

    name = "maximal-constrained"
    is_frequent = True
    is_border = True
    compares_models = True

    def formula(self, block: Block) -> Iterator[Linear]:
        return ALL.formula(block)

    def formula_size(self, database: Database) -> FormulaSize:
        return ALL.formula_size(database)

    def holds(self, covers: Covers, found: Batch, threshold: int) -> Mask:
        return ALL.holds(covers, found, threshold)

    def searched_as(self, is_constrained: bool, blocks_subsets: bool) -> Target:
        return ALL

    def encoded_as(self) -> Target:
        return ALL

    def without_constraints(self) -> Target:
        return MAXIMAL


TARGET = MaximalConstrained()
