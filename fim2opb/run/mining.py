"""A job with what is to become of its results: batches, a count or a file."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.errors import UsageError
from fim2opb.formats.files import refuse_overwriting, refuse_sharing, writing_results
from fim2opb.formats.results import ResultFormat, format_for
from fim2opb.options import FilePath
from fim2opb.quantities import plural
from fim2opb.run.job import Job, Run
from fim2opb.run.selection import Selection, selected_steps
from fim2opb.search.cubes import Cube, Step


class Extras(NamedTuple):
    transactions: bool = False
    checkpoint: FilePath | None = None
    stats: FilePath | None = None


class Mining:
    """Each call searches anew. `run` is the latest search, and `database` names its items."""

    def __init__(self, job: Job, selection: Selection, extras: Extras) -> None:
        if job.problem.patterns and not selection.streams:
            raise UsageError(
                "--sort and --top order single itemsets. Use --limit for sets of patterns."
            )
        if extras.checkpoint is not None and not selection.streams:
            raise UsageError(
                "--sort and --top write nothing until the end, so --checkpoint has nothing to "
                "save. Drop one of the two."
            )
        self.job, self.extras = job, extras
        self.refuse_clashes(None)
        self.database = _with_every_row(job) if extras.transactions else job.model.database
        self.run: Run | None = None
        self._selection = selection
        self.spent = 0.0  # counts towards the first run's time limit

    @property
    def summary(self) -> str:
        problem = self.job.problem
        return problem.summary(with_threshold=self._selection.top is None or problem.threshold > 1)

    def batches(self) -> Generator[Batch, None, None]:
        if self.extras.checkpoint is not None:
            raise UsageError(
                "A checkpoint goes with a file or a count. Call write(path) or count()."
            )
        with self._running() as run, closing(selected_steps(run, self._selection)) as steps:
            yield from (step.found for step in steps)

    def count(self) -> int:
        return self._deliver(None, None)

    def write(self, path: FilePath, format: str | None) -> int:
        problem, name = self.job.problem, format_for(path, format)
        self.refuse_clashes(path)
        style = ResultFormat(name, self.database, self.extras.transactions, problem.patterns)
        return self._deliver(path, style)

    def refuse_clashes(self, output: FilePath | None) -> None:
        """No file that this run writes may be another that it reads or writes."""
        job, extras = self.job, self.extras
        files = [("the statistics", extras.stats)]
        # What goes to one stream comes in turn, and overwrites nothing.
        if not output == extras.stats == "-":
            files.insert(0, ("the results", output))
        for _, path in files:
            refuse_overwriting([*job.problem.input_files, job.plan.solve.solver_path], path)
        if extras.checkpoint is not None:
            from fim2opb.run.checkpoint import own_files

            files += [("the checkpoint", path) for path in own_files(extras.checkpoint)]
        refuse_sharing([*files, ("the kept files", job.plan.solve.keep_files)])

    @contextmanager
    def _running(self) -> Iterator[Run]:
        self.run = run = Run(self.job, self.spent)
        self.spent = 0
        try:
            yield run
        finally:
            run.limits.freeze()
            if self.extras.stats is not None and run.process == os.getpid():
                from fim2opb.run.stats import statistics, write_statistics

                write_statistics(statistics(run), self.extras.stats)

    def _deliver(self, path: FilePath | None, style: ResultFormat | None) -> int:
        render = style.render if style else None
        with self._running() as run, self._receiver(run, path, style) as (cubes, receive):
            steps = selected_steps(run, self._selection, cubes, style is None, render)
            with closing(steps):
                for step in steps:
                    receive(step)
            return run.results

    @contextmanager
    def _receiver(
        self, run: Run, path: FilePath | None, style: ResultFormat | None
    ) -> Iterator[tuple[list[Cube], Callable[[Step], None]]]:
        """The cubes to begin with, and what takes each step."""
        header = style.header() if style else b""
        if (folder := self.extras.checkpoint) is not None:
            from fim2opb.run.checkpoint import checkpointing, identity

            output = {
                "format": style.name if style else "count",
                "transactions": self.extras.transactions,
                "limit": self._selection.limit,
            }
            expected = run.limits.enforce(lambda: identity(self.job, folder, output))
            with checkpointing(folder, expected, path, header) as saved:
                run.results = saved.results
                if saved.resumed:
                    done = plural(saved.results, "result")
                    self.job.notify(f"Carrying on from the checkpoint, after {done}.")
                yield saved.cubes, saved.record
        elif path is None:
            yield [Cube()], lambda _: None
        else:
            with writing_results(path, header) as file:

                def write(step: Step) -> None:
                    file.write(step.text)
                    file.flush()

                yield [Cube()], write


def _with_every_row(job: Job) -> Database:
    database = job.problem.source.reading.database
    if database.weighted:
        raise UsageError(
            "This instance has equal transactions merged, so they cannot be listed. Compile it "
            "without --reduce."
        )
    kept = set(job.model.database.names)
    return database.select_items(np.array([name in kept for name in database.names], bool))
