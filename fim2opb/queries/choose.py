"""`enumerate` and `mine` take any compiled instance, so theirs is the kind that it holds."""

from __future__ import annotations

from fim2opb.engine.input import Input
from fim2opb.engine.job import Notify
from fim2opb.model.options import ObjectiveOptions
from fim2opb.queries.itemsets.query import ItemsetQuery
from fim2opb.queries.options import MineOptions


def query_of_itemsets(source: Input, options: MineOptions, notify: Notify) -> ItemsetQuery:
    """Picks the query: for sets of patterns, for the best itemsets, or for all."""
    instance = source.instance
    if instance and instance.as_set:
        from fim2opb.queries.sets.query import SetQuery

        return SetQuery(source, options, notify)
    is_ranked = ObjectiveOptions.of(options).given() or (instance and instance.model.objective)
    if source.reading.database.utilities:
        from fim2opb.queries.utility import BestUtilityQuery, UtilityQuery

        return (BestUtilityQuery if is_ranked else UtilityQuery)(source, options, notify)
    if is_ranked:
        from fim2opb.queries.best.query import BestQuery

        return BestQuery(source, options, notify)
    return ItemsetQuery(source, options, notify)
