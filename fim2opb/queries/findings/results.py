"""What the Python functions return for a list of findings."""

from __future__ import annotations

from functools import cached_property
from typing import Any, TypeVar

from fim2opb.errors import Fim2opbError
from fim2opb.output.columns import View
from fim2opb.output.table import table_of
from fim2opb.queries.findings.batch import Findings
from fim2opb.queries.findings.query import FindingsQuery
from fim2opb.queries.results import Preview, Results
from fim2opb.spelling import with_keywords

Line = TypeVar("Line")


class FindingResults(Results[Line]):
    """A short list of findings. It is searched when first asked for, and then kept.

    Print it, iterate over it, or call `to_pandas`, `to_polars`, `to_arrow` or `write`.
    """

    _query: FindingsQuery[Any]

    @property
    def best_candidate(self) -> Line | None:
        """The finding that came nearest, if none is significant. It may well be noise."""
        self._whole_list()
        best, shown = self._query.best_candidate, self._query.presentation
        line: Line | None = best and next(iter(shown.objects(Findings([best]))))
        return line

    def _whole_list(self) -> Findings:
        return Findings.join(list(self._delivery.batches()))

    def _captions(self, count: int) -> list[str]:
        caption = self._query.advice(count) or f"{self._query.amount(count)}."
        return [with_keywords(caption), self.summary]

    @cached_property
    def _preview(self) -> Preview:
        """The whole list, since it is short, and is the answer."""
        try:
            found = self._whole_list()
        except Fim2opbError as error:
            return Preview([], [str(error), self.summary])
        table = table_of(self._query.presentation.columns(found, View.TABLE))
        return Preview(table, self._captions(found.size))
