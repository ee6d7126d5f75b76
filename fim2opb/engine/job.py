"""A problem with the means to solve it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from fim2opb.backends.control import Control
from fim2opb.backends.options import SolveOptions
from fim2opb.engine.cubes import Miner
from fim2opb.engine.miners import itemset_miner
from fim2opb.engine.options import RunOptions, SearchOptions
from fim2opb.engine.plan import Plan, make_plan, refuse_overflow
from fim2opb.engine.problem import Problem
from fim2opb.errors import UsageError
from fim2opb.limits import available_cores
from fim2opb.model.model import Model
from fim2opb.model.options import EncodeOptions

Notify = Callable[[str], None]
# Takes the model, the plan, the run's control, and whether only a count is wanted. For a cluster
# it must survive pickling.
MakeMiner = Callable[[Model, Plan, Control, bool], Miner]


class Route(NamedTuple):
    """A query's way to its results: the model to search, how, and by which miner."""

    model: Model
    plan: Plan
    make_miner: MakeMiner = itemset_miner


def plain_route(problem: Problem, options: SearchOptions, notify: Notify) -> Route:
    """Plans the route that lists all the problem's itemsets."""
    model = problem.model()
    plan = make_plan(model, SolveOptions.of(options), EncodeOptions.of(options), notify)
    # A checkpoint's cubes depend on the rows, which earlier releases did not merge.
    return Route(reduced(model, plan, getattr(options, "checkpoint", None) is None), plan)


def reduced(model: Model, plan: Plan, may_condense: bool = False) -> Model:
    """Drops the rare items, and perhaps merges equal rows.

    The native solver counts bits, so it gains from merged rows only where it lowers them, or where
    the rows are so many that they were read as a stream.
    """
    if not plan.encode.reduce:
        return model
    if may_condense:
        model = model.reduced(merge=False).condensed()
    return model.reduced(merge=not plan.is_native or model.pattern_count > 1)


class Job:
    """A problem, its route and the resources: all that a `Run` needs, and it may be run often.

    Making one checks everything that can be checked before the search starts.
    """

    def __init__(
        self, problem: Problem, route: Route, options: SearchOptions, notify: Notify
    ) -> None:
        self.problem, self.notify = problem, notify
        self.model, self.plan, self.make_miner = route
        self.resources = resources = RunOptions.of(options)
        instance = problem.source.instance
        if instance and options.encoding is None and not self.plan.is_native:
            encode = self.plan.encode.replace(encoding=instance.encoding)
            self.plan = self.plan._replace(encode=encode)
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
