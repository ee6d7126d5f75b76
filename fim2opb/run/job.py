"""A problem with the means to solve it, and one run of it."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from functools import partial

from fim2opb.backends.control import Control
from fim2opb.data.itemsets import EMPTY, Batch
from fim2opb.errors import UsageError
from fim2opb.limits import Limits
from fim2opb.model.model import Model
from fim2opb.options import EncodeOptions, RunOptions, SolveOptions
from fim2opb.run.problem import Problem
from fim2opb.run.threads import available_cores, run_on_threads
from fim2opb.search.cubes import Cube, Step
from fim2opb.search.miners import make_miner
from fim2opb.search.plan import make_plan, refuse_overflow
from fim2opb.search.tally import Tally

Render = Callable[[Batch], bytes]


class Job:
    """Making one checks everything that can be checked before the search starts."""

    def __init__(
        self,
        problem: Problem,
        solve: SolveOptions,
        encode: EncodeOptions,
        resources: RunOptions,
        notify: Callable[[str], None],
    ) -> None:
        self.problem, self.resources, self.notify = problem, resources, notify
        model, instance = problem.model(), problem.source.instance
        self.plan = make_plan(model, solve, encode, notify)
        if instance and encode.encoding is None and not self.plan.is_native:
            self.plan = self.plan._replace(
                encode=self.plan.encode._replace(encoding=instance.encoding)
            )
        self.model = self.prepared(model)
        refuse_overflow(self.model, self.plan.backend)
        self.jobs = 1 if self.plan.one_piece_because else resources.jobs or available_cores()
        if resources.scheduler is not None and resources.jobs is not None:
            raise UsageError(
                "With --scheduler the cluster's threads do the work. Leave --jobs out."
            )
        if self.plan.one_piece_because and (resources.scheduler or (resources.jobs or 1) > 1):
            notify(f"One solver does all the work, since {self.plan.one_piece_because}.")
        if resources.scheduler and resources.memory_limit is not None:
            notify(
                "--memory-limit holds for this process. Limit workers with `dask worker "
                "--memory-limit`."
            )
        self.backend = self.plan.backend(self.plan.solve, self.plan.encode, Control())
        if resources.scheduler is None:
            self.backend.locate()

    def prepared(self, model: Model) -> Model:
        """The native solver counts bits, so it gains from merged rows only where it lowers them."""
        merge = not self.plan.is_native or model.copies > 1
        return model.reduced(merge) if self.plan.encode.reduce else model


class Run:
    """Counts what passes, for the progress bar, the closing line and `--stats`."""

    def __init__(self, job: Job, already_spent: float = 0) -> None:
        self.job = job
        self.limits = Limits(job.resources, already_spent)
        self.process = os.getpid()
        self.tally = Tally()
        self.results = 0
        self.complete = False
        self.cubes_done = self.cubes_open = 0
        self.cube_seconds = self.longest_step = 0.0

    def steps(
        self,
        model: Model,
        cubes: list[Cube] | None = None,
        count_only: bool = False,
        render: Render | None = None,
        keep_batches: bool = True,
    ) -> Generator[Step, None, None]:
        job, control = self.job, Control(self.job.notify)
        cubes = [Cube()] if cubes is None else cubes
        finish = partial(_finish, render, keep_batches)
        self.cubes_open = len(cubes)
        if breach := self.limits.breach():
            raise breach
        with ExitStack() as stack:
            if self.limits:
                stack.enter_context(control.watching(self.limits.breach))
            if job.resources.scheduler is None:
                miner = self.limits.enforce(
                    lambda: make_miner(model, job.plan, control, count_only)
                )
                steps = run_on_threads(miner, cubes, job.jobs, control, finish)
            else:
                from fim2opb.run.cluster import Work, run_on_cluster

                work = Work(model, job.plan, count_only, finish)
                steps = run_on_cluster(job.resources.scheduler, work, cubes, control)
            for step in stack.enter_context(closing(steps)):
                self._note(step)
                yield step
                if os.getpid() != self.process:
                    raise UsageError(
                        "This search began before the process was forked, and its threads stayed "
                        "in the parent. Start a new loop in the child, or fork after list(...)."
                    )

    def _note(self, step: Step) -> None:
        self.cubes_done += len(step.closed)
        self.cubes_open += len(step.opened) - len(step.closed)
        self.cube_seconds += step.seconds
        self.longest_step = max(self.longest_step, step.seconds)
        if step.tally:
            self.tally.take_from(step.tally)


def _finish(render: Render | None, keep_batches: bool, step: Step) -> Step:
    text = render(step.found) if render else b""
    return step._replace(text=text, found=step.found if keep_batches else EMPTY)
