"""Cubes: the one unit of work for threads, small files, checkpoints and clusters."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import closing
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from fim2opb.data.itemsets import EMPTY
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.search.statistics import SearchStatistics


class Cube:
    """Some variables fixed, as literals. `known` are its results that were reported already.

    The native solver may add a 0 and then items, of which at least one is true.
    Cubes compare by identity, which is how a run tells which of them are still open.
    """

    __slots__ = ("known", "literals")

    def __init__(self, literals: ArrayLike = (), known: Sequence[Sequence[int]] = ()) -> None:
        self.literals = np.asarray(literals, np.int32)
        self.known = known


class Found(Protocol):
    """Some results in arrays, as `Batch` holds itemsets. Each kind of query has its own."""

    @property
    def items(self) -> Ragged:
        """The items of each result."""

    @property
    def size(self) -> int:
        """How many results there are."""

    def take(self, rows: Ints, /) -> Self:
        """Those at these places."""

    @classmethod
    def join(cls, parts: Sequence[Self], /) -> Self:
        """One after another."""


class Step(NamedTuple):
    """Progress. The open cubes always hold exactly the results that no step has had yet."""

    found: Any = EMPTY  # a `Found`, which the engine only passes on
    counted: int = 0  # how many were found, listed or not
    closed: Sequence[Cube] = ()
    opened: Sequence[Cube] = ()
    within: Cube | None = None  # a cube that has given results, and stays open
    known: Sequence[list[int]] = ()  # those results, as that cube must remember them
    statistics: SearchStatistics | None = None
    seconds: float = 0.0
    text: bytes = b""  # `found`, formatted by the worker


class Miner:
    """Works on cubes, from several threads at once."""

    cubes_at_once = 1

    def steps(self, cubes: list[Cube]) -> Generator[Step, None, None]:
        """Closes the cubes, and opens others for what is left if they prove heavy."""
        raise NotImplementedError

    def set_idle_thread(self, is_idle: bool) -> None:
        """A hint that a thread is idle and would like some of the work."""

    def close(self) -> None:
        """Ends its solvers."""


def first_found(steps: Generator[Step, None, None]) -> list[int] | None:
    """The items of the first result, at which the search is ended."""
    with closing(steps):
        for step in steps:
            if step.found.size:
                items: list[int] = step.found.items[0].tolist()
                return items
    return None


def merge_steps(steps: Sequence[Step]) -> Step:
    """Their results and figures as one step, which says nothing of cubes."""
    statistics = SearchStatistics()
    for step in steps:
        statistics.take_from(step.statistics or SearchStatistics())
    found = [step.found for step in steps if step.found.size]
    return Step(
        type(found[0]).join(found) if found else EMPTY,
        sum(step.counted for step in steps),
        known=[items for step in steps for items in step.known],
        statistics=statistics,
        seconds=sum(step.seconds for step in steps),
        text=b"".join(step.text for step in steps),
    )
