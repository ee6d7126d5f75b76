"""What `fim2opb.subgroups` returns."""

from __future__ import annotations

from typing import Any

from fim2opb.data.ragged import Int64
from fim2opb.errors import UsageError
from fim2opb.queries.findings.results import FindingResults
from fim2opb.queries.subgroups.kept import KeptSubgroups
from fim2opb.queries.subgroups.presentation import Subgroup
from fim2opb.queries.subgroups.query import SubgroupQuery


class Subgroups(FindingResults[Subgroup]):
    """The list of subgroups. It is searched when first asked for, and then kept.

    Print it, iterate over it, or call `assign`, `to_pandas`, `to_polars` or `write`. A pickle
    keeps the list without the data; it can still be printed, iterated over and assigned.
    """

    _query: SubgroupQuery

    def assign(self, data: Any) -> Int64:
        """Gives each row of other data the number of its subgroup, from 1; or 0 for the rest.

        The data needs the columns that the subgroups name, and no outcome.
        """
        return self._kept().assign(data)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._kept().__reduce__()

    def _kept(self) -> KeptSubgroups:
        query, found = self._query, self._whole_list()
        captions = self._captions(found.size)
        return KeptSubgroups(
            query.schema, query.presentation, found, query.best_candidate, captions, query.notify
        )


def refuse_another_order(data: Any, outcome: Any) -> None:
    """Refuses a Series of outcomes that has the data's index in another order.

    Outcomes are matched with rows by place, where pandas would match them by index.
    """
    if not (hasattr(data, "iloc") and hasattr(outcome, "iloc")) or data.index.equals(outcome.index):
        return
    if len(data) == len(outcome) and data.index.isin(outcome.index).all():
        raise UsageError(
            "The outcome has the data's index in another order. Give outcome.loc[data.index]; or "
            "outcome.to_numpy() to match them by place."
        )
