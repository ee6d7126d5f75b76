"""The chart of a report on the best patterns."""

from __future__ import annotations

from fim2opb.data.database import Database
from fim2opb.output.columns import Column
from fim2opb.output.report.axes import Axis, linear_ticks
from fim2opb.output.report.charts import BOTTOM, LEFT, RIGHT, TOP, Figure, Scatter
from fim2opb.output.table import table_of
from fim2opb.queries.itemsets.charts import against_support, dots_of


def scored_figures(columns: list[Column], database: Database) -> list[Figure]:
    """The results come best first. With a class and no utility, they are drawn in ROC space."""
    table = [column for column in table_of(columns) if column.title != "transactions"]
    if database.positive is None or database.utilities:
        return [against_support(table, table[-1].title, is_ranked=True)]
    supports, covered = table[1].numbers or [], table[2].numbers or []
    positives, negatives = database.positives, database.transactions - database.positives
    xs = [(support - own) / negatives for support, own in zip(supports, covered, strict=True)]
    ys = [own / positives for own in covered]
    ticks = linear_ticks([0, 1], 0.2)
    axes = (
        Axis("share of the negatives covered", ticks, LEFT, RIGHT, is_share=True),
        Axis("share of the positives covered", ticks, BOTTOM, TOP, is_share=True),
    )
    return [Scatter("The patterns in ROC space", *axes, dots_of(table, xs, ys), has_diagonal=True)]
