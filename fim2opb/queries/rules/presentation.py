"""Rules as columns, and as Python objects."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.output.columns import Column, Items, Numbers, Style, View
from fim2opb.queries.itemsets.presentation import ItemsetPresentation
from fim2opb.queries.query import Presentation
from fim2opb.queries.rules.criteria import Criteria
from fim2opb.queries.rules.measures import BASIC, MEASURES, OF_MLXTEND, Counts, Measure, beyond
from fim2opb.queries.rules.rule_batch import NO_RULES, RuleBatch

if TYPE_CHECKING:
    from fim2opb.output.report.charts import Figure
    from fim2opb.queries.rules.other_rows import RuleTester


class Rule(NamedTuple):
    """A rule: transactions that hold the `antecedent` tend to hold the `consequent` too.

    `support` counts those that hold both. `conviction` is infinite where the confidence is 1.
    What `measures` asks for beyond these fields comes as further attributes, and so does the
    `utility` of both sides together, in a run that uses utility. With test data it has
    `test_support`, `test_confidence` and `test_lift`.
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
    """A rule that is still a tuple of eight, but has room for attributes."""

    def __repr__(self) -> str:
        further = "".join(f", {name}={value!r}" for name, value in vars(self).items())
        return f"{repr(Rule(*self))[:-1]}{further})"


class RulePresentation(Presentation):
    """The presentation of a `RuleBatch`.

    `ranked_by` names the measure by which a report's rules come.
    """

    nothing = NO_RULES

    def __init__(
        self, database: Database, criteria: Criteria, ranked_by: str, tester: RuleTester | None
    ) -> None:
        self._database, self._criteria, self._ranked_by = database, criteria, ranked_by
        self._tester = tester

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
        return [*sides, first._replace(title="support"), *others, *self._further(found, view)]

    def _further(self, rules: RuleBatch, view: View) -> list[Numbers]:
        """Makes the columns that do not follow from a rule's three counts."""
        prefix = "test " if view is View.TABLE else "test_"
        tested = self._tester.columns(rules, prefix) if self._tester else []
        return [*self._utilities(rules), *tested]

    def _utilities(self, rules: RuleBatch) -> list[Numbers]:
        """Makes the column of the utility of both sides together, if the run uses utility."""
        if not self._database.utilities:
            return []
        rows = rules.items.renumber(np.arange(len(self._database.names), dtype=np.int32))
        _, firsts, places = np.unique(rows.numbered(), return_index=True, return_inverse=True)
        itemsets = Batch(rows.take(firsts), np.zeros(len(firsts), np.int64))
        (column,) = ItemsetPresentation(self._database).utilities(itemsets)
        return [column._replace(values=column.values[places])]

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
        names = [measure.name for measure in further]
        for column in self._further(found, View.FILE):
            names.append(column.title)
            numbers.append(column.each().tolist())
        fields = zip(*sides, *numbers[: len(BASIC)], strict=True)
        if not names:
            yield from map(Rule._make, fields)
            return
        for own, more in zip(fields, zip(*numbers[len(BASIC) :], strict=True), strict=True):
            rule = _MeasuredRule._make(own)
            vars(rule).update(zip(names, more, strict=True))
            yield rule

    def figures(self, found: RuleBatch) -> list[Figure]:
        from fim2opb.queries.rules.charts import rule_figures

        columns = self.columns(found, View.TABLE)[:5]
        return rule_figures(found, columns, self._database, MEASURES[self._ranked_by].title)
