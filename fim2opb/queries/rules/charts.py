"""The charts of a report on rules."""

from __future__ import annotations

import numpy as np

from fim2opb.data.database import Database
from fim2opb.output.columns import Column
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
from fim2opb.queries.rules.rule_batch import RuleBatch

_RULES_IN_THE_GRAPH = 20


def rule_figures(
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
