"""Frequent itemsets with no frequent superset."""

from collections.abc import Iterator

import numpy as np

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Mask
from fim2opb.model.formulas import frequency, headed, holding_rows
from fim2opb.model.linear import Linear
from fim2opb.model.target import Block, FormulaSize, SplittableTarget, Subproblem, Target, Witnesses
from fim2opb.targets.all import ALL
from fim2opb.targets.closed import CLOSED


class Maximal(SplittableTarget):
    """The target of maximal itemsets: frequent, and with any further item no longer."""

    name = "maximal"
    is_frequent = True
    is_border = True
    mentions_absent_items = True
    advice_if_too_large = (
        "No itemset matches: constraints select among the itemsets that are maximal in the data. "
        "For the largest that meet them, use `--target maximal-constrained`."
    )

    def formula(self, block: Block) -> Iterator[Linear]:
        """States frequency, and ¬I_i → Σ w_t·T_t < θ over the rows that hold i.

        That is written as d·I_i + Σ w_t·¬T_t ≥ d, with d = support(i) − θ + 1.
        """
        yield from frequency(block)
        database, threshold, items, rows = block[:4]
        for numbers, holders in holding_rows(block):
            excess = database.supports[numbers] - threshold + 1
            linear = headed(items[numbers], excess, holders, -rows, database.weights, excess)
            yield linear.take(np.flatnonzero(excess > 0))

    def against(self, witnesses: Witnesses, threshold: int) -> Linear:
        """The covered transactions that hold a witness are fewer than θ."""
        rows, _, weights = witnesses
        excess = rows.sums(weights) - threshold + 1
        return Linear(rows.with_values(-rows.values), weights, excess).keep_terms(weights > 0)

    def formula_size(self, database: Database) -> FormulaSize:
        return FormulaSize(2 * database.occurrences, 2 * database.supports.tolist())

    def holds(self, covers: Covers, found: Batch, threshold: int) -> Mask:
        extends = covers.extend(found.items, np.full(found.size, threshold))
        return (found.supports >= threshold) & ~extends

    def searched_as(self, is_constrained: bool, blocks_subsets: bool) -> Target:
        """The paper's formula, unless constraints would leave the search among the wrong sets."""
        return self if is_constrained else ALL

    def within_cube(self, database: Database, part: Subproblem) -> Subproblem | None:
        return CLOSED.within_cube(database, part)  # a maximal itemset is closed


TARGET = MAXIMAL = Maximal()
