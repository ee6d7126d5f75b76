"""The problem of contrast, and the route for a search that wants only the best results."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from fim2opb.backends.control import Control
from fim2opb.backends.options import SolveOptions
from fim2opb.declarations import (
    Scope,
)
from fim2opb.engine.axes import suits_histograms
from fim2opb.engine.cubes import Miner
from fim2opb.engine.input import Input
from fim2opb.engine.job import Notify, Route, reduced
from fim2opb.engine.options import ProblemOptions, SearchOptions
from fim2opb.engine.plan import Plan, choose_solver, make_plan
from fim2opb.engine.problem import Problem, refuse_utility
from fim2opb.errors import UsageError
from fim2opb.model.model import Model
from fim2opb.model.objective import Objective
from fim2opb.model.options import EncodeOptions
from fim2opb.queries.best.leaders import Goal
from fim2opb.queries.best.native_optimiser import NativeOptimiser
from fim2opb.queries.best.options import LINEAR_CONTRAST, NOT_LINEAR


def route_to_best(problem: Problem, goal: Goal, options: SearchOptions, notify: Notify) -> Route:
    """Plans the search for the best: native branch and bound, or one optimum after another."""
    model, solve, encode = problem.model(), SolveOptions.of(options), EncodeOptions.of(options)
    unused = "is for listing all results, and this run looks for the best. Leave it out."
    options.refuse(Scope.WHOLE_LIST, unused)
    if solve.removal == "fixed":
        raise UsageError(f"`--removal fixed` {unused}")
    if (solver := choose_solver(solve, wants_blocking=False, notify=notify)) == "native":
        plan = make_plan(model, solve, encode, notify)
        model = reduced(model, plan)
        if goal.measure and suits_histograms(
            model, options.max_size, options.include, is_contrast=True
        ):
            goal = goal._replace(scanned_size=options.max_size)
        return Route(model, plan, partial(_optimiser, goal))
    named = None if solve.solver_command else solver
    solve = solve.replace(solver=named, search="simple", blocking="items", split=False)
    if encode.encoding in (None, "auto"):
        encode = encode.replace(encoding="clausal")  # time goes into searching, and not reading
    plan = make_plan(model, solve, encode, notify)
    plan = plan._replace(
        encode=plan.encode.replace(dual=False),
        one_piece_because="each optimum is sought among what the one before has left",
    )
    model = with_linear_contrast(model, goal.measure) if goal.measure else model
    return Route(reduced(model, plan), plan, partial(_optimiser, goal))


def _optimiser(goal: Goal, model: Model, plan: Plan, control: Control, count_only: bool) -> Miner:
    if plan.is_native:
        return NativeOptimiser(model, goal, control)
    from fim2opb.queries.best.solver_optimiser import SolverOptimiser

    return SolverOptimiser(model, plan, goal, control)


def with_linear_contrast(model: Model, measure: str) -> Model:
    """Gives the model the objective (p·N − n·P) / m², for p of P positives and n of N covered."""
    if measure != LINEAR_CONTRAST:
        raise UsageError(NOT_LINEAR[measure])
    database = model.database
    assert database.positive is not None
    positives, total = database.positives, database.transactions
    rows = zip(database.weights.tolist(), database.positive.tolist(), strict=True)
    weights = [weight * (total * is_positive - positives) for weight, is_positive in rows]
    terms = zip(weights, model.row_variables().tolist(), strict=True)
    return model._replace(objective=Objective.of(terms, Fraction(1, total**2)))


def contrast_problem(source: Input, options: ProblemOptions) -> Problem:
    """All itemsets, at any support unless one is given."""
    refuse_utility(source, options, "Contrast has")
    if source.reading.database.positive is None:
        remedy = "Compile the data again with" if source.instance else "Name its column with"
        raise UsageError(f"Contrast needs a class. {remedy} `--class-col COLUMN`.")
    if source.instance and source.instance.as_set:
        raise UsageError(
            "This instance holds sets of patterns, and not single ones. Give the data."
        )
    if options.min_support is None and not source.instance:
        options = options.replace(min_support=1)
    return Problem(source, options, "all")
