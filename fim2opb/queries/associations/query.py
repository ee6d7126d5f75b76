"""The list of associations: the best one, then the best that tells no pair again, and so on."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from functools import cached_property, partial

import numpy as np

from fim2opb.data.named_columns import CONDITION
from fim2opb.data.ragged import Int64, Ints
from fim2opb.engine.problem import Problem
from fim2opb.engine.run import Run
from fim2opb.errors import InputError, UsageError
from fim2opb.model.model import Model
from fim2opb.model.names import Names
from fim2opb.quantities import listed, plural
from fim2opb.queries.associations.chance import Chance
from fim2opb.queries.associations.miner import AssociationGoal, AssociationMiner
from fim2opb.queries.associations.options import DEFAULT_SIZE, AssociationOptions
from fim2opb.queries.associations.presentation import AssociationPresentation, FoundAssociation
from fim2opb.queries.associations.repeats import column_numbers, restatements, twins
from fim2opb.queries.findings.batch import Findings
from fim2opb.queries.findings.miner import KeptSolver
from fim2opb.queries.findings.query import FindingsQuery
from fim2opb.readers.schema.schema import items_of

_MOST_PAIRS_NAMED = 4


class AssociationQuery(FindingsQuery[AssociationOptions]):
    """The query for associations. Its model has only the rows and items that count."""

    noun = short_noun = "association"
    title, default_size = "Associations", DEFAULT_SIZE
    how_they_differ = "the best that repeats no pair of an earlier one"

    @property
    def _is_table(self) -> bool:
        return self.schema.layout == "table"

    def pose(self) -> Problem:
        if self.source.instance:
            raise UsageError(
                f"{self.schema.source} is compiled, and may lack rows and items that chance is "
                "reckoned from. Give `associations` the data."
            )
        return super().pose()

    def model(self) -> Model:
        """Sets aside the baskets of one item; or in a table, the items that repeat another."""
        whole, model = self.source.reading.database, super().model()
        sizes = whole.rows.lengths()
        _refuse_lone_items(sizes, self.schema.source, "`fim2opb info` shows how it was read.")
        self.most_items = min(self.most_items, int(sizes.max()))
        self._twins = twins(whole, column_numbers(whole, self.schema)) if self._is_table else {}
        self._refuse_to_include_twins()
        rows = None if self._is_table else _rows_that_count(sizes)
        is_used = (whole.rows if rows is None else whole.rows.take(rows)).counts(
            len(whole.names)
        ) > 0
        is_used[list(self._twins)] = False
        # Chance is reckoned from the whole data, though constraints may have dropped some items.
        self._item_count = int(is_used.sum())
        self._basket_sizes = None if self._is_table else sizes if rows is None else sizes[rows]
        if model.item_count < len(is_used):
            kept = set(model.database.names)
            is_used = is_used[[name in kept for name in whole.names]]
        return model.project(is_used, rows)

    def _refuse_to_include_twins(self) -> None:
        names = self.source.reading.database.names
        for name in self.options.include if self._twins else ():
            if (item := Names(names, self.options.ignore_case).number(name)) in self._twins:
                raise UsageError(
                    f"{names[item]!r} has the same rows as {names[self._twins[item]]!r}, which "
                    "stands for both. Give that one to `--include`."
                )

    def present(self) -> AssociationPresentation:
        database = self.job.model.database
        self._test_chance = None
        if self.test:
            other, sizes = self.test.database(items_of(database)), self.test.basket_sizes
            if sizes is not None:
                _refuse_lone_items(sizes, self.test.name, "Give test data of the same kind.")
                if (rows := _rows_that_count(sizes)) is not None:
                    other, sizes = other.select_rows(rows), sizes[rows]
            self._test_chance = Chance(other, sizes, self.most_items)
        return AssociationPresentation(database, has_test=bool(self.test))

    @cached_property
    def _chance(self) -> Chance:
        return Chance(self.job.model.database, self._basket_sizes, self.most_items)

    @property
    def summary(self) -> str:
        lone = self.source.reading.database.transactions - self.job.model.database.transactions
        aside = f" Set aside {plural(lone, 'transaction')} with fewer than two items."
        return super().summary + aside * bool(lone)

    def search(self, run: Run) -> Generator[FoundAssociation | None, None, None]:
        model, solver = self.job.model, KeptSolver()
        groups = np.arange(model.item_count)
        if self._is_table:
            groups = np.unique(column_numbers(model.database, self.schema), return_inverse=True)[1]
        goal = AssociationGoal(
            self._chance.log_crowding,
            cost_of_an_item=math.log(2 * self._item_count),
            significant_score=self.least_score,
            least_score=-math.inf,  # at first, so that there is a candidate to show
            groups=groups.tolist(),
            told=[],
        )
        while best := (
            yield from self.best_of(run, model, partial(AssociationMiner, goal, solver))
        ):
            yield self._described(best.items, float(best.score))
            goal = goal._replace(least_score=self.least_score, told=[*goal.told, [*best.items]])

    def _described(self, items: Sequence[int], score: float) -> FoundAssociation:
        """Adds the counts and the surest rule. Of equally sure ones the rarer consequent wins."""
        meeting, singles = self._chance.meeting(items), self._chance.single_supports(items)
        without = self._chance.supports([[k for k in items if k != item] for item in items])
        antecedent_support, _, consequent = min(zip(without, singles, items, strict=True))
        test = self._test_chance.meeting(items) if self._test_chance else None
        confidence = meeting.support / antecedent_support
        return FoundAssociation(items, score, meeting, consequent, confidence, test)

    def why_no_candidate(self) -> str:
        return "No items within the constraints meet clearly more often than by chance."

    def notes_on(self, found: Findings) -> list[str]:
        if not self._is_table:
            return []
        whole, searched = self.source.reading.database, self.job.model.database
        conditions, names = whole.named[CONDITION], whole.names
        groups = [[searched.named[CONDITION][k].column for k in f.items] for f in found.findings]
        groups += ([conditions[k].column for k in pair] for pair in self._twins.items())
        pairs = restatements(whole, self.schema, groups)
        restated = [f"{a!r} merely restates {b!r}" for a, b in pairs]
        repeated = [f"{names[a]!r} as {names[b]!r}" for a, b in self._twins.items()]
        notes = []
        if restated:
            named = listed(restated[:_MOST_PAIRS_NAMED], len(restated))
            notes.append(
                f"The column {named}, so it is no news that they go together. Leave one of the two "
                "out with `--drop-col`."
            )
        if repeated:
            named = listed(repeated[:_MOST_PAIRS_NAMED], len(repeated))
            notes.append(f"Items with the very same rows count as one: {named}.")
        return notes


def _rows_that_count(basket_sizes: Int64) -> Ints | None:
    """Lists the baskets in which items can meet. None stands for all."""
    return None if basket_sizes.min() >= 2 else np.flatnonzero(basket_sizes >= 2)


def _refuse_lone_items(sizes: Int64, name: str, remedy: str) -> None:
    if sizes.max(initial=0) < 2:
        raise InputError(
            f"No transaction of {name} has two items, so nothing can go together. {remedy}"
        )
