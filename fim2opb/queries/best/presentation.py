"""The best itemsets with their scores, as columns and as Python objects."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.model.objective import Score
from fim2opb.output.columns import Column, Numbers, Style, View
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
from fim2opb.queries.best.leaders import Scored
from fim2opb.queries.itemsets.presentation import Itemset, ItemsetPresentation
from fim2opb.queries.query import Presentation


@dataclass(frozen=True, slots=True, kw_only=True)
class ScoredItemset(Itemset):
    """An `Itemset` with the `score` that it was ranked by.

    `positives` and `negatives` divide its support by class, and are None where there is no class.
    """

    score: Score
    positives: int | None = None
    negatives: int | None = None


class ScoredPresentation(Presentation):
    """Of `Scored` batches. `measure` is that of contrast, and None for an objective."""

    nothing = Scored()

    def __init__(self, plain: ItemsetPresentation, measure: str | None) -> None:
        self._plain, self._database, self._measure = plain, plain.database, measure

    def columns(self, found: Scored, view: View) -> list[Column]:
        batch, measure = self._counted(found), self._measure
        own, classes = self._plain.columns(batch, view), self._plain.classes(batch)
        score = Numbers("score", np.array([each.score for each in found.leaders]), Style.EXACT)
        if view is View.TABLE and measure:
            own = [own[0]._replace(title="pattern"), own[1]._replace(title="covers")]
            score = score._replace(title=measure, style=Style.ROUNDED)
        if view is View.TABLE and classes:
            overall = np.full(batch.size, self._database.positives / self._database.transactions)
            share = classes[0].values / np.maximum(1, batch.supports)
            classes[1:] = (
                Numbers("share", share, Style.SHARE),
                Numbers("overall", overall, Style.SHARE),
            )
        with_frequency = view is View.FILE and not measure
        return [*own[: 2 + with_frequency], *classes, score, *self._plain.transactions(batch)]

    def objects(self, found: Scored) -> Iterator[ScoredItemset]:
        batch = self._counted(found)
        classes = {column.title: column.values.tolist() for column in self._plain.classes(batch)}
        for place, own in enumerate(self._plain.objects(batch)):
            counts = {title: values[place] for title, values in classes.items()}
            fields = (own.items, own.support, own.frequency, own.transactions)
            yield ScoredItemset(*fields, score=found.leaders[place].score, **counts)

    def figures(self, found: Scored) -> list[Figure]:

        return _scored_figures(self.columns(found, View.TABLE), self._database)

    def _counted(self, found: Scored) -> Batch:
        itemsets = [leader.items for leader in found.leaders]
        return Batch.of(itemsets, list(map(self._database.support, itemsets)))


def _scored_figures(columns: list[Column], database: Database) -> list[Figure]:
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
