"""Counts rules in rows that they were not made from."""

from __future__ import annotations

from typing import Any

import numpy as np

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.output.columns import Numbers, Style
from fim2opb.queries.rules.measures import MEASURES, Counts
from fim2opb.queries.rules.rule_batch import RuleBatch


class RuleTester:
    """The test data, whose items have the numbers that they have in the rules."""

    def __init__(self, database: Database) -> None:
        self.database, self._covers = database, Covers(database)

    def __reduce__(self) -> tuple[Any, ...]:
        return RuleTester, (self.database,)  # a cluster's workers make their own counter

    def columns(self, rules: RuleBatch, prefix: str) -> list[Numbers]:
        """Makes the support, confidence and lift. A ratio is NaN where no row can tell it."""
        sides = [side.ragged() for side in rules.sides()]
        table = np.column_stack([self._covers.counted(x).supports for x in (rules.items, *sides)])
        counts = Counts.of(table, self.database.transactions)
        has_left, has_right = table[:, 1] > 0, table[:, 2] > 0
        return [
            Numbers(f"{prefix}support", table[:, 0]),
            *(
                Numbers(
                    prefix + name,
                    np.where(is_known, MEASURES[name].values(counts), np.nan),
                    Style.ROUNDED,
                )
                for name, is_known in (("confidence", has_left), ("lift", has_left & has_right))
            ),
        ]
