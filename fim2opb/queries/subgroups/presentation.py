"""Subgroups as columns, as an "if ... else if ..." list, and as Python objects."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from decimal import ROUND_CEILING, Context
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import CONDITION
from fim2opb.output.columns import Column, Items, Numbers, Style, Texts, View
from fim2opb.output.spelling import shown_name
from fim2opb.output.table import table_of
from fim2opb.quantities import plural
from fim2opb.queries.findings.batch import Findings
from fim2opb.queries.findings.query import FindingPresentation
from fim2opb.queries.subgroups.finding import Finding, Share
from fim2opb.readers.schema.schema import items_of

if TYPE_CHECKING:
    from fim2opb.output.report.charts import Figure
    from fim2opb.readers.values.conditions import CellCondition, Outcome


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
        is_duration = outcome.scale is not None and outcome.scale.type == "duration"
        self._style = (
            Style.SHARE if outcome.is_class else Style.DURATION if is_duration else Style.MEASURED
        )

    def columns(self, found: Findings, view: View) -> list[Column]:
        findings, is_table = list(found.findings), view is View.TABLE
        ends_in_rest = is_table and bool(findings) and findings[-1].split.rest.support > 0
        shares = [each.split.inside for each in findings]
        tested = [each.test.inside for each in findings if each.test]
        if ends_in_rest:
            shares.append(findings[-1].split.rest)
            tested += [findings[-1].test.rest] if findings[-1].test else []
        blank = [math.nan] * ends_in_rest
        lines = [
            f"{'else if' if k else 'if'} {self.wording(f.items)}"
            for k, f in enumerate(findings, found.earlier)
        ]

        def counted(prefix: str, own: list[Share]) -> list[Column]:
            supports, means = [each.support for each in own], [each.mean for each in own]
            return [
                Numbers(prefix + ("rows" if is_table else "support"), np.array(supports, np.int64)),
                Numbers(prefix + "mean", np.array(means, float), self._style),
            ]

        return [
            Texts("subgroup", lines + ["else"] * ends_in_rest)
            if is_table
            else Items.of("items", found.items, self.database),
            *counted("", shares),
            Numbers("baseline", np.array([f.baseline for f in findings] + blank), self._style),
            Numbers("score", np.array([f.score for f in findings] + blank), Style.MEASURED),
            *(counted("test " if is_table else "test_", tested) if self.has_test else ()),
        ]

    def wording(self, items: Sequence[int]) -> str:
        """Words the items, with two thresholds of one column as a range such as `30<age<=45`."""
        if CONDITION not in self.database.named:
            return ", ".join(shown_name(self.database.names[item]) for item in items)
        conditions = [self.database.named[CONDITION][item] for item in items]
        if not self.has_test:  # whose values may lie between a threshold and its rounding
            conditions = list(map(_rounded, conditions))
        names = {condition: condition.name for condition in conditions}
        above = {each.column: each for each in conditions if each.operator == ">"}
        for condition in conditions:
            if condition.operator == "<=" and (lower := above.pop(condition.column, None)):
                names[condition] = f"{lower.shown_value}<{condition.name}"
                del names[lower]
        return ", ".join(map(shown_name, names.values()))

    def columns_in(self, items: Sequence[int]) -> set[str]:
        """Lists the titles that the items speak of; outside a table, their names."""
        known = items_of(self.database)
        return {x if isinstance(x, str) else x.column for x in (known[item] for item in items)}

    def sentence(self, finding: Finding) -> str:
        inside = finding.split.inside
        means = Numbers("", np.array([inside.mean, finding.baseline]), self._style)
        mean, baseline = table_of([means])[0].cells
        rows = plural(inside.support, "row")
        return f"{self.wording(finding.items)}: {rows} with a mean of {mean}, against {baseline}"

    def objects(self, found: Findings) -> Iterator[Subgroup]:
        labels = self.database.objects
        for items, score, baseline, split, test in found.findings:
            named = tuple(labels[item] for item in items)
            tested = test.inside if test else (None, None)
            yield Subgroup._make((named, *split.inside, baseline, score, *tested))

    def figures(self, found: Findings) -> list[Figure]:
        from fim2opb.queries.subgroups.charts import subgroup_figures

        return subgroup_figures(self.columns(found, View.TABLE), self.whole, self._outcome)


def _rounded(condition: CellCondition) -> CellCondition:
    """Shortens a threshold with endless decimals, as far as it still selects the same rows."""
    value, following, scale = condition.value, condition.other, condition.scale
    is_threshold = scale and scale.type == "number" and condition.operator in ("<=", ">")
    is_long = len(condition.shown_value.partition(".")[2]) >= 7
    if isinstance(value, str) or following is None or not (is_threshold and is_long):
        return condition
    for digits in range(max(6, value.adjusted() + 3), len(value.as_tuple().digits)):
        if (rounded := Context(digits, ROUND_CEILING).plus(value)) < following:
            return condition._replace(value=rounded)
    return condition
