"""Cubes: the one unit of work for threads, small files, checkpoints and clusters."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from fim2opb.backends.clock import SOLVER_CLOCK
from fim2opb.data.itemsets import EMPTY
from fim2opb.data.ragged import NO_ROWS, Ints, Ragged
from fim2opb.search.statistics import SearchStatistics


class Cube:
    """Some variables fixed, as literals. `known` are its results that were reported already.

    The native solver may add a 0 and then items, of which at least one is true.
    Cubes compare by identity, which is how a run tells which of them are still open.
    """

    __slots__ = ("known", "literals")

    def __init__(self, literals: ArrayLike = (), known: Ragged = NO_ROWS) -> None:
        self.literals = np.asarray(literals, np.int32)
        self.known = known


def cases(cube: Cube, items: Sequence[int]) -> list[Cube]:
    """Cuts a cube up. Case k holds the k-th item and none before it; the last holds none."""
    variables, known = np.array(items, np.int32) + 1, cube.known
    case_of = np.full(len(known), len(items))
    for case, item in reversed(list(enumerate(items if len(known) else ()))):
        case_of[known.sums(known.values == item) > 0] = case
    return [
        Cube(
            np.concatenate([cube.literals, -variables[:k], variables[k : k + 1]]),
            known.take(np.flatnonzero(case_of == k)) if len(known) else NO_ROWS,
        )
        for k in range(len(items) + 1)
    ]


class Found(Protocol):
    """Some results in arrays, as `Batch` holds itemsets. Each kind of query has its own."""

    @property
    def items(self) -> Ragged:
        """The items of each result."""

    @property
    def size(self) -> int:
        """How many results there are."""

    def take(self, rows: Ints, /) -> Self:
        """Picks the results at these places."""

    @classmethod
    def join(cls, parts: Sequence[Self], /) -> Self:
        """One after another."""


class Step(NamedTuple):
    """A piece of a run's progress.

    The open cubes always hold exactly the results that no step has had yet.
    """

    found: Any = EMPTY  # a `Found`, which the engine only passes on
    counted: int = 0  # how many were found, listed or not
    closed: Sequence[Cube] = ()
    opened: Sequence[Cube] = ()
    kept: Sequence[Cube] = ()  # opened too, but the miner goes on to these itself
    within: Cube | None = None  # a cube that has given results, and stays open
    known: Ragged = NO_ROWS  # those results, as that cube must remember them
    statistics: SearchStatistics | None = None
    seconds: float = 0.0
    text: bytes = b""  # `found`, formatted by the worker
    own_seconds: float = 0.0  # the worker's time for this step, but for
    solver_seconds: float = 0.0  # what it spent in the solver or waiting for it
    share_done: float = 0.0  # of the whole search, where the miner can tell


def next_step(steps: Iterator[Step], finish: Callable[[Step], Step]) -> Step | None:
    """Makes and finishes a miner's next step, and notes whose time that took."""
    start, solver_start = time.perf_counter(), SOLVER_CLOCK.seconds
    if (step := next(steps, None)) is None:
        return None
    step, solver_seconds = finish(step), SOLVER_CLOCK.seconds - solver_start
    own_seconds = time.perf_counter() - start - solver_seconds
    return step._replace(own_seconds=own_seconds, solver_seconds=solver_seconds)


class OpenCubes:
    """Follows steps, and so knows which cubes are open and what each has reported."""

    def __init__(self, cubes: Iterable[Cube]) -> None:
        self._reported: dict[Cube, list[Ragged]] = {cube: [] for cube in cubes}

    def record(self, step: Step) -> None:
        """Takes in one step."""
        if step.within is not None:
            self._reported[step.within].append(step.known)
        for cube in step.closed:
            del self._reported[cube]
        self._reported |= {cube: [] for cube in (*step.kept, *step.opened)}

    def cubes(self) -> list[Cube]:
        """Lists them. One that has given results is made anew, with those as known."""
        return [
            Cube(cube.literals, Ragged.join([cube.known, *more])) if more else cube
            for cube, more in self._reported.items()
        ]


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
    """Joins the results and figures of some steps in one, which says nothing of cubes."""
    statistics = SearchStatistics()
    for step in steps:
        statistics.take_from(step.statistics or SearchStatistics())
    found = [step.found for step in steps if step.found.size]
    return Step(
        type(found[0]).join(found) if found else EMPTY,
        sum(step.counted for step in steps),
        statistics=statistics,
        seconds=sum(step.seconds for step in steps),
        text=b"".join(step.text for step in steps),
        own_seconds=sum(step.own_seconds for step in steps),
        solver_seconds=sum(step.solver_seconds for step in steps),
        share_done=sum(step.share_done for step in steps),
    )
