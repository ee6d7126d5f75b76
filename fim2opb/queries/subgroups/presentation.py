"""Subgroups as columns, as an "if ... else if ..." list, and as Python objects."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.output.columns import Column, Items, Numbers, Style, Texts, View
from fim2opb.output.spelling import shown_name
from fim2opb.output.table import table_of
from fim2opb.quantities import plural
from fim2opb.queries.query import Presentation
from fim2opb.queries.subgroups.finding import Finding, Findings, Share

if TYPE_CHECKING:
    from fim2opb.output.report.charts import Figure
    from fim2opb.readers.columns.conditions import Condition, Outcome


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


class SubgroupPresentation(Presentation):
    """Of `Findings`. `conditions` are those of a table's items, and `whole` is all the rows."""

    nothing = Findings()

    def __init__(
        self,
        database: Database,
        conditions: Mapping[str, Condition],
        outcome: Outcome,
        whole: Share,
        has_test: bool,
    ) -> None:
        self._database, self._conditions, self._outcome = database, conditions, outcome
        self.whole, self._has_test = whole, has_test
        self._style = Style.SHARE if outcome.is_class else Style.MEASURED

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
            f"{'else if' if k else 'if'} {self.wording(f.items)}" for k, f in enumerate(findings)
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
            else Items.of("items", found.items, self._database),
            *counted("", shares),
            Numbers("baseline", np.array([f.baseline for f in findings] + blank), self._style),
            Numbers("score", np.array([f.score for f in findings] + blank), Style.MEASURED),
            *(counted("test " if is_table else "test_", tested) if self._has_test else ()),
        ]

    def wording(self, items: Sequence[int]) -> str:
        """The items, with two thresholds of one column as a range such as `30<age<=45`."""
        names: list[str] = []
        conditions: dict[str, Condition] = {}
        for name in (self._database.names[item] for item in items):
            condition = _rounded(self._conditions[name]) if name in self._conditions else None
            names.append(condition.name if condition else name)
            conditions |= {condition.name: condition} if condition else {}
        above = {c.column: name for name, c in conditions.items() if c.operator == ">"}
        for name, condition in conditions.items():
            if condition.operator == "<=" and (lower := above.pop(condition.column, None)):
                names[names.index(name)] = f"{conditions[lower].shown_value}<{name}"
                names.remove(lower)
        return ", ".join(map(shown_name, names))

    def columns_in(self, items: Sequence[int]) -> set[str]:
        """The titles that the items speak of; outside a table, their names."""
        names = (self._database.names[item] for item in items)
        return {self._conditions[n].column if n in self._conditions else n for n in names}

    def sentence(self, finding: Finding) -> str:
        """For a candidate that is in no list."""
        inside = finding.split.inside
        means = Numbers("", np.array([inside.mean, finding.baseline]), self._style)
        mean, baseline = table_of([means])[0].cells
        rows = plural(inside.support, "row")
        return f"{self.wording(finding.items)}: {rows} with a mean of {mean}, against {baseline}"

    def objects(self, found: Findings) -> Iterator[Subgroup]:
        labels = self._database.objects
        for items, score, baseline, split, test in found.findings:
            named = tuple(labels[item] for item in items)
            yield Subgroup(named, *split.inside, baseline, score, *(test.inside if test else ()))

    def figures(self, found: Findings) -> list[Figure]:
        from fim2opb.queries.subgroups.charts import subgroup_figures

        return subgroup_figures(self.columns(found, View.TABLE), self.whole, self._outcome)


def _rounded(condition: Condition) -> Condition:
    """A threshold with endless decimals reads badly. Files and `assign` have all of them."""
    value, scale = condition.value, condition.scale
    is_threshold = scale and scale.type == "number" and condition.operator in ("<=", ">")
    if (
        isinstance(value, str)
        or not is_threshold
        or len(condition.shown_value.partition(".")[2]) < 7
    ):
        return condition
    return condition._replace(value=Decimal(f"{value:.{max(6, value.adjusted() + 3)}g}"))
