"""Subgroups as columns, as an "if ... else if ..." list, and as Python objects."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.output.columns import Column, Items, Numbers, Style, Texts, View
from fim2opb.output.table import table_of
from fim2opb.quantities import plural
from fim2opb.queries.findings.batch import Findings
from fim2opb.queries.findings.query import FindingPresentation
from fim2opb.queries.subgroups.finding import Finding, Share
from fim2opb.queries.subgroups.outline import TableRow, outline
from fim2opb.queries.subgroups.wording import Wording
from fim2opb.readers.schema.schema import items_of

if TYPE_CHECKING:
    from fim2opb.output.report.charts import Figure
    from fim2opb.readers.values.conditions import Outcome


class Subgroup(NamedTuple):
    """The rows that hold all the `items`, and that no earlier subgroup has.

    `support` counts them, and `mean` is their mean outcome; for a class, the share of positives.
    `baseline` is the mean of all rows that were left. `test_support` and `test_mean` are those of
    the test data, and None without any.
    """

    items: tuple[Hashable, ...]
    support: int
    mean: float
    baseline: float
    score: float
    test_support: int | None = None
    test_mean: float | None = None


class SubgroupPresentation(FindingPresentation):
    """Shows `Findings`. `whole` is the share of all rows."""

    def __init__(self, database: Database, outcome: Outcome, whole: Share, has_test: bool) -> None:
        self.database, self._outcome = database, outcome
        self.whole, self.has_test = whole, has_test
        # Test rows may lie between a threshold and its rounding.
        self._wording = Wording(database, may_round=not has_test)
        is_duration = outcome.scale is not None and outcome.scale.type == "duration"
        self._style = (
            Style.SHARE if outcome.is_class else Style.DURATION if is_duration else Style.MEASURED
        )

    def columns(self, found: Findings, view: View) -> list[Column]:
        if view is View.TABLE:
            return self._table(self._outline(found))
        lines: Sequence[Finding] = found.findings
        return [
            Items.of("items", found.items, self.database),
            *self._shares("support", "mean", [line.split.inside for line in lines]),
            *self._scores(lines),
            *self._tests("test_support", "test_mean", [x.test.inside for x in lines if x.test]),
        ]

    def _outline(self, found: Findings) -> list[TableRow]:
        return outline(found, self._wording, self.whole.mean, self._shown([self.whole.mean])[0])

    def _table(self, rows: list[TableRow]) -> list[Column]:
        ends_in_rest = bool(rows) and rows[-1].text == "else"
        columns = [
            Texts("subgroup", [row.text for row in rows], closing_rows=ends_in_rest),
            *self._shares("rows", "mean", [row.share for row in rows]),
            *self._scores(rows),
            *self._tests("test rows", "test mean", [row.test for row in rows]),
        ]
        is_remark = np.array([row.is_remark for row in rows], bool)
        return [
            column._replace(values=np.where(is_remark, np.nan, column.values))
            if isinstance(column, Numbers) and is_remark.any()
            else column
            for column in columns
        ]

    def _shares(self, count_title: str, mean_title: str, shares: list[Share]) -> list[Column]:
        return [
            Numbers(count_title, np.array([share.support for share in shares], np.int64)),
            Numbers(mean_title, np.array([share.mean for share in shares], float), self._style),
        ]

    def _tests(self, count_title: str, mean_title: str, shares: list[Share]) -> list[Column]:
        return self._shares(count_title, mean_title, shares) if self.has_test else []

    def _scores(self, lines: Sequence[Finding | TableRow]) -> list[Column]:
        return [
            Numbers("baseline", np.array([line.baseline for line in lines], float), self._style),
            Numbers("score", np.array([line.score for line in lines], float), Style.MEASURED),
        ]

    def _shown(self, means: list[float]) -> list[str]:
        return table_of([Numbers("", np.array(means), self._style)])[0].cells

    def columns_in(self, items: Sequence[int]) -> set[str]:
        """Lists the titles that the items speak of; outside a table, their names."""
        known = items_of(self.database)
        return {x if isinstance(x, str) else x.column for x in (known[item] for item in items)}

    def sentence(self, finding: Finding) -> str:
        inside = finding.split.inside
        mean, baseline = self._shown([inside.mean, finding.baseline])
        rows = plural(inside.support, "row")
        return (
            f"{self._wording.of(finding.items)}: {rows} with a mean of {mean}, against {baseline}"
        )

    def objects(self, found: Findings) -> Iterator[Subgroup]:
        labels = self.database.objects
        for items, score, baseline, split, test in found.findings:
            named = tuple(labels[item] for item in items)
            tested = test.inside if test else (None, None)
            yield Subgroup._make((named, *split.inside, baseline, score, *tested))

    def figures(self, found: Findings) -> list[Figure]:
        from fim2opb.queries.subgroups.charts import subgroup_figures

        rows = [row for row in self._outline(found) if not row.is_remark]
        return subgroup_figures(self._table(rows), self.whole, self._outcome)
