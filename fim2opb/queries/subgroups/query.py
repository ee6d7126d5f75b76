"""The list of subgroups: the best one, then the best of the rows that are left, and so on."""

from __future__ import annotations

import math
from collections.abc import Generator
from functools import partial

import numpy as np

from fim2opb.data.named_columns import CONDITION, OUTCOME
from fim2opb.data.ragged import Floats, Ints, Mask
from fim2opb.engine.input import Input
from fim2opb.engine.job import Notify
from fim2opb.engine.run import Run
from fim2opb.queries.findings.batch import Findings
from fim2opb.queries.findings.query import FindingsQuery
from fim2opb.queries.subgroups.finding import Finding, Share, Split
from fim2opb.queries.subgroups.miner import SubgroupGoal, SubgroupMiner
from fim2opb.queries.subgroups.options import DEFAULT_SIZE, SubgroupOptions
from fim2opb.queries.subgroups.presentation import SubgroupPresentation
from fim2opb.readers.schema.schema import items_of

_NEARLY_ALL = 0.95


class SubgroupQuery(FindingsQuery[SubgroupOptions]):
    """The query for subgroups."""

    noun = short_noun = "subgroup"
    title, default_size = "Subgroups", DEFAULT_SIZE
    how_they_differ = "the best of the rows left to it"
    presentation: SubgroupPresentation

    def __init__(self, source: Input, options: SubgroupOptions, notify: Notify) -> None:
        self.database, outcome = source.reading.database, source.reading.report.outcome
        assert outcome
        self.outcome = outcome
        self._outcomes: Floats = self.database.named[OUTCOME]
        super().__init__(source, options, notify)

    def present(self) -> SubgroupPresentation:
        whole = Share.of(self._outcomes, self.database.weights)
        return SubgroupPresentation(
            self.job.model.database, self.outcome, whole, has_test=bool(self.test)
        )

    def search(self, run: Run) -> Generator[Finding | None, None, None]:
        model, values = self.job.model, self._outcomes
        wanted = -values if self.options.lowest else values
        left = np.argsort(-wanted, kind="stable")
        conditions = model.database.named.get(CONDITION, ())
        denials = {k for k, condition in enumerate(conditions) if condition.operator == "!="}
        goal = SubgroupGoal(
            wanted,
            self.most_items,
            cost_of_an_item=math.log(2 * max(1, len(self.database.names))),
            least_score=-math.inf,  # at first, so that there is a candidate to show
            preference=[k + model.item_count * (k in denials) for k in range(model.item_count)],
        )
        every_item = np.ones(model.item_count, bool)
        untested = ~np.isnan(self.test.outcomes) if self.test else None
        while len(left) and wanted[left[0]] > wanted[left[-1]]:
            rest = run.limits.enforce(partial(model.project, every_item, left))
            miner = partial(SubgroupMiner, goal._replace(outcomes=wanted[left]))
            if not (best := (yield from self.best_of(run, rest, miner))):
                return
            items, score = list(best.items), float(best.score)
            is_inside = np.zeros(len(values), bool)
            is_inside[model.database.cover(items)] = True
            baseline, inside, left = (
                self._share(left).mean,
                left[is_inside[left]],
                left[~is_inside[left]],
            )
            finding = Finding(items, score, baseline, Split(self._share(inside), self._share(left)))
            if untested is not None:
                test, untested = self._tested(items, untested)
                finding = finding._replace(test=test)
            goal = goal._replace(least_score=self.least_score)
            yield finding

    def _tested(self, items: list[int], left: Mask) -> tuple[Split, Mask]:
        """Splits the test rows that are left by these items. Also returns those left then."""
        assert self.test
        test, known = self.test, items_of(self.job.model.database)
        held = test.holding([known[item] for item in items])
        inside, rest = left & held, left & ~held
        return Split(*(Share.of(test.outcomes[m], test.weights[m]) for m in (inside, rest))), rest

    def _share(self, rows: Ints) -> Share:
        return Share.of(self._outcomes[rows], self.database.weights[rows])

    def _giveaway(self, first: Finding) -> str:
        """A note, if the first subgroup all but equals a class, and speaks of one column."""
        columns = self.presentation.columns_in(first.items)
        if not self.outcome.is_class or len(columns) > 1:
            return ""
        (inside, rest), whole = first.split, self.presentation.whole
        means = np.array([inside.mean, whole.mean])
        precision, share = 1 - means if self.options.lowest else means
        found = precision * inside.support
        recall = found / (share * whole.support)
        spared = 1 - (inside.support - found) / ((1 - share) * whole.support)
        if not rest.support or min(precision, recall, spared) < _NEARLY_ALL:
            return ""
        return (
            f"{min(columns)!r} alone separates the classes almost perfectly, so it may give the "
            "answer away. If it is known only after the outcome, leave it out with "
            + ("`--drop-col`." if self.schema.layout == "table" else "`--exclude`.")
        )

    def notes_on(self, found: Findings) -> list[str]:
        return [note for note in map(self._giveaway, found.findings[:1]) if note]

    def why_no_candidate(self) -> str:
        direction = "lower" if self.options.lowest else "higher"
        return f"No itemset within the constraints has a {direction} mean than all rows."
