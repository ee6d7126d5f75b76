"""The best itemsets with their scores, as columns and as Python objects."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fim2opb.data.itemsets import Batch
from fim2opb.model.objective import Score
from fim2opb.output.columns import Column, Numbers, Style, View
from fim2opb.queries.best.leaders import Scored
from fim2opb.queries.itemsets.itemset import Itemset
from fim2opb.queries.itemsets.presentation import ItemsetPresentation
from fim2opb.queries.query import Presentation

if TYPE_CHECKING:
    from fim2opb.output.report.charts import Figure


@dataclass(frozen=True, slots=True, kw_only=True)
class ScoredItemset(Itemset):
    """An `Itemset` with the `score` that it was ranked by.

    `positives` and `negatives` divide its support by class, and are None where there is no class.
    """

    score: Score
    positives: int | None = None
    negatives: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class ScoredUtilityItemset(ScoredItemset):
    """A `ScoredItemset` of a run that uses utility, with its `utility`."""

    utility: int | float


class ScoredPresentation(Presentation):
    """The presentation of `Scored` batches.

    `measure` is that of contrast, and None for an objective.

    `scores_utility` says that the score is just the utility, which people need not see twice.
    """

    nothing = Scored()

    def __init__(
        self, plain: ItemsetPresentation, measure: str | None, scores_utility: bool = False
    ) -> None:
        self._scores_utility = scores_utility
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
        values = self._plain.utilities(batch)
        values += [] if self._scores_utility and view in (View.BRIEF, View.TABLE) else [score]
        return [*own[: 2 + with_frequency], *classes, *values, *self._plain.transactions(batch)]

    def objects(self, found: Scored) -> Iterator[ScoredItemset]:
        batch = self._counted(found)
        further = [*self._plain.classes(batch), *self._plain.utilities(batch)]
        by_title = {column.title: column.each().tolist() for column in further}
        kind = ScoredUtilityItemset if self._database.utilities else ScoredItemset
        for place, own in enumerate(self._plain.objects(batch)):
            more = {title: values[place] for title, values in by_title.items()}
            fields = (own.items, own.support, own.frequency, own.transactions)
            yield kind(*fields, score=found.leaders[place].score, **more)

    def figures(self, found: Scored) -> list[Figure]:
        from fim2opb.queries.best.charts import scored_figures

        return scored_figures(self.columns(found, View.TABLE), self._database)

    def _counted(self, found: Scored) -> Batch:
        itemsets = [leader.items for leader in found.leaders]
        supports = [leader.support for leader in found.leaders if leader.support is not None]
        if len(supports) < found.size:
            return Batch.of(itemsets, list(map(self._database.support, itemsets)))
        utilities = np.array([leader.utility for leader in found.leaders], np.int64)
        return Batch.of(itemsets, supports)._replace(utilities=utilities)
