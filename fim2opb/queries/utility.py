"""Itemsets under constraints on utility: for an empty list, a threshold that gives some."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from fim2opb.errors import Fim2opbError
from fim2opb.model.expressions import Condition, has_utility
from fim2opb.model.options import names_utility
from fim2opb.quantities import plural, show_units
from fim2opb.queries.advice import ENOUGH, deadline
from fim2opb.queries.best.query import BestQuery
from fim2opb.queries.delivery import Delivery
from fim2opb.queries.itemsets.query import ItemsetQuery
from fim2opb.spelling import flag


class UtilityQuery(ItemsetQuery):
    """All the itemsets. Only its advice is its own."""

    def advice(self, count: int) -> str:
        return (not count and _advice_on_none(self)) or super().advice(count)


class BestUtilityQuery(BestQuery):
    """The best itemsets. Only its advice is its own."""

    def advice(self, count: int) -> str:
        return (not count and _advice_on_none(self)) or super().advice(count)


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
