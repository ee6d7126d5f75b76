"""For an empty or trivial result: thresholds that give some, found by trying them on the data."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from fim2opb.engine.problem import Problem
from fim2opb.errors import Fim2opbError
from fim2opb.quantities import least_count, plural

_SECONDS = 2
ENOUGH = 10
MOST_COUNTED = 1_000
_SHARES = ("50%", "20%", "10%", "5%", "2%", "1%", "0.5%", "0.2%", "0.1%", "0.05%", "0.02%", "0.01%")
_COUNTS = (20, 10, 5, 3, 2, 1)
Support = str | int


def _lower_supports(problem: Problem) -> Iterator[Support]:
    """Yields round thresholds, falling. An instance's own cannot change."""
    transactions, above = problem.source.reading.database.transactions, problem.threshold
    shares = [share for share in _SHARES if least_count(share, transactions) >= 10]
    supports: list[Support] = [] if problem.source.instance else [*shares, *_COUNTS]
    for support in supports:
        if (count := least_count(support, transactions)) < min(above, transactions + 1):
            above = count
            yield support


def first_with(
    problem: Problem, count_at: Callable[[Support], int], enough: int = ENOUGH
) -> tuple[Support, int] | None:
    """The highest support that gives enough results; else the highest that gives any."""
    fallback = None
    with suppress(Fim2opbError):
        for support in _lower_supports(problem):
            if (count := count_at(support)) >= enough:
                return support, count
            fallback = fallback or ((support, count) if count else None)
    return fallback


def some(count: int, noun: str) -> str:
    """Words a number of results, as a trial counted them."""
    return plural(count, noun) + (" or more" if count == MOST_COUNTED else "")


def deadline() -> float:
    """Gives the time by which all trials behind one piece of advice must end."""
    return time.monotonic() + _SECONDS
