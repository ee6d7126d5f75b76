"""What to try where there are no rules."""

from __future__ import annotations

import math
from contextlib import suppress
from fractions import Fraction
from typing import Any

from fim2opb.errors import Fim2opbError
from fim2opb.queries.advice import ENOUGH, MOST_COUNTED, Support, deadline, first_with, some
from fim2opb.queries.delivery import Delivery
from fim2opb.queries.query import ListQuery
from fim2opb.queries.rules.options import RuleOptions
from fim2opb.spelling import flag


def advice_on_rules(query: ListQuery[RuleOptions]) -> str:
    """Says why no rule was found, and what may help."""
    problem, trials = query.problem, _RuleTrials(query)
    remedies = []
    with suppress(Fim2opbError):
        remedies += trials.without_having(problem.threshold)
        remedies += trials.with_lower_bars(problem.threshold)
    if found := first_with(problem, trials.count):
        remedies.append(f"{flag('min_support', found[0])} gives {some(found[1], 'rule')}")
    if len(remedies) < 2:
        with suppress(Fim2opbError):
            # Ten times as many as are enough, so that the best of them are worth reading.
            plenty = first_with(problem, lambda s: trials.count(s, min_confidence=0), 10 * ENOUGH)
            if plenty and (not found or plenty[0] != found[0]):
                remedies += trials.with_lower_bars(plenty[0], names_support=True)
    if not remedies:
        return "Lower `--min-support` or `--min-confidence`, or loosen the conditions."
    return "; ".join(remedies[:2]) + "."


class _RuleTrials:
    def __init__(self, query: ListQuery[RuleOptions]) -> None:
        self._query, self._deadline = query, deadline()

    def _trial(self, support: Support, **changes: Any) -> Delivery:
        plain = {"sort": False, "sort_by": None, "top": None, "limit": None, "min_support": support}
        plain["test_data"] = None
        return Delivery(self._query.trial(self._deadline, **plain | changes))

    def count(self, support: Support, **changes: Any) -> int:
        return self._trial(support, limit=MOST_COUNTED, **changes).count()

    def with_lower_bars(self, support: Support, names_support: bool = False) -> list[str]:
        """A lower confidence, or else a lower lift, that lets the best few through."""
        for measure in ("confidence", "lift"):
            option = f"min_{measure}"
            best = self._trial(support, sort_by=measure, top=ENOUGH, **{option: 0})
            if batches := list(best.batches()):
                both, antecedent, consequent = batches[-1].counts[batches[-1].tables[-1]].tolist()
                value = Fraction(both, antecedent)
                if measure == "lift":
                    value *= Fraction(self._query.job.model.database.transactions, consequent)
                bar = _rounded_down(value)
                if Fraction(bar) >= self._query.options.criteria().least(measure):
                    return []  # the bar is low enough as it is
                count = self.count(support, **{option: bar})
                also = f"{flag('min_support', support)} " if names_support else ""
                return [f"{also}{flag(option, bar)} gives {some(count, 'rule')}"]
        return []

    def without_having(self, support: Support) -> list[str]:
        if self._query.options.having and (count := self.count(support, having=())):
            return [f"{flag('having')} drops all of {some(count, 'rule')}, so loosen it"]
        return []


def _rounded_down(value: Fraction) -> str:
    """Rounds down to two significant digits."""
    unit = Fraction(10) ** (math.floor(math.log10(value)) - 1)
    return f"{float(value // unit * unit):g}"
