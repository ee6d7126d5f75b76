"""The two formulas of the paper's dual method. Users cannot ask for their models."""

from collections.abc import Collection, Iterator

import numpy as np

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Mask
from fim2opb.model.formulas import infrequency
from fim2opb.model.linear import Linear
from fim2opb.model.target import Block, FormulaSize, Target


class _OfTheDual(Target):
    is_border = False

    def searched_as(self, is_constrained: bool, blocks_subsets: bool) -> Target:
        return self


class Infrequent(_OfTheDual):
    """The first half, which finds the minimal infrequent itemsets."""

    name = "infrequent"
    is_frequent = False

    def formula(self, block: Block) -> Iterator[Linear]:
        return infrequency(block)

    def formula_size(self, database: Database) -> FormulaSize:
        return FormulaSize(len(database.rows), [database.transactions])

    def holds(self, covers: Covers, found: Batch, threshold: int) -> Mask:
        return found.supports < threshold

    def grow(self, covers: Covers, items: Collection[int], threshold: int) -> frozenset[int]:
        return covers.shrink(items, threshold)


class AnyItemset(_OfTheDual):
    """The second half, in which the first half's blocking clauses stand for frequency."""

    name = "any"
    is_frequent = True

    def formula(self, block: Block) -> Iterator[Linear]:
        return iter(())

    def formula_size(self, database: Database) -> FormulaSize:
        return FormulaSize(0, [])

    def holds(self, covers: Covers, found: Batch, threshold: int) -> Mask:
        return np.ones(found.size, bool)

    def longest_model(self, database: Database, threshold: int) -> int:
        return len(database.names)


INFREQUENT, ANY_ITEMSET = Infrequent(), AnyItemset()
