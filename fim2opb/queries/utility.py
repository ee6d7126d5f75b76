"""Advice on itemsets by utility: where there are none, and where one large order gives them all."""

from __future__ import annotations

import math
from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np

from fim2opb.engine.run import Run
from fim2opb.errors import Fim2opbError
from fim2opb.model.expressions import Condition, has_utility
from fim2opb.model.options import names_utility
from fim2opb.quantities import plural, show_units
from fim2opb.queries.advice import ENOUGH, deadline
from fim2opb.queries.best.leaders import Scored, leaders_in_order
from fim2opb.queries.best.query import BestQuery
from fim2opb.queries.delivery import Delivery
from fim2opb.queries.itemsets.query import ItemsetQuery
from fim2opb.queries.keeper import Keeper
from fim2opb.queries.query import Sorter
from fim2opb.spelling import flag

_SPARE_ITEMS = 5  # which give 32 itemsets
_MOST_LOOKED_AT = 20
_ONE_ORDER = (
    "{} results are parts of one large transaction, and are in no other. For what recurs, pass "
    "`-s 2|min_support=2`."
)


class UtilityQuery(ItemsetQuery):
    """All the itemsets. Only its advice is its own."""

    def advice(self, count: int) -> str:
        return (not count and _advice_on_none(self)) or super().advice(count)

    def remarks(self) -> list[str]:
        """Warns of a transaction that meets the bound even without several of its items."""
        model = self.job.model
        utilities, rows = model.database.utilities, model.database.rows
        bounds = [(row, factor) for row, factor in model.utility_rows if factor > 0]
        if not (utilities and bounds and model.threshold == 1 and model.target.name == "all"):
            return []
        gains = np.maximum(utilities.values, 0)
        richest = int(np.argmax(rows.sums(gains) * (model.database.weights == 1)))
        kept = np.sort(gains[rows.starts[richest] : rows.starts[richest + 1]])[_SPARE_ITEMS:]
        has_room = len(kept) and (self.options.max_size or math.inf) >= len(kept)
        meets = (int(kept.sum()) * factor >= row.degrees[0] for row, factor in bounds)
        return [_ONE_ORDER.format("Many")] * bool(has_room and all(meets))


class BestUtilityQuery(BestQuery):
    """The best itemsets. Only its advice is its own."""

    def advice(self, count: int) -> str:
        return (not count and _advice_on_none(self)) or super().advice(count)

    def sorter(self, run: Run, keep: int | None) -> Sorter:
        return Keeper(keep or self.top, leaders_in_order, self._noted)

    def _noted(self, best: Scored) -> Scored:
        """Says so if most of the best come from a single transaction."""
        database = self.job.model.database
        if self.problem.threshold == 1 and database.utilities:
            covers = [database.cover(items) for items in best.items.tolist()[:_MOST_LOOKED_AT]]
            lone = Counter(int(rows[0]) for rows in covers if database.weights[rows].sum() == 1)
            if 2 * (most := max(lone.values(), default=0)) > len(covers):
                self.notify(_ONE_ORDER.format("The best" if most == len(covers) else "Most"))
        return best


def _advice_on_none(query: ItemsetQuery) -> str:
    """Seeks the best itemsets under the other constraints. Any that it finds in time will do."""
    problem, utilities = query.problem, query.source.reading.database.utilities
    if not (utilities and query.job.model.utility_rows):
        return ""
    constraints = problem.constraints(problem.unconstrained())
    parts = map(Condition, constraints.formula.args if constraints else ())
    changes: dict[str, Any] = {
        "where": tuple(part for part in parts if not has_utility(part)),
        "min_utility": None,
        "min_support": problem.threshold,
        "target": problem.target.name,
        "maximize": "utility",
        "minimize": None,
        "top": ENOUGH,
        "limit": None,
    }
    found: list[int] = []
    is_proven = False
    with suppress(Fim2opbError):
        trial = query.trial_of(BestQuery, query.options.replace(**changes), deadline())
        for batch in Delivery(trial).batches():
            found += (trial.job.model.database.utility(items) for items in batch.items.tolist())
        is_proven = True
    if not found:
        return ""
    greatest, least = (show_units(each, utilities.decimals) for each in (found[0], found[-1]))
    cause = f": the greatest utility is {greatest}" * is_proven
    more = " or more" * (len(found) == ENOUGH or not is_proven)
    instead = ", as the only bound on utility," * any(map(names_utility, query.options.where))
    return (
        f"No itemset matches{cause}. {flag('min_utility', least)}{instead} gives "
        f"{plural(len(found), 'itemset')}{more}."
    )
