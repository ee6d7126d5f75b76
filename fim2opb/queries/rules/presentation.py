"""Rules as columns, and as Python objects."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fim2opb.data.database import Database
from fim2opb.output.columns import Column, Items, Numbers, Style, View
from fim2opb.output.report import charts
from fim2opb.output.report.axes import Axis, linear_ticks
from fim2opb.output.report.charts import (
    BOTTOM,
    LEFT,
    RIGHT,
    TOP,
    Colours,
    Dot,
    Figure,
    Scatter,
    support_axis,
)
from fim2opb.output.table import table_of
from fim2opb.quantities import plural
from fim2opb.queries.query import Presentation
from fim2opb.queries.rules.criteria import Criteria
from fim2opb.queries.rules.measures import BASIC, MEASURES, OF_MLXTEND, Counts, Measure, beyond
from fim2opb.queries.rules.rule_batch import NO_RULES, RuleBatch


class Rule(NamedTuple):
    """Transactions that hold the `antecedent` tend to hold the `consequent` too.

    `support` counts those that hold both. `conviction` is infinite where the confidence is 1.
    What `measures` asks for beyond these fields comes as further attributes.
    """

    antecedent: tuple[Any, ...]
    consequent: tuple[Any, ...]
    support: int
    frequency: float
    confidence: float
    lift: float
    leverage: float
    conviction: float


class _MeasuredRule(Rule):
    """Still a tuple of eight, but with room for attributes."""

    def __repr__(self) -> str:
        further = "".join(f", {name}={value!r}" for name, value in vars(self).items())
        return f"{repr(Rule(*self))[:-1]}{further})"


class RulePresentation(Presentation):
    """Of a `RuleBatch`. `ranked_by` names the measure by which a report's rules come."""

    nothing = NO_RULES

    def __init__(self, database: Database, criteria: Criteria, ranked_by: str) -> None:
        self._database, self._criteria, self._ranked_by = database, criteria, ranked_by

    def columns(self, found: RuleBatch, view: View) -> list[Column]:
        support, brief = MEASURES["support"], [MEASURES["confidence"], MEASURES["lift"]]
        listed, mentioned = beyond(BASIC, self._criteria.listed), self._criteria.mentioned()
        measures = {
            View.FILE: [*BASIC, *listed],
            View.BRIEF: [support, *brief, *listed],
            View.TABLE: [support, *brief, *mentioned],
            View.FRAME: [MEASURES["frequency"], *OF_MLXTEND, *beyond(BASIC, mentioned)],
        }[view]
        first, *others = self._numbers(found, list(dict.fromkeys(measures)), view)
        titles = [title + "s" * (view is View.FRAME) for title in Rule._fields[:2]]
        sides = [Items(*side, self._database) for side in zip(titles, found.sides(), strict=True)]
        return [*sides, first._replace(title="support"), *others]

    def _numbers(self, rules: RuleBatch, measures: list[Measure], view: View) -> list[Numbers]:
        counts, columns = Counts.of(rules.counts, self._database.transactions), []
        for measure in measures:
            values: NDArray[Any] = measure.values(counts)
            style = Style.ROUNDED
            if measure.name == "support":
                values, style = rules.counts[:, 0], Style.COUNT
            elif measure.name == "p_value" and view is View.BRIEF:  # it would round to zero
                style = Style.EXACT
            columns.append(Numbers(measure.title, values, style, rules.tables))
        return columns

    def objects(self, found: RuleBatch) -> Iterator[Rule]:
        further = beyond(BASIC, self._criteria.mentioned())
        sides = (side.ragged().tuples(self._database.objects) for side in found.sides())
        numbers = [c.each().tolist() for c in self._numbers(found, [*BASIC, *further], View.FILE)]
        fields = zip(*sides, *numbers[: len(BASIC)], strict=True)
        if not further:
            yield from map(Rule._make, fields)
            return
        for own, more in zip(fields, zip(*numbers[len(BASIC) :], strict=True), strict=True):
            rule = _MeasuredRule._make(own)
            vars(rule).update(zip((measure.name for measure in further), more, strict=True))
            yield rule

    def figures(self, found: RuleBatch) -> list[Figure]:

        columns = self.columns(found, View.TABLE)[:5]
        return _rule_figures(found, columns, self._database, MEASURES[self._ranked_by].title)


_RULES_IN_THE_GRAPH = 20


def _rule_figures(
    rules: RuleBatch, columns: list[Column], database: Database, ranked_by: str
) -> list[Figure]:
    """The rules come best first. `columns` are their sides, support, confidence and lift."""
    table = table_of(columns)
    supports, confidences, lifts = (column.numbers or [] for column in table[2:])
    colours = Colours("lift", min(lifts), max(lifts))
    hints = [
        "{} ⇒ {} (support {}, confidence {}, lift {})".format(*cells)
        for cells in zip(*(column.cells for column in table), strict=True)
    ]
    dots = list(map(Dot, supports, confidences, hints, map(colours.of, lifts)))
    scatter = Scatter(
        "Support against confidence",
        support_axis(supports, LEFT, RIGHT),
        Axis("confidence", linear_ticks(confidences, 0.01), BOTTOM, TOP, is_share=True),
        [dots[place] for place in sorted(range(len(dots)), key=lifts.__getitem__)],
        colours,
    )
    strongest = rules.take(np.arange(min(rules.size, _RULES_IN_THE_GRAPH)))
    greatest = max(supports[: strongest.size])
    lefts, rights = (
        [[database.names[item] for item in row] for row in side.ragged().tolist()]
        for side in strongest.sides()
    )
    links = [
        charts.Link(left, right, dot._replace(radius=round(4 + 5 * (dot.x / greatest) ** 0.5, 1)))
        for left, right, dot in zip(lefts, rights, dots, strict=False)
    ]
    title = f"The strongest {plural(strongest.size, 'rule')}, by {ranked_by}"
    return [scatter, charts.graph(title, links, colours)]
