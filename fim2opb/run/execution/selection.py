"""`--limit`, `--sort` and `--top`: which results come out, and in what order."""

from __future__ import annotations

import math
import time
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Ragged
from fim2opb.data.sorting import Sorter
from fim2opb.errors import Fim2opbError, LimitReached
from fim2opb.limits import PATIENCE_SECONDS
from fim2opb.model.model import Model
from fim2opb.run.execution.run import Render, Run
from fim2opb.search.cubes import Cube, Step

_MOST_TIES_LISTED = 200_000
T = TypeVar("T")


class Selection(NamedTuple):
    limit: int | None = None
    sort: bool = False
    top: int | None = None

    @property
    def streams(self) -> bool:
        return not self.sort and self.top is None

    @property
    def lists_all(self) -> bool:
        return self.limit is None and self.top is None


def selected_steps(
    run: Run,
    selection: Selection,
    cubes: list[Cube] | None = None,
    count_only: bool = False,
    render: Render | None = None,
) -> Generator[Step, None, None]:
    """Keeps `run.results` and `run.complete` up to date."""
    limit = selection.limit
    if selection.streams or (count_only and selection.top is None):
        # Text alone is enough, unless a cube's results must be remembered or a batch cut short.
        keep = render is None or limit is not None or not run.job.plan.is_native
        steps = run.steps(run.job.model, cubes, count_only, render, keep)
    else:
        steps = _in_order(run, selection, render)
    if limit is not None and run.results >= limit:
        return
    with closing(steps):
        for step in steps:
            if limit is not None and step.counted > limit - run.results:
                found = step.found.take(np.arange(min(step.found.size, limit - run.results)))
                step = step._replace(
                    found=found, counted=limit - run.results, text=render(found) if render else b""
                )
            run.results += step.counted
            yield step
            if run.results == limit:
                return
    run.complete = True


def _in_order(run: Run, selection: Selection, render: Render | None) -> Generator[Step, None, None]:
    def step_of(batch: Batch) -> Step:
        return Step(batch, batch.size, text=render(batch) if render else b"")

    sorter = Sorter(run.job.model.item_count, selection.top or selection.limit, run.limits.check)
    try:
        if selection.top is None:
            sorter.add(_batches(run, run.job.model))
        else:
            _add_top(sorter, run, selection.top)
    except Fim2opbError as error:
        # With a limit, the first few of a partial list would be the wrong few.
        if sorter.size and selection.top is None and selection.limit is None:
            yield from map(step_of, salvaged(sorter.take_all(), error, run))
        raise
    for batch in sorter.take_all():
        run.limits.check()
        yield run.limits.enforce(partial(step_of, batch))


def salvaged(batches: Iterator[T], error: Fim2opbError, run: Run) -> Iterator[T]:
    """What a sort had found when it was stopped. After a limit there is only a moment for that."""
    run.job.notify("The run ended early, so the sorted list has gaps.")
    spare = PATIENCE_SECONDS if isinstance(error, LimitReached) else math.inf
    deadline = time.monotonic() + spare
    for batch in batches:
        yield batch
        if time.monotonic() > deadline:
            return


def _batches(run: Run, model: Model) -> Iterator[Batch]:
    """With items numbered as in the job's own model, whose threshold is the lowest."""
    number = np.searchsorted(run.job.model.origin, model.origin).astype(np.int32)
    for step in run.steps(model):
        items = step.found.items
        yield (
            step.found
            if model is run.job.model
            else Batch(Ragged(items.starts, number[items.values]), step.found.supports)
        )


def _has_at_least(run: Run, model: Model, wanted: int) -> bool:
    with closing(run.steps(model, count_only=True)) as steps:
        for step in steps:
            if (wanted := wanted - step.counted) <= 0:
                return True
    return False


def _add_top(sorter: Sorter, run: Run, wanted: int) -> None:
    """Where a higher threshold only drops results, bisection finds the support of the K-th.
    A border changes with the threshold, and is listed whole."""
    from fim2opb.model.expressions import Condition, size, support

    job = run.job
    if job.model.target.is_border:
        sorter.add(_batches(run, job.model))
        return

    def at(threshold: int, *conditions: Condition) -> Model:
        return run.limits.enforce(lambda: job.prepared(job.problem.model(threshold, *conditions)))

    low, high = job.model.threshold, job.model.database.transactions
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if _has_at_least(run, at(middle), wanted) else (low, middle - 1)
    model = at(low)
    if not _has_at_least(run, model, wanted + _MOST_TIES_LISTED):
        sorter.add(_batches(run, model))
        return
    # The ties may be exponentially many, so take them shortest first.
    sorter.add(_batches(run, at(low + 1)))
    for length in range(1, model.item_count + 1):
        if sorter.size < wanted:
            sorter.add(_batches(run, at(low, support <= low, size == length)))
