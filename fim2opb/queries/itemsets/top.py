"""`--top`: finds the support of the K-th itemset, so that few others are listed."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing

import numpy as np

from fim2opb.data.ragged import Ragged
from fim2opb.engine.cubes import Step
from fim2opb.engine.job import reduced
from fim2opb.engine.run import Run
from fim2opb.model.model import Model

_MOST_TIES_LISTED = 200_000


def steps_for_top(run: Run, wanted: int) -> Generator[Step, None, None]:
    """Yields steps that hold the `wanted` most frequent itemsets, in any order.

    Where a higher threshold only drops results, bisection finds it. A border changes with the
    threshold, and is listed whole.
    """
    from fim2opb.model.expressions import Condition, size, support

    job = run.job
    if job.model.target.is_border:
        yield from run.steps()
        return

    def at(threshold: int, *more: Condition) -> Model:
        return run.limits.enforce(
            lambda: reduced(job.problem.model(threshold, *more), job.plan, may_condense=True)
        )

    low, high = job.model.threshold, job.model.database.transactions
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if _has_at_least(run, at(middle), wanted) else (low, middle - 1)
    model = at(low)
    if not _has_at_least(run, model, wanted + _MOST_TIES_LISTED):
        yield from _renumbered_steps(run, model)
        return
    # The ties may be exponentially many, so take them shortest first.
    for length in range(model.item_count + 1):
        if wanted > 0:
            part = at(low, support <= low, size == length) if length else at(low + 1)
            for step in _renumbered_steps(run, part):
                wanted -= step.counted
                yield step


def _renumbered_steps(run: Run, model: Model) -> Iterator[Step]:
    """Yields a model's steps, with items numbered as in the job's own model."""
    number = np.searchsorted(run.job.model.origin, model.origin).astype(np.int32)
    for step in run.steps(model):
        items = Ragged(step.found.items.starts, number[step.found.items.values])
        yield step._replace(found=step.found._replace(items=items))


def _has_at_least(run: Run, model: Model, wanted: int) -> bool:
    with closing(run.steps(model, keeps=False)) as steps:
        for step in steps:
            if (wanted := wanted - step.counted) <= 0:
                return True
    return False
