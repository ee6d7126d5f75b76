"""What `fim2opb.rules` returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fim2opb.errors import UsageError
from fim2opb.queries.results import Results
from fim2opb.queries.rules.choose import query_of_rules
from fim2opb.queries.rules.presentation import Rule

if TYPE_CHECKING:
    from fim2opb.queries.rules.recommending import Recommendation


class Rules(Results[Rule]):
    """A lazy list of rules, which has all the members of `Results` and can also be applied."""

    def recommend(self, baskets: Any, per_basket: int | None = None) -> Results[Recommendation]:
        """Lists, for each basket, the items that it lacks and that a rule gives it.

        `baskets` is any data, such as lists of items. Each basket gets at most `per_basket` (5)
        items, each by its best rule in the order of `sort_by`, or else of confidence.
        """
        if baskets is None:
            raise UsageError("recommend() takes baskets, such as [['bread', 'milk']]; not None.")
        query = self._query
        given = query.options.given() | {"recommend": baskets}
        given |= {} if per_basket is None else {"per_basket": per_basket}
        return Results(query_of_rules(query.source, type(query.options)(**given), query.notify))
