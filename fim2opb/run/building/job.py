"""A problem with the means to solve it."""

from __future__ import annotations

import os
from collections.abc import Callable

from fim2opb.backends.control import Control
from fim2opb.backends.options import SolveOptions
from fim2opb.errors import UsageError
from fim2opb.model.model import Model
from fim2opb.model.options import EncodeOptions
from fim2opb.run.building.problem import Problem
from fim2opb.run.options import RunOptions
from fim2opb.search.plan import make_plan, refuse_overflow


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
                encode=self.plan.encode.replace(encoding=instance.encoding)
            )
        self.model = self.prepared(model)
        refuse_overflow(self.model, self.plan.backend)
        self.jobs = 1 if self.plan.one_piece_because else resources.jobs or available_cores()
        if resources.scheduler is not None and resources.jobs is not None:
            raise UsageError(
                "With `--scheduler` the cluster's threads do the work. Leave `--jobs` out."
            )
        if self.plan.one_piece_because and (resources.scheduler or (resources.jobs or 1) > 1):
            notify(f"One solver does all the work, since {self.plan.one_piece_because}.")
        if resources.scheduler and resources.memory_limit is not None:
            notify(
                "`--memory-limit` holds for this process. Limit workers with "
                "`dask worker --memory-limit`."
            )
        self.backend = self.plan.backend(self.plan.solve, self.plan.encode, Control())
        if resources.scheduler is None:
            self.backend.locate()

    def prepared(self, model: Model) -> Model:
        """The native solver counts bits, so it gains from merged rows only where it lowers them."""
        merge = not self.plan.is_native or model.pattern_count > 1
        return model.reduced(merge) if self.plan.encode.reduce else model
