"""One run of a job."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

from fim2opb.backends.control import Control
from fim2opb.data.itemsets import EMPTY
from fim2opb.engine.cubes import Cube, Miner, Step
from fim2opb.engine.job import Job, MakeMiner
from fim2opb.engine.threads import run_on_threads
from fim2opb.errors import UsageError
from fim2opb.limits import Limits
from fim2opb.model.model import Model
from fim2opb.search.statistics import SearchStatistics

Render = Callable[[Any], bytes]  # formats a step's `found`


class Run:
    """One search for a job's results, with its own clock and limits.

    It counts what passes, for the progress bar, the closing line and `--stats`. Whoever takes the
    steps keeps `results` and `complete`.
    """

    def __init__(self, job: Job, already_spent: float = 0) -> None:
        self.job = job
        self.limits = Limits(job.resources, already_spent)
        self.process = os.getpid()
        self.statistics = SearchStatistics()
        self.counted = 0  # by the miners, of which sorting or a limit may hold some back
        self.results = 0
        self.complete = False
        self.on_step: Callable[[Step], None] = lambda _: None
        self.cubes_done = self.cubes_open = 0
        self.cube_seconds = self.longest_step = 0.0
        self.solver_seconds = 0.0  # of all workers together
        self._workers_seconds = self._waited_seconds = 0.0

    @property
    def own_seconds(self) -> float:
        """The time of this thread and all workers, without what went to solvers or to waiting."""
        return self.limits.elapsed() - self._waited_seconds + self._workers_seconds

    def steps(
        self,
        model: Model | None = None,
        cubes: list[Cube] | None = None,
        make_miner: MakeMiner | None = None,
        render: Render | None = None,
        keeps: bool = True,
    ) -> Generator[Step, None, None]:
        """Works through the cubes, on threads or the cluster. The defaults are the whole job's.

        The workers call `render`. Unless it `keeps` them, a step has only its results' number.
        """
        job, control = self.job, Control(self.job.notify)
        model, cubes = model or job.model, [Cube()] if cubes is None else cubes
        count_only, finish = not (keeps or render), partial(_finish, render, keeps)
        make = partial(make_miner or job.make_miner, model, job.plan)
        if breach := self.limits.breach():
            raise breach
        if job.resources.scheduler is None:
            miner = self.limits.enforce(lambda: make(control, count_only))
            steps = run_on_threads(miner, cubes, job.jobs, control, finish)
        else:
            from fim2opb.engine.cluster import Work, run_on_cluster

            is_native = job.plan.is_native
            work = Work(make, is_native, is_native or job.plan.bundles, count_only, finish)
            steps = run_on_cluster(job.resources.scheduler, work, cubes, control)
        yield from self._watched(steps, control, len(cubes))

    def steps_of(
        self, miner: Miner, control: Control, cubes: list[Cube]
    ) -> Generator[Step, None, None]:
        """Runs a miner that is made already, and so works on this machine's threads."""
        steps = run_on_threads(miner, cubes, self.job.jobs, control, finish=lambda step: step)
        return self._watched(steps, control, len(cubes))

    def _watched(
        self, steps: Generator[Step, None, None], control: Control, cubes: int
    ) -> Generator[Step, None, None]:
        self.cubes_open = cubes
        with ExitStack() as stack:
            if self.limits:
                stack.enter_context(
                    control.watching(self.limits.breach, self.limits.time_to_next_look)
                )
            stack.enter_context(closing(steps))
            while step := self._wait_for(steps):
                self._note(step)
                yield step
                if os.getpid() != self.process:
                    raise UsageError(
                        "This search began before the process was forked, and its threads stayed "
                        "in the parent. Start a new loop in the child, or fork after list(...)."
                    )

    def _wait_for(self, steps: Iterator[Step]) -> Step | None:
        start = time.perf_counter()
        try:
            return next(steps, None)
        finally:
            self._waited_seconds += time.perf_counter() - start

    def _note(self, step: Step) -> None:
        self.solver_seconds += step.solver_seconds
        self._workers_seconds += step.own_seconds
        self.counted += step.counted
        self.cubes_done += len(step.closed)
        self.cubes_open += len(step.opened) + len(step.kept) - len(step.closed)
        self.cube_seconds += step.seconds
        self.longest_step = max(self.longest_step, step.seconds)
        self.on_step(step)
        if step.statistics:
            self.statistics.take_from(step.statistics)


def _finish(render: Render | None, keeps: bool, step: Step) -> Step:
    text = render(step.found) if render and step.found.size else b""
    return step._replace(text=text, found=step.found if keeps else EMPTY)
