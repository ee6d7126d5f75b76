"""The chart of a report on the best patterns."""

from __future__ import annotations

from fim2opb.data.database import Database
from fim2opb.output.columns import Column
from fim2opb.output.report import charts
from fim2opb.output.report.axes import Axis, linear_ticks
from fim2opb.output.report.charts import (
    BOTTOM,
    LEFT,
    RIGHT,
    TOP,
    Dot,
    Figure,
    Scatter,
    support_axis,
)
from fim2opb.output.table import table_of


def scored_figures(columns: list[Column], database: Database) -> list[Figure]:
    """The results come best first. With a class, they are drawn in ROC space."""
    items, *table = (each for each in table_of(columns) if each.title != "transactions")
    rows = zip(*([f"{each.title} {cell}" for cell in each.cells] for each in table), strict=True)
    hints = [f"{names} ({', '.join(row)})" for names, row in zip(items.cells, rows, strict=True)]
    supports, covered = table[0].numbers or [], table[1].numbers or []
    if database.positive is None:
        xs, ys = supports, table[-1].numbers or []
        step = max(map(abs, ys)) / 100 or 1
        axes = support_axis(xs, LEFT, RIGHT), Axis("score", linear_ticks(ys, step), BOTTOM, TOP)
    else:
        positives, negatives = database.positives, database.transactions - database.positives
        xs = [(support - own) / negatives for support, own in zip(supports, covered, strict=True)]
        ys = [own / positives for own in covered]
        ticks = linear_ticks([0, 1], 0.2)
        axes = (
            Axis("share of the negatives covered", ticks, LEFT, RIGHT, is_share=True),
            Axis("share of the positives covered", ticks, BOTTOM, TOP, is_share=True),
        )
    best, *others = map(Dot, xs, ys, hints)
    dots = [
        *reversed(others),
        best._replace(colour=charts.STRESS_COLOUR, radius=5, label="the best"),
    ]
    is_roc = database.positive is not None
    title = "The patterns in ROC space" if is_roc else "Support against score"
    return [Scatter(title, *axes, dots, has_diagonal=is_roc)]
