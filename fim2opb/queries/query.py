"""What a kind of query is. docs/architecture.md has the recipe for a new one.

A kind subclasses `Query`, or `ListQuery` and `Presentation` if its answer is a list. Limits,
sorting, checkpoints, every format, frames, previews and statistics then come from shared code.
"""

from __future__ import annotations

import os
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Protocol, Self, TypeVar

from fim2opb.data.itemsets import EMPTY
from fim2opb.declarations import FilePath
from fim2opb.engine.cubes import Cube, Found, Step
from fim2opb.engine.input import Input, Listener, load
from fim2opb.engine.job import Job, Notify, Route, plain_route
from fim2opb.engine.problem import Problem
from fim2opb.engine.run import Render, Run
from fim2opb.errors import LimitReached
from fim2opb.limits import Limits
from fim2opb.output.columns import Column, View
from fim2opb.output.formats import writer_for
from fim2opb.output.writer import Writer
from fim2opb.quantities import plural
from fim2opb.queries.destinations import refuse_clashes
from fim2opb.queries.options import ListOptions, QueryOptions

if TYPE_CHECKING:
    from fim2opb.output.report.charts import Figure

OwnOptions = TypeVar("OwnOptions", bound=QueryOptions)
Progress = tuple[int, int, str]  # done, of a total that is 0 if unknown; and a text
Asked = TypeVar("Asked", bound="Query[Any]")


class Query(ABC, Generic[OwnOptions]):
    """One question about data that has been read. It can be run any number of times.

    `run` is the latest run, and `spent` the seconds that count towards the next one's limit.
    """

    def __init__(self, source: Input, options: OwnOptions, notify: Notify) -> None:
        self.source, self.options, self.notify = source, options, notify
        self.run: Run | None = None
        self.spent = 0.0
        self.problem = self.pose()
        self.job = Job(self.problem, self.route(), options, notify)

    @abstractmethod
    def pose(self) -> Problem:
        """Which itemsets the search is to look at."""

    def route(self) -> Route:
        """How they are found. By default all are listed, by the solver that the options name."""
        return plain_route(self.problem, self.options, self.notify)

    @property
    def summary(self) -> str:
        """The line on how the data was read, with the threshold."""
        return self.problem.summary()

    def remarks(self) -> list[str]:
        """Lists the hints that the command line gives before the search."""
        return []

    def defaults(self) -> dict[str, Any]:
        """Lists the options that reports and statistics state even if they were not given."""
        return {"target": self.problem.target.name, "min_support": self.problem.min_support}

    def progress(self, run: Run) -> Progress:
        """Tells how far a run has come. How many cubes are still to come is unknown."""
        return 0, 0, f"{run.cubes_done:,} cubes done, {run.cubes_open:,} open"

    def counts(self, run: Run) -> dict[str, int]:
        """Gives the numbers of results that the statistics state."""
        return {"itemsets": run.results}

    def statistics(self) -> dict[str, Any]:
        """What `--stats` writes, of the latest run."""
        from fim2opb.queries.stats import statistics

        run = self.run or Run(self.job)
        return statistics(run, self.defaults() | self.options.asked(), self.counts(run))

    @contextmanager
    def running(self) -> Iterator[Run]:
        """A new run. Its statistics are written however it ends."""
        self.run = run = Run(self.job, self.spent)
        self.spent = 0
        try:
            yield run
        finally:
            run.limits.freeze()
            if self.options.stats is not None and run.process == os.getpid():
                from fim2opb.queries.stats import write_statistics

                write_statistics(self.statistics(), self.options.stats)

    def trial(self, deadline: float, **changes: Any) -> Self:
        """Copies this query with some options changed, for advice and previews."""
        return self.trial_of(type(self), self.options.replace(**changes), deadline)

    def trial_of(self, kind: type[Asked], options: QueryOptions, deadline: float) -> Asked:
        """Poses any query of this data, on one thread of the default solver.

        It leaves nothing behind.
        """
        seconds = round(deadline - time.monotonic(), 3)
        if seconds <= 0:
            raise LimitReached("The time for trials is over.")
        plain = type(options)().replace(**options.asked(), timeout=seconds, jobs=1)
        return _timed(Limits(plain), lambda: kind(self.source, plain, lambda _: None))


def prepare(
    kind: Callable[[Input, OwnOptions, Notify], Asked],
    data: Any,
    options: OwnOptions,
    listener: Listener,
    checksum: bool = False,
) -> Asked:
    """Reads the data and poses the query, within the limits. `checksum` asks for the file's."""
    options.refuse_contradictions()
    refuse_clashes(data, options, None)
    limits, is_summed = Limits(options, abandon=listener.abandon), checksum or bool(options.stats)

    def build() -> Asked:
        source = load(data, options.reading(), listener, is_summed, options.scheduler)
        return kind(source, options, cache(listener.notice))  # so each is said once

    try:
        return _timed(limits, build)
    except LimitReached:
        if options.stats is not None:
            from fim2opb.queries.stats import unstarted_statistics, write_statistics

            write_statistics(unstarted_statistics(limits.elapsed()), options.stats)
        raise


def _timed(limits: Limits, build: Callable[[], Asked]) -> Asked:
    query = limits.enforce(build)
    query.spent = limits.elapsed()
    return query


class Presentation(ABC):
    """How a kind's batches are shown. Workers get a copy, so it holds only what that needs."""

    nothing: Found = EMPTY  # a batch with no results

    @abstractmethod
    def columns(self, found: Any, view: View) -> list[Column]:
        """The same titles for every batch: lists of items, numbers, and then transactions."""

    @abstractmethod
    def objects(self, found: Any) -> Iterable[Any]:
        """What a loop in Python gets."""

    def figures(self, found: Any) -> list[Figure]:
        """The charts of a report, for results that come best first."""
        return []

    def joined(self, batches: Sequence[Found]) -> Any:
        """Joins batches into one."""
        return type(self.nothing).join([each for each in batches if each.size] or [self.nothing])


class Sorter(Protocol):
    """Gathers batches and gives them back in order."""

    size: int  # how many results it holds

    def add(self, found: Any, /) -> None:
        """Takes a batch. It may drop what can no longer be among those that are wanted."""

    def make_room(self) -> None:
        """Drops as much as it must, so that ordering the rest takes no more memory."""

    def take_all(self, hurried: bool = False) -> Iterator[Any]:
        """Yields what it holds, best first. In a hurry it may leave some out."""


class Request(NamedTuple):
    """What one run is to deliver, so that the miners do no more than that takes."""

    limit: int | None = None
    is_sorted: bool = False
    keeps: bool = True  # the batches, beside their number and their text
    render: Render | None = None
    cubes: list[Cube] | None = None  # what a checkpoint has left
    best: int | None = None  # all results are counted, but only so many of the best are needed

    def step_of(self, found: Found) -> Step:
        """Makes the step of a batch that no worker has counted or formatted."""
        return Step(
            found, found.size, text=self.render(found) if self.render and found.size else b""
        )


class ListQuery(Query[OwnOptions]):
    """A query whose answer is a list, which `Delivery` counts, sorts, limits and writes."""

    noun = "result"  # with any adjective, for the closing line
    short_noun = "result"
    title = "Results"  # of a report
    order = "first"  # completes "the 2,000 ...", where a report cannot show all
    charts_the_items = True  # whether a report starts with the most frequent ones
    # Whether steps bring ever better results, so that the list is known only at the end.
    has_candidates = False
    comes_slowly = False  # whether there are few results, with a long search before each

    def __init__(self, source: Input, options: OwnOptions, notify: Notify) -> None:
        self.listing = ListOptions.of(options)
        super().__init__(source, options, notify)
        self.presentation = self.present()

    @abstractmethod
    def present(self) -> Presentation:
        """Makes the presentation of the results. It is called once, when `job` is there."""

    @abstractmethod
    def sorter(self, run: Run, keep: int | None) -> Sorter:
        """Makes the sorter, whose order is also that of a report.

        With `keep`, only so many of the first are wanted.
        """

    @property
    def top(self) -> int | None:
        """How many of the best are the whole answer, if not all results are."""
        return self.listing.top

    @property
    def is_sorted(self) -> bool:
        """Whether the results go through `sorter`."""
        return self.listing.sort or self.top is not None

    def steps(self, run: Run, request: Request) -> Generator[Step, None, None]:
        """The results in any order, and perhaps more than are requested."""
        return run.steps(cubes=request.cubes, render=request.render, keeps=request.keeps)

    def writer(self, path: FilePath, format: str | None) -> Writer:
        """A kind may have another default, or lack a format."""
        return writer_for(path, format)

    def identity(self) -> dict[str, Any]:
        """What a checkpoint must agree on, beside the data, the problem and the plan."""
        return {"transactions": self.listing.transactions, "limit": self.options.limit}

    def amount(self, count: int) -> str:
        """Words a number of results."""
        return plural(count, self.noun)

    def closing_line(self, run: Run) -> str:
        """What the command line says after a run that was not stopped."""
        if not run.complete:
            return f"{self.found_by(run)}; stopped at `--limit`, so the list may be incomplete."
        return f"{self.found_by(run)}; the list is complete. {self.advice_on(run.results)}".rstrip()

    def found_by(self, run: Run) -> str:
        """The start of a closing line."""
        seconds, solver = run.limits.elapsed(), self.job.plan.solve.solver
        return f"{self.amount(run.results)} in {seconds:.2f} s with {solver}"

    def advice_on(self, count: int) -> str:
        """Gives the advice for a list of this many, unless it was cut short."""
        return "" if count in (self.options.limit, self.top) else self.advice(count)

    def advice(self, count: int) -> str:
        """How to get a more useful list than this whole one; or nothing."""
        return ""

    def cautions(self, count: int) -> list[str]:
        """Lists what the report on a whole list of this many should warn of."""
        return [self.advice_on(count)]

    def at_least(self, step: Step) -> int:
        """How many results this step shows there to be, if that is more than were counted."""
        return 0

    def how_to_get_fewer(self) -> str:
        """Says how to shorten a list that will be vast. It goes on from a clause about counting."""
        return "and `--limit N` some."
