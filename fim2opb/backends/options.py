"""Which solver searches, and how."""

from __future__ import annotations

from fim2opb.backends.names import BUILT_IN, plugins
from fim2opb.declarations import (
    COMMON,
    FilePath,
    Options,
    Repeated,
    Scope,
    choice,
    fraction,
    repeated,
    switch,
    text,
    toggle,
)
from fim2opb.errors import UsageError

_STEERS = Scope.WHOLE_LIST | Scope.LISTING
_FILES = Scope.SOME_SOLVERS | Scope.FILES
_POLARITIES = ("auto", "positive", "negative", "none")


def _check_decay(value: object, option: str) -> None:
    if not (isinstance(value, float) and 0.5 <= value < 1):
        raise UsageError(f"{option} must be at least 0.5 and below 1, not {value!r}.")


class TuningOptions(Options, panel="Tuning", scope=Scope.SOME_SOLVERS, is_means=True):
    """What steers a solver's own heuristics."""

    polarity: str | None = choice("The value that the solver tries first for an item.", _POLARITIES)
    transaction_polarity: str | None = choice("The same for a transaction.", _POLARITIES)
    branch_on_items: bool = switch("Decide item variables only.")
    var_decay: float | None = fraction(
        "Decay of variable activity, from 0.5 to below 1.", check=_check_decay
    )
    clause_decay: float | None = fraction("Decay of clause activity.", check=_check_decay)


class SolveOptions(
    TuningOptions, panel="Solver and search", scope=Scope.SOME_SOLVERS, is_means=True
):
    """The solver and its search. An option with no scope needs a solver that takes it."""

    solver: str | None = choice(
        "Default: native. `fim2opb solvers` shows what is installed, and what other packages add.",
        BUILT_IN,
        installed_choices=plugins,
        panel=COMMON,
        scope=Scope.ANYWHERE,
    )
    solver_path: FilePath | None = text("The solver's program or jar.", "PATH")
    solver_command: str | None = text(
        "Any other solver, such as 'mysolver {file}'.", "COMMAND", scope=Scope.ANYWHERE
    )
    solver_dialect: str | None = text(
        "What that solver reads: opb, cnf, positive-literals, extended-header, no-objective.",
        "WORDS",
    )
    solver_arg: Repeated[str] = repeated("Passed on to the solver.", "ARG")
    search: str | None = choice(
        "Default: allsat where the solver can, else cmg.",
        ("allsat", "simple", "lsm", "cmg", "ld"),
        scope=_STEERS,
    )
    blocking: str | None = choice(
        "What keeps a model from coming again. Default: compact where that is sound, else items.",
        ("compact", "subsets", "items", "model"),
        scope=_STEERS | Scope.BLOCKING,
    )
    removal: str | None = choice(
        "How a constraint is made to hold for one search only. Default: the solver's best.",
        ("rewrite", "incremental", "fixed"),
        scope=Scope.LISTING | Scope.BLOCKING,
    )
    faithful: bool = switch(
        "The paper's algorithm as printed: no growing, cubes or reduction.",
        scope=_STEERS | Scope.BLOCKING,
    )
    grow: bool | None = toggle(
        "Grow each model on the data, in place of β-searches. Default: on.",
        scope=_STEERS | Scope.BLOCKING | Scope.SHORTCUT,
    )
    split: bool | None = toggle(
        "Cut the problem into cubes. Default: when it is large.",
        scope=Scope.WHOLE_LIST | Scope.SHORTCUT,
    )
    render_once: bool | None = toggle(
        "Keep the text of a re-fed formula. Default: on.", scope=_FILES
    )
    keep_files: FilePath | None = text(
        "Keep each search's instance and answer here.", "DIR", scope=_FILES
    )
