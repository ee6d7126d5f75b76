"""Picks the query that the options of `rules` ask for."""

from __future__ import annotations

from fim2opb.engine.input import Input
from fim2opb.engine.job import Notify
from fim2opb.queries.rules.options import RuleOptions
from fim2opb.queries.rules.query import RuleQuery


def query_of_rules(source: Input, options: RuleOptions, notify: Notify) -> RuleQuery:
    """Poses the query for the rules themselves, or for what they recommend."""
    if options.recommend is None:
        return RuleQuery(source, options, notify)
    from fim2opb.queries.rules.recommending import RecommendQuery

    return RecommendQuery(source, options, notify)
