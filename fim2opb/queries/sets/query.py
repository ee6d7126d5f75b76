"""Sets of K patterns that together meet a constraint."""

from __future__ import annotations

from functools import partial
from typing import Any

from fim2opb.backends.control import Control
from fim2opb.backends.options import SolveOptions
from fim2opb.declarations import (
    FilePath,
    Scope,
)
from fim2opb.engine.cubes import Miner
from fim2opb.engine.job import Route
from fim2opb.engine.options import ProblemOptions
from fim2opb.engine.plan import Plan, make_plan
from fim2opb.engine.problem import Problem, finished
from fim2opb.engine.run import Run
from fim2opb.errors import UsageError
from fim2opb.model.encoder import constrain
from fim2opb.model.model import Model
from fim2opb.model.options import EncodeOptions, ObjectiveOptions
from fim2opb.output.formats import HtmlReport
from fim2opb.output.writer import Writer
from fim2opb.quantities import plural
from fim2opb.queries.itemsets.presentation import ItemsetPresentation
from fim2opb.queries.itemsets.query import ItemsetQuery
from fim2opb.queries.query import Presentation
from fim2opb.queries.sets.combination import of_any_one_pattern, requirements, without_classes
from fim2opb.queries.sets.combiner import Combination, Combiner, list_patterns
from fim2opb.queries.sets.options import NO_REPORT, SetOptions
from fim2opb.queries.sets.presentation import SetPresentation

_COMBINING = "combine"  # as checkpoints call that search


class SetQuery(ItemsetQuery):
    """The native solver lists single patterns and combines them. Others solve one large model."""

    _is_combined = False

    def pose(self) -> Problem:
        options, objective = self.options, ObjectiveOptions.of(self.options)
        problem = Problem(
            self.source, ProblemOptions.of(options), k=SetOptions.of(options).k, objective=objective
        )
        if not problem.k:
            raise UsageError("`-k` must be a whole number from 1.")
        if self.listing.given(Scope.SINGLE):
            raise UsageError(
                "`--sort` and `--top` order single itemsets. Use `--limit` for sets of patterns."
            )
        return problem

    def route(self) -> Route:
        combining = self._combining_route() if self._may_combine() else None
        self._is_combined = combining is not None
        return combining or super().route()

    def _may_combine(self) -> bool:
        """A search that a checkpoint began on lowered clauses must end on them."""
        if self.problem.k == 1 or self.source.instance:
            return False
        from fim2opb.engine.checkpoint import stored_field

        folder = self.listing.checkpoint
        return folder is None or stored_field(folder, "search") in (None, _COMBINING)

    def _combining_route(self) -> Route | None:
        """Plans to list single patterns and combine them.

        Returns None if the solver is another, or they cannot be listed first.
        """
        model, options = self.problem.unconstrained(), self.options
        plan = make_plan(model, SolveOptions.of(options), EncodeOptions.of(options), self.notify)
        if not (plan.is_native and plan.encode.reduce):
            return None
        constraints, count = self.problem.constraints(model), model.pattern_count
        assert constraints
        if (joint := without_classes(constraints.formula, count)) is None:
            return None
        wanted = requirements(model, constraints._replace(formula=joint))
        single = Model.of(model.database, model.threshold, model.target)
        own = constraints._replace(formula=of_any_one_pattern(constraints.formula, count))
        single = finished(constrain(single, own)).reduced(merge=False)
        if (patterns := list_patterns(single, count)) is None:
            return None
        make_miner = partial(_combiner, Combination(patterns, wanted))
        return Route(
            Model.of(single.database, model.threshold, model.target, count), plan, make_miner
        )

    def present(self) -> Presentation:
        self.noun = self.short_noun = "set"
        single = ItemsetPresentation(self.shown_database(), self.listing.transactions)
        return SetPresentation(single, self.job.model.pattern_count)

    def writer(self, path: FilePath, format: str | None) -> Writer:
        if isinstance(writer := super().writer(path, format), HtmlReport):
            raise UsageError(NO_REPORT)
        return writer

    def identity(self) -> dict[str, Any]:
        return super().identity() | ({"search": _COMBINING} if self._is_combined else {})

    def counts(self, run: Run) -> dict[str, int]:
        return super().counts(run) | {"sets": run.results}

    def amount(self, count: int) -> str:
        patterns = plural(self.job.model.pattern_count, f"{self.problem.target.adjective} pattern")
        return f"{plural(count, 'set')} of {patterns}"

    def how_to_get_fewer(self) -> str:
        return "and `--limit N` some. Or tighten `--where`."


def _combiner(
    combination: Combination, model: Model, plan: Plan, control: Control, count_only: bool
) -> Miner:
    return Combiner(model, combination, count_only)
