"""What to try where there are no itemsets, or single items only."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from fim2opb.engine.problem import Problem
from fim2opb.errors import Fim2opbError
from fim2opb.queries.advice import Support, first_with, some
from fim2opb.spelling import flag

# Counts the results with some options changed.
Count = Callable[..., int]


def advice_on_none(problem: Problem, count: Count, noun: str | None) -> str:
    """Says why nothing was found, and what may help.

    Without a `noun`, it does not say how many results a lower threshold gives.
    """
    if not problem.target.is_frequent:
        return "No itemset matches."
    options, supports = problem.options, problem.source.reading.database.supports
    limits_itemsets = not problem.k and (options.max_size or options.where or options.max_support)
    cause, remedy = "Nothing matches.", "Loosen the constraints, or lower `--min-support`."
    if supports.max(initial=0) < problem.threshold:
        cause = f"No itemset matches: the most frequent item has support {supports.max(initial=0)}."
        remedy = "Lower `--min-support`."
    elif limits_itemsets and problem.target.advice_if_too_large:
        return problem.target.advice_if_too_large
    if found := first_with(problem, lambda support: count(min_support=support)):
        remedy = (
            f"{flag('min_support', found[0])} gives {some(found[1], noun) if noun else 'some'}."
        )
    return f"{cause} {remedy}"


def advice_on_single_items(problem: Problem, count: Count, results: int) -> str:
    """Says why the list has only single items.

    It is empty if an itemset of the list can have two.
    """
    database = problem.source.reading.database
    frequent = int((database.supports >= problem.threshold).sum())
    if results > frequent or problem.options.max_size == 1:
        return ""
    if database.support(np.argsort(-database.supports)[:2].tolist()) >= problem.threshold:
        return ""  # the usual case, which so needs no search

    def longer_at(support: Support) -> int:
        size = max(2, problem.options.min_size or 0)
        return count(min_support=support, min_size=size)

    with suppress(Fim2opbError):
        if not longer_at(problem.threshold) and (found := first_with(problem, longer_at)):
            return (
                f"These are single items only. {flag('min_support', found[0])} gives "
                f"{some(found[1], 'itemset')} with two items or more."
            )
    return ""
