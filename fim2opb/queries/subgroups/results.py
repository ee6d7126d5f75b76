"""What `fim2opb.subgroups` returns."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from fim2opb.data.ragged import Int64
from fim2opb.errors import Fim2opbError, UsageError
from fim2opb.output.columns import View
from fim2opb.output.table import table_of
from fim2opb.queries.results import Preview, Results
from fim2opb.queries.subgroups.finding import Findings
from fim2opb.queries.subgroups.other_rows import OtherRows
from fim2opb.queries.subgroups.presentation import Subgroup
from fim2opb.queries.subgroups.query import SubgroupQuery
from fim2opb.spelling import with_keywords


class Subgroups(Results[Subgroup]):
    """The list of subgroups. It is searched when first asked for, and then kept.

    Print it, iterate over it, or call `assign`, `to_pandas`, `to_polars` or `write`.
    """

    _query: SubgroupQuery

    def assign(self, data: Any) -> Int64:
        """For each row of other data, the number of its subgroup, from 1; or 0 for the rest.

        The data needs the columns that the subgroups name, and no outcome.
        """
        query = self._query
        rows = OtherRows(data, query.source, query.notify, with_outcomes=False)
        numbers, names = np.zeros(len(rows.weights), np.int64), query.job.model.database.names
        for number, finding in enumerate(self._findings().findings, 1):
            numbers[(numbers == 0) & rows.holding([names[item] for item in finding.items])] = number
        return numbers

    @property
    def best_candidate(self) -> Subgroup | None:
        """If no subgroup is significant, the one that came nearest. It may well be noise."""
        self._findings()
        best = self._query.best_candidate
        return best and next(self._query.presentation.objects(Findings([best])))

    def _findings(self) -> Findings:
        return Findings.join(list(self._delivery.batches()))

    @cached_property
    def _preview(self) -> Preview:
        """The whole list, since it is short, and is the answer."""
        query = self._query
        try:
            found = self._findings()
        except Fim2opbError as error:
            return Preview([], [str(error), self.summary])
        caption = query.advice(found.size) or f"{query.amount(found.size)}."
        table = table_of(query.presentation.columns(found, View.TABLE))
        return Preview(table, [with_keywords(caption), self.summary])


def refuse_another_order(data: Any, outcome: Any) -> None:
    """Outcomes are matched with rows by place, where pandas would match them by index."""
    if not (hasattr(data, "iloc") and hasattr(outcome, "iloc")) or data.index.equals(outcome.index):
        return
    if len(data) == len(outcome) and data.index.isin(outcome.index).all():
        raise UsageError(
            "The outcome has the data's index in another order. Give outcome.loc[data.index]; or "
            "outcome.to_numpy() to match them by place."
        )
