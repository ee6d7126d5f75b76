"""Runs a list query, and brings its results where they are wanted: batches, a count or a file."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fim2opb.declarations import FilePath
from fim2opb.engine.cubes import Cube, Found, Step
from fim2opb.engine.run import Run
from fim2opb.errors import Fim2opbError, LimitReached, UsageError
from fim2opb.formats.files import writing_results
from fim2opb.limits import PATIENCE_SECONDS
from fim2opb.output.columns import Column, View
from fim2opb.output.formats import as_line_writer
from fim2opb.output.writer import Lines
from fim2opb.quantities import plural
from fim2opb.queries.destinations import refuse_clashes
from fim2opb.queries.query import ListQuery, Presentation, Request, Sorter

if TYPE_CHECKING:
    from fim2opb.output.report.page import Page

UNPROVEN = "These are the best found so far, and unproven: better ones may exist."
_VAST = 1_000_000


def least(*bounds: int | None) -> int | None:
    """Gives the least of the bounds that are not None."""
    return min((bound for bound in bounds if bound is not None), default=None)


class Delivery:
    """The `Answer` that writers get. Each call searches anew.

    `on_vast` is told once if a list will be too long to be of use, and `on_result` is called before
    results are handed on.
    """

    def __init__(self, query: ListQuery[Any]) -> None:
        self.query, self._checkpoint = query, query.listing.checkpoint
        self.on_vast: Callable[[str], None] | None = None
        self.on_result: Callable[[], None] = lambda: None
        self.comes_slowly = query.comes_slowly
        if self._checkpoint is not None and query.has_candidates:
            raise UsageError(
                "A search for the best writes nothing until the end, so `--checkpoint` has nothing "
                "to save. Drop it; a run that is stopped gives the best so far."
            )
        if self._checkpoint is not None and query.is_sorted:
            raise UsageError(
                "`--sort` and `--top` write nothing until the end, so `--checkpoint` has "
                "nothing to save. Drop one of the two."
            )

    def write(self, path: FilePath, format: str | None) -> int:
        """Writes the results in the format that is named or that the path implies.

        Returns how many.
        """
        query = self.query
        writer = query.writer(path, format)
        if self._checkpoint is not None:
            as_line_writer(writer, "with `--checkpoint`, which appends to its file")
        refuse_clashes(query.source.file, query.options, path)
        writer.write(self, path)
        return query.run.results if query.run else 0

    def count(self) -> int:
        """Counts the results, without making them where the miners can."""
        return self._deliver(Request(is_sorted=self.query.has_candidates, keeps=False))

    def batches(self, limit: int | None = None) -> Generator[Any, None, None]:
        """Yields the results in batches. `limit` holds beside that of the options."""
        return self._batches(Request(limit, self.query.is_sorted))

    def columns(self, batches: Sequence[Found], view: View) -> list[Column]:
        return self.query.presentation.columns(self.query.presentation.joined(batches), view)

    def write_lines(self, path: FilePath, writer: Lines) -> None:
        render = partial(_lines, self.query.presentation, writer)
        header = writer.header(self.columns([], writer.view))
        request = Request(is_sorted=self.query.is_sorted, keeps=False, render=render)
        self._deliver(request, path, writer.name, header)

    def pages(self, path: FilePath) -> Generator[Page, None, None]:
        from fim2opb.queries.reporting import MOST_ROWS, pages_of

        return pages_of(self.query, path, self._best(MOST_ROWS))

    def _best(self, rows: int) -> Generator[Any, None, None]:
        """Runs the whole query and gives its best rows, also before what stops it is raised."""
        query = self.query
        is_bounded = least(query.options.limit, query.top) is not None
        if query.is_sorted and is_bounded:
            for batch in self.batches():
                yield batch.take(np.arange(min(batch.size, rows)))
                rows = max(0, rows - batch.size)
            return
        sorter = None
        try:
            for batch in self._batches(Request(best=None if is_bounded else rows)):
                assert query.run
                sorter = sorter or query.sorter(query.run, rows)
                if batch.size:
                    sorter.add(batch)
        except (Fim2opbError, KeyboardInterrupt):
            yield from sorter.take_all() if sorter else ()
            raise
        yield from sorter.take_all() if sorter else ()

    def _batches(self, request: Request) -> Generator[Any, None, None]:
        if self._checkpoint is not None:
            raise UsageError(
                "A checkpoint goes with a file or a count. Call write(path) or count()."
            )
        nothing = self.query.presentation.nothing
        with self.query.running() as run, closing(self._steps(run, request)) as steps:
            # An empty one too gives a writer its turn.
            yield from (step.found if step.found.size else nothing for step in steps)

    def _deliver(
        self,
        request: Request,
        path: FilePath | None = None,
        format: str = "count",
        header: bytes = b"",
    ) -> int:
        with (
            self.query.running() as run,
            self._receiver(run, path, format, header) as (cubes, receive),
            closing(self._steps(run, request._replace(cubes=cubes))) as steps,
        ):
            for step in steps:
                receive(step)
        return run.results

    @contextmanager
    def _receiver(
        self, run: Run, path: FilePath | None, format: str, header: bytes
    ) -> Iterator[tuple[list[Cube] | None, Callable[[Step], None]]]:
        """The cubes to begin with, and what takes each step."""
        if (folder := self._checkpoint) is not None:
            from fim2opb.engine.checkpoint import checkpointing, identity

            own = {"format": format} | self.query.identity()
            expected = run.limits.enforce(lambda: identity(run.job, folder, own))
            with checkpointing(folder, expected, path, header) as saved:
                run.results = saved.results
                if saved.resumed:
                    done = plural(saved.results, "result")
                    run.job.notify(f"Carrying on from the checkpoint, after {done}.")
                yield saved.cubes, saved.record
        elif path is None:
            yield None, lambda _: None
        else:
            with writing_results(path, header) as file:

                def write(step: Step) -> None:
                    file.write(step.text)
                    file.flush()

                yield None, write

    def _steps(self, run: Run, request: Request) -> Generator[Step, None, None]:
        """Yields no more results than are wanted. Keeps `run.results` and `run.complete`."""
        limit = least(request.limit, self.query.options.limit)
        most, render = least(limit, self.query.top), request.render
        if most is not None and run.results >= most:
            return
        if most is None and (request.keeps or render) and self.on_vast:
            run.on_step = partial(self._watch_size, run, self.on_vast)
        # Text alone is enough, unless a batch may have to be cut short.
        keeps = request.keeps or bool(render and most is not None)
        request = request._replace(limit=most, keeps=keeps)
        steps = self._sorted(run, request) if request.is_sorted else self.query.steps(run, request)
        with closing(steps):
            for step in steps:
                if most is not None and step.counted > (room := most - run.results):
                    found = step.found.take(np.arange(min(step.found.size, room)))
                    step = step._replace(
                        found=found, counted=room, text=request.step_of(found).text
                    )
                run.results += step.counted
                if step.counted:
                    self.on_result()
                yield step
                if run.results == most and not request.is_sorted:
                    break
        run.complete = self.query.has_candidates or run.results != limit

    def _sorted(self, run: Run, request: Request) -> Generator[Step, None, None]:
        query, sorter = self.query, self.query.sorter(run, request.limit)
        try:
            with closing(query.steps(run, request._replace(keeps=True, render=None))) as steps:
                for step in steps:
                    if step.found.size:
                        sorter.add(step.found)
        except (Fim2opbError, KeyboardInterrupt) as error:
            for batch in self._salvaged(sorter, error, request) if sorter.size else ():
                yield request.step_of(batch)
            raise
        ready = (request.step_of(batch) for batch in sorter.take_all())
        # The best are proven by now, and a limit this late must not lose them.
        yield from ready if query.has_candidates else _within_limits(run, ready)

    def _salvaged(self, sorter: Sorter, error: BaseException, request: Request) -> Iterator[Any]:
        """What is worth having of a sort that was stopped."""
        if self.query.has_candidates:
            error.add_note(UNPROVEN)
            yield from sorter.take_all()
        # With a limit, the first few of a partial list would be the wrong few.
        elif request.limit is None and isinstance(error, Fim2opbError):
            self.query.notify("The run ended early, so the sorted list has gaps.")
            is_hurried = isinstance(error, LimitReached)
            if isinstance(error, LimitReached) and error.limit == "memory":
                sorter.make_room()
            deadline = time.monotonic() + (PATIENCE_SECONDS if is_hurried else math.inf)
            for batch in sorter.take_all(is_hurried):
                yield batch
                if time.monotonic() > deadline:
                    return

    def _watch_size(self, run: Run, say: Callable[[str], None], step: Step) -> None:
        certain = max(run.counted, self.query.at_least(step))
        if certain >= _VAST and run.cubes_open:
            run.on_step = lambda _: None
            say(
                f"This list will be vast: at least {plural(certain, self.query.short_noun)}, and "
                "the search goes on. `--count|count()` gives their number, "
                + self.query.how_to_get_fewer()
            )


def _within_limits(run: Run, steps: Iterator[Step]) -> Iterator[Step]:
    """Keeps to the limits while this thread works out the steps."""
    while step := run.limits.enforce(lambda: next(steps, None)):
        run.limits.check()
        yield step


def _lines(presentation: Presentation, writer: Lines, found: Found) -> bytes:
    return writer.render(presentation.columns(found, writer.view), found.size)
