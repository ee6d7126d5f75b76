"""The list of subgroups: the best one, then the best of the rows that are left, and so on."""

from __future__ import annotations

import math
from collections.abc import Generator
from functools import partial

import numpy as np

from fim2opb.data.named_columns import CONDITION, OUTCOME
from fim2opb.data.ragged import Floats, Ints, Mask, rising_order
from fim2opb.engine.axes import suits_histograms
from fim2opb.engine.input import Input
from fim2opb.engine.job import Notify
from fim2opb.engine.run import Run
from fim2opb.queries.findings.batch import Findings
from fim2opb.queries.findings.miner import KeptSolver
from fim2opb.queries.findings.query import FindingsQuery
from fim2opb.queries.subgroups.finding import Finding, Share, Split
from fim2opb.queries.subgroups.miner import SubgroupGoal, SubgroupMiner
from fim2opb.queries.subgroups.notes import notes_on_giveaways
from fim2opb.queries.subgroups.options import DEFAULT_SIZE, SubgroupOptions
from fim2opb.queries.subgroups.presentation import SubgroupPresentation
from fim2opb.readers.schema.schema import items_of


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
        model, sign = self.job.model, -1 if self.options.lowest else 1
        conditions = model.database.named.get(CONDITION, ())
        denials = {k for k, condition in enumerate(conditions) if condition.operator == "!="}
        goal = SubgroupGoal(
            self._outcomes,
            self.most_items,
            cost_of_an_item=math.log(2 * max(1, len(self.database.names))),
            least_score=-math.inf,  # at first, so that there is a candidate to show
            preference=[k + model.item_count * (k in denials) for k in range(model.item_count)],
            by_histograms=suits_histograms(model, self.most_items, self.options.include),
            has_stayed=np.zeros(0, bool),
        )
        every_item, solver = np.ones(model.item_count, bool), KeptSolver()
        untested = ~np.isnan(self.test.outcomes) if self.test else None
        kept: Ints = run.limits.enforce(partial(rising_order, -sign * self._outcomes))
        baseline = Share.of(self._outcomes[kept], self.database.weights[kept]).mean
        while len(kept):
            model = run.limits.enforce(partial(model.project, every_item, kept))
            left = model.database
            outcomes: Floats = left.named[OUTCOME]
            if outcomes[0] == outcomes[-1]:
                return
            miner = partial(SubgroupMiner, goal._replace(outcomes=sign * outcomes), solver)
            if not (best := (yield from self.best_of(run, model, miner))):
                return
            items, inside = list(best.items), left.cover(best.items)
            has_stayed = np.ones(len(outcomes), bool)
            has_stayed[inside] = False
            kept = np.flatnonzero(has_stayed)
            split = Split(*(Share.of(outcomes[x], left.weights[x]) for x in (inside, kept)))
            finding = Finding(items, float(best.score), baseline, split)
            if untested is not None:
                test, untested = self._tested(items, untested)
                finding = finding._replace(test=test)
            goal = goal._replace(least_score=self.least_score, has_stayed=has_stayed)
            baseline = split.rest.mean
            yield finding

    def _tested(self, items: list[int], left: Mask) -> tuple[Split, Mask]:
        """Splits the test rows that are left by these items. Also returns those left then."""
        assert self.test
        test, known = self.test, items_of(self.job.model.database)
        held = test.holding([known[item] for item in items])
        inside, rest = left & held, left & ~held
        return Split(*(Share.of(test.outcomes[m], test.weights[m]) for m in (inside, rest))), rest

    def notes_on(self, found: Findings) -> list[str]:
        report, lowest = self.source.reading.report, self.options.lowest
        wild = report.wild_outcomes.get(-1 if lowest else 1)
        giveaways = notes_on_giveaways(found.findings, self.presentation, report, lowest)
        return [*filter(None, [wild]), *giveaways]

    def why_no_candidate(self) -> str:
        direction = "lower" if self.options.lowest else "higher"
        return f"No itemset within the constraints has a {direction} mean than all rows."
