"""Infrequent itemsets whose proper non-empty subsets are all frequent."""

from collections.abc import Iterator

import numpy as np

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Mask, Ragged
from fim2opb.model.formulas import headed, holding_rows, infrequency, near_coverage
from fim2opb.model.linear import Linear
from fim2opb.model.target import Block, FormulaSize, Target
from fim2opb.targets.dual import INFREQUENT


class MinimalInfrequent(Target):
    """The target of minimal infrequent itemsets: rare, but frequent without any one item."""

    name = "minimal-infrequent"
    is_frequent = False
    is_border = True
    row_auxiliaries = True

    def formula(self, block: Block) -> Iterator[Linear]:
        """States infrequency, and I_i → Σ w_t·T_t + Σ w_t·U_t ≥ θ.

        The first sum is over the rows that hold i, and the second over the others. Together they
        are the support of the itemset without i.
        """
        yield from infrequency(block)
        yield from near_coverage(block)
        database, threshold, items, rows, nearly = block[:5]
        if threshold > database.transactions:  # nothing is frequent, so single items are minimal
            yield Linear.of([([(-1, item) for item in items.tolist()], -1)])
            return
        either, weights = np.concatenate([nearly, rows]), np.tile(database.weights, 2)
        for numbers, holders in holding_rows(block):
            picks = np.tile(np.arange(len(rows)), (len(numbers), 1))
            picks[holders.row_of_values(), holders.values] += len(rows)
            body = Ragged(np.arange(len(numbers) + 1) * len(rows), picks.ravel())
            yield headed(-items[numbers], threshold, body, either, weights, threshold)

    def formula_size(self, database: Database) -> FormulaSize:
        counters = [database.transactions] * (1 + len(database.names))
        return FormulaSize(database.occurrences + 3 * database.absences, counters)

    def holds(self, covers: Covers, found: Batch, threshold: int) -> Mask:
        is_minimal = covers.reach_without_each(found.items, np.full(found.size, threshold))
        is_minimal |= found.items.lengths() == 1
        return (found.supports < threshold) & is_minimal

    def searched_as(self, is_constrained: bool, blocks_subsets: bool) -> Target:
        """The paper's dual, unless constraints would leave the search among the wrong sets."""
        return self if is_constrained else INFREQUENT


TARGET = MINIMAL_INFREQUENT = MinimalInfrequent()
