"""What `compile` returns."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from fim2opb.declarations import FilePath, Scope
from fim2opb.engine import tuning
from fim2opb.engine.input import Listener, load
from fim2opb.engine.options import ProblemOptions, reading_for
from fim2opb.engine.problem import Problem
from fim2opb.errors import UsageError
from fim2opb.formats.files import INSTANCE_FORMATS, refuse_overwriting
from fim2opb.formats.formula import DEFAULT_CARDINALITY, Dialect
from fim2opb.formats.instance import Instance, write_instance
from fim2opb.instances.options import CompileOptions
from fim2opb.model.options import ObjectiveOptions
from fim2opb.model.size import refuse_if_too_large
from fim2opb.model.utility import spelt_out
from fim2opb.queries.best.route import contrast_problem, with_linear_contrast
from fim2opb.spelling import flag, with_keywords
from fim2opb.targets import target_named
from fim2opb.targets.dual import INFREQUENT


def instance_format(path: FilePath, named: str | None) -> str:
    """The one that is named, or else that of the path's ending, or else "opb"."""
    suffix = os.path.splitext(path)[1].lower().removeprefix(".")
    return named or {"dimacs": "cnf"}.get(suffix, suffix) or "opb"


class Compiled:
    """A problem as a formula, ready for `write`.

    `summary` says how the data was read. `variables` and `constraints` count those of the last
    file that was written.
    """

    def __init__(
        self, problem: Problem, options: CompileOptions, notify: Callable[[str], None]
    ) -> None:
        self._problem = problem
        self.summary = with_keywords(problem.summary())
        self.variables = self.constraints = 0
        model, source = problem.model(), problem.source.instance
        if options.dual and problem.k:
            raise UsageError("`--dual` is for single itemsets. Leave it out for sets of patterns.")
        if options.measure:
            model = with_linear_contrast(model, options.measure)
        if model.objective and options.objective:
            raise UsageError(
                "An instance has one objective, so `--objective lsm` contradicts this one's. "
                "Drop it."
            )
        if model.objective and options.dual:
            raise UsageError(
                "The models of `--dual` are the infrequent itemsets, so its optimum would not be "
                "the target's. Leave it out."
            )
        model = model._replace(target=INFREQUENT if options.dual else problem.target.encoded_as())
        if problem.target.compares_models and not options.dual:
            notify(
                "The models are all frequent itemsets that meet the constraints; `enumerate` "
                "finds the maximal ones."
            )
        encoding = (
            tuning.encoding_for_files(model)
            if options.encoding == "auto"
            else options.encoding or "clausal"
        )
        self._options = options.replace(encoding=encoding)
        # With an objective, so that `enumerate` finds the optimum that any other solver does.
        is_target_named = (
            problem.options.target
            or (source and source.target)
            or model.objective
            or problem.seeks_utility
        )
        self._instance = Instance(
            model.reduced() if options.reduce else model,
            problem.target if is_target_named else None,
            encoding,
            reduced=bool(options.reduce or (source and source.reduced)),
            as_set=bool(problem.k),
        )

    def write(self, path: FilePath, format: str | None = None) -> None:
        """Writes the instance to a file.

        `format` is "opb", "cnf" or "wcnf"; by default the path's ending decides.

        The path "-" is stdout.
        """
        options = self._options
        format = instance_format(path, format)
        if format not in INSTANCE_FORMATS:
            raise UsageError(
                f"An instance is opb, cnf or wcnf, not {format!r}. End the name in one of those, "
                "or pass `--format`."
            )
        if format == "cnf" and self._instance.model.objective:
            raise UsageError(
                "CNF has no objective. Write an .opb or a .wcnf file, or state a bound with "
                "`--where`."
            )
        if format == "wcnf" and not (self._instance.model.objective or options.objective):
            raise UsageError(
                "WCNF is for an objective, and there is none. Give one, as with `--maximize size`, "
                "or write a .cnf file."
            )
        if format != "opb":
            options = options.replace(cardinality=options.cardinality or DEFAULT_CARDINALITY)
            for name in options.given(Scope.OPB):
                if (format, name) not in (("wcnf", "objective"), ("wcnf", "measure")):
                    raise UsageError(
                        f"CNF has no {flag(name)}. Leave it out, or write an .opb file."
                    )
        elif options.cardinality:
            raise UsageError(
                "`--cardinality` is for CNF; OPB states counts directly. Write a .cnf file."
            )
        refuse_overwriting(self._problem.input_files, path)
        refuse_if_too_large(spelt_out(self._instance.model), options)
        dialect = Dialect(cnf=format != "opb", extended_header=options.extended_header)
        formula = write_instance(
            path, self._instance, dialect, options, objective=bool(options.objective)
        )
        self.variables, self.constraints = formula.variables, formula.constraints


def prepare_instance(
    data: Any, options: CompileOptions, listener: Listener
) -> tuple[Problem, Compiled]:
    """Reads the data, and poses the problem that is to be written."""
    if options.dual and options.target and target_named(options.target).is_frequent:
        raise UsageError(
            "With `--dual` the models are the infrequent itemsets, not "
            f"{flag('target', options.target)}. Drop one of the two."
        )
    default_target = "all"
    if options.dual:
        default_target = "minimal-infrequent"
    elif options.k:  # a set's patterns get their target at once: what `patterns` would list
        default_target = "maximal"
    source = load(data, reading_for(options), listener)
    objective = ObjectiveOptions.of(options)
    if options.measure and (objective.given() or options.k or options.dual):
        raise UsageError(
            "`--measure` is the objective for a single frequent itemset, so it contradicts "
            "`--maximize`, `--minimize`, `-k` and `--dual`. Drop one."
        )
    if options.measure:
        problem = contrast_problem(source, ProblemOptions.of(options))
    else:
        problem = Problem(source, ProblemOptions.of(options), default_target, options.k, objective)
    return problem, Compiled(problem, options, listener.notice)
