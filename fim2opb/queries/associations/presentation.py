"""Associations as columns, and as Python objects."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.output.columns import Column, Items, Labels, Numbers, Style, Texts, View
from fim2opb.quantities import plural
from fim2opb.queries.associations.chance import Meeting
from fim2opb.queries.findings.batch import Findings
from fim2opb.queries.findings.query import FindingPresentation
from fim2opb.queries.findings.wording import shown_item
from fim2opb.readers.schema.schema import items_of

if TYPE_CHECKING:
    from fim2opb.output.report.charts import Figure


class Association(NamedTuple):
    """Some `items` that meet more often than chance would have it.

    `support` transactions hold them all, where `expected` would by chance; `lift` is the ratio.
    Of those that hold the other items, the share `confidence` hold the `consequent` too, and no
    other item follows as surely. `test_support` and `test_expected` are None without test data.
    """

    items: tuple[Hashable, ...]
    support: int
    expected: float
    lift: float
    score: float
    consequent: Hashable
    confidence: float
    test_support: int | None = None
    test_expected: float | None = None


class FoundAssociation(NamedTuple):
    """An association as the search found it, with its items as numbers."""

    items: Sequence[int]
    score: float
    meeting: Meeting
    consequent: int
    confidence: float
    test: Meeting | None

    @property
    def lift(self) -> float:
        """How many times as often it is seen as expected."""
        support, expected = self.meeting
        return support / expected if expected else math.inf


class AssociationPresentation(FindingPresentation):
    """Shows `Findings` that are associations."""

    def __init__(self, database: Database, has_test: bool) -> None:
        self._database, self._has_test = database, has_test

    def columns(self, found: Findings, view: View) -> list[Column]:
        lines: Sequence[FoundAssociation] = found.findings
        is_table, database = view is View.TABLE, self._database

        def measured(title: str, values: list[float], style: Style = Style.MEASURED) -> Numbers:
            return Numbers(title, np.array(values, float), style)

        def counted(prefix: str, meetings: list[Meeting]) -> list[Column]:
            seen, expected = ("seen", "by chance") if is_table else ("support", "expected")
            return [
                Numbers(prefix + seen, np.array([each.support for each in meetings], np.int64)),
                measured(prefix + expected, [each.expected for each in meetings]),
            ]

        consequents = np.array([line.consequent for line in lines], np.int32)
        rule: list[Column] = [
            Texts("surest rule", [self._rule(line) for line in lines])
            if is_table
            else Labels.of_items("consequent", consequents, database),
            measured("confidence", [line.confidence for line in lines], Style.SHARE),
        ]
        tests = [line.test for line in lines if line.test]
        return [
            Texts("items", [self._wording(line.items) for line in lines])
            if is_table
            else Items.of("items", found.items, database),
            *counted("", [line.meeting for line in lines]),
            *([] if is_table else [measured("lift", [line.lift for line in lines])]),
            measured("score", [line.score for line in lines]),
            *([] if view is View.BRIEF else rule),
            *(counted("test " if is_table else "test_", tests) if self._has_test else ()),
        ]

    def _wording(self, items: Sequence[int]) -> str:
        return ", ".join(shown_item(items_of(self._database)[item]) for item in items)

    def _rule(self, line: FoundAssociation) -> str:
        others = [item for item in line.items if item != line.consequent]
        left = self._wording(others) if len(others) == 1 else "the others"
        return f"{left} => {self._wording([line.consequent])}"

    def sentence(self, finding: FoundAssociation) -> str:
        support, expected = finding.meeting
        by_chance = f"{expected:,.1f}" if expected >= 1 else f"{expected:.2g}"
        seen = plural(support, "time")
        return f"{self._wording(finding.items)}: seen {seen}, against {by_chance} by chance"

    def objects(self, found: Findings) -> Iterator[Association]:
        labels = self._database.objects
        for line in found.findings:
            items = tuple(labels[item] for item in line.items)
            rule, tested = (labels[line.consequent], line.confidence), line.test or (None, None)
            yield Association._make((items, *line.meeting, line.lift, line.score, *rule, *tested))

    def figures(self, found: Findings) -> list[Figure]:
        from fim2opb.queries.associations.charts import association_figures

        return association_figures(self.columns(found, View.TABLE), found, self._database)
