"""The one place that picks solver, search and encoding, or says why there is no route."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from fim2opb import compiled
from fim2opb.backends.base import Backend
from fim2opb.backends.names import COMMAND
from fim2opb.backends.options import SolveOptions, TuningOptions
from fim2opb.backends.registry import backend_class, solvers_that
from fim2opb.declarations import Scope
from fim2opb.engine import tuning
from fim2opb.errors import UsageError
from fim2opb.model.model import Model
from fim2opb.model.options import EncodeOptions
from fim2opb.model.target import SplittableTarget
from fim2opb.search.blocking import blocks_subsets
from fim2opb.spelling import flag


class Plan(NamedTuple):
    """How a model is to be solved: the options, with every default filled in."""

    solve: SolveOptions
    encode: EncodeOptions
    border_blocking: str | None = None  # for the dual's first half
    one_piece_because: str | None = None  # why the search cannot be cut into cubes
    split_eagerly: bool = False
    bundles: bool = False  # whether many cubes share a call
    is_default_search: bool = False  # whether the user named neither search nor blocking

    @property
    def is_native(self) -> bool:
        return self.solve.solver == "native"

    @property
    def backend(self) -> type[Backend]:
        return backend_class(str(self.solve.solver))


def make_plan(
    model: Model, solve: SolveOptions, encode: EncodeOptions, notify: Callable[[str], None]
) -> Plan:
    """Raises `UsageError` for options that the solver, or the model, cannot work with."""
    given = partial(_given, solve, encode)
    wants_blocking = [name for name, value in given(Scope.BLOCKING).items() if value]
    name = choose_solver(solve, bool(wants_blocking), notify)
    backend = backend_class(name)
    specific = given(Scope.SOME_SOLVERS)
    _refuse_foreign_options(backend, specific)
    can_bundle = _can_bundle(model, solve, encode, backend)
    steers = given(Scope.FILES) or specific.keys() & TuningOptions.declared.keys()
    search = _choose_search(model, solve, backend, wants_blocking, can_bundle and not steers)
    is_default_search = solve.search is None and solve.blocking is None
    solve = solve.replace(solver=name, search=search)
    if solve.faithful:
        for option, is_on in given(Scope.SHORTCUT).items():
            if is_on:
                raise UsageError(
                    f"`--faithful` runs the paper's algorithm, which has no {flag(option)}. Drop "
                    "one of the two."
                )
        solve = solve.replace(grow=False, split=False)
        encode = encode.replace(reduce=False, encoding=encode.encoding or "clausal")
    encode = encode.replace(reduce=encode.reduce is not False)

    if name == "native":
        for option in given(Scope.FORMULA):
            notify(f"{flag(option)} has no effect on the native solver, which needs no formula.")
        if solve.split is False:
            raise UsageError(
                "The native solver always works in cubes. Use `--jobs 1`, or `--solver pysat` "
                "`--no-split`."
            )
        return Plan(solve, encode)

    border_blocking = solve.blocking or "compact"
    if search != "allsat":
        solve = solve.replace(blocking=_choose_blocking(model, solve, encode.dual))
        encode = encode.replace(dual=encode.dual or not model.target.is_frequent)
    if solve.grow and (search not in ("simple", "cmg") or not blocks_subsets(solve.blocking)):
        raise UsageError(
            "`--grow` needs `--search cmg or simple`, and `--blocking compact or subsets`."
        )
    solve = solve.replace(
        removal=_choose_removal(solve, backend, specific), grow=solve.grow is not False
    )
    if search == "lsm" and name == "minisatp" and "transaction_polarity" in specific:
        raise UsageError(
            "MiniSat+ takes polarities from the objective, and that of lsm has items only. "
            "Use `--search cmg`, or drop `--transaction-polarity`."
        )
    because = _why_in_one_piece(model, solve)
    if because and solve.split:
        raise UsageError(
            f"`--split` cannot work: {because}. Leave it out, or use the native solver."
        )
    split_eagerly = bool(solve.split)
    solve, encode = tuning.resolve(model, solve.replace(split=not because), encode, backend)
    bundles = can_bundle and (search == "allsat" or _suits_rounds(model, solve, backend))
    return Plan(solve, encode, border_blocking, because, split_eagerly, bundles, is_default_search)


def _can_bundle(
    model: Model, solve: SolveOptions, encode: EncodeOptions, backend: type[Backend]
) -> bool:
    """Whether the compiled cutter can make leaves of the model, and the solver gains by them."""
    return (
        compiled.AVAILABLE
        and backend.bundle_sizes is not None
        and not (solve.faithful or _why_in_one_piece(model, solve))
        and not (encode.dual or encode.reduce is False)
        and not (model.speaks_of_utility or model.objective)
    )


def _suits_rounds(model: Model, solve: SolveOptions, backend: type[Backend]) -> bool:
    """Whether a blocking search is a plain one, with no option that is meant for single calls."""
    usual = _choose_blocking(model, solve.replace(blocking=None), dual=False)
    return (
        not backend.lists_models
        and (solve.blocking, solve.removal) == (usual, "rewrite")
        and (solve.search != "ld" or model.target.is_border)
        and (solve.polarity, solve.transaction_polarity) == ("none", "none")
        and bool(solve.grow)
        and (solve.solver_arg, solve.render_once) == ((), None)
    )


def _given(solve: SolveOptions, encode: EncodeOptions, scope: Scope) -> dict[str, object]:
    """Lists the given options of a scope, without those that only spell out the default."""
    return {
        name: value
        for name, value in (solve.given(scope) | encode.given(scope)).items()
        if value != "auto" and not (name.endswith("polarity") and value == "none")
    }


def choose_solver(solve: SolveOptions, wants_blocking: bool, notify: Callable[[str], None]) -> str:
    """The one that is named; else the native one, where it can do what is asked."""
    if solve.solver_command is not None:
        if solve.solver:
            raise UsageError(
                "`--solver` and `--solver-command` both name the solver. Drop one of the two."
            )
        return COMMAND
    if solve.solver:
        return solve.solver
    if solve.search not in (None, "allsat") or wants_blocking:
        return "pysat"
    if not compiled.AVAILABLE:
        notify(
            "This install has no native solver, for lack of a C++ compiler. Using pysat, which "
            "is far slower."
        )
        return "pysat"
    return "native"


def _refuse_foreign_options(backend: type[Backend], given: dict[str, object]) -> None:
    foreign = [name for name in given if name not in backend.takes]
    if foreign:
        able = solvers_that(lambda other: foreign[0] in other.takes)
        remedy = flag("solver", " or ".join(able)) if able else flag("solver_command")
        raise UsageError(
            f"The solver {backend.name} has no {flag(foreign[0])}. Leave it out, or use {remedy}."
        )


def refuse_overflow(model: Model, backend: type[Backend]) -> None:
    """Refuses a model whose sums the solver cannot hold.

    Else it would fail only on the first cube with such a sum.
    """
    if backend.integer_bits >= 64:
        return
    from fim2opb.model.utility import spelt_out

    model = spelt_out(model)
    # A row's weight counts twice in the frequency constraints, which have the threshold too.
    database, _ = model.database.with_small_weights(model.threshold)
    greatest = max(model.linear.greatest_number(), 2 * database.transactions)
    if model.objective:
        greatest = max(greatest, int(model.objective.row.coefficients.sum()))
    bits = greatest.bit_length() + 1
    if bits > backend.integer_bits:
        able = solvers_that(lambda other: other.integer_bits >= bits)
        raise UsageError(
            f"The solver {backend.name} adds in {backend.integer_bits} bits, and a constraint's "
            f"numbers add up to {greatest:,}. Round them, or use `--solver {' or '.join(able)}`."
        )


def _choose_search(
    model: Model,
    solve: SolveOptions,
    backend: type[Backend],
    wants_blocking: list[str],
    has_small_cubes: bool,
) -> str:
    blocking_default = "simple" if model.pattern_count > 1 else "cmg"
    lists_well = backend.lists_models and (has_small_cubes or not backend.lists_by_blocking)
    search = solve.search or ("allsat" if lists_well and not wants_blocking else blocking_default)
    if search != "allsat" and not (backend.live or backend.refed):
        asked = f"`--search {search}`" if solve.search else flag(wants_blocking[0])
        raise UsageError(
            f"The native solver lists all models with no blocking clauses, so it has no {asked}. "
            "Use `--solver pysat`."
        )
    if search == "allsat" and not backend.lists_models:
        raise UsageError(
            f"The solver {backend.name} cannot list all models. Use `--search cmg`, or "
            "`--solver native or clasp`."
        )
    if search == "allsat" and wants_blocking:
        raise UsageError(
            f"`--search allsat` blocks nothing, so it has no {flag(wants_blocking[0])}. Use "
            "`--search cmg`."
        )
    return search


def _choose_blocking(model: Model, solve: SolveOptions, dual: bool) -> str:
    """Picks the kind of blocking clause.

    Blocking subsets skips models, which is sound only if they are unwanted or can be rebuilt.
    """
    selective = model.pattern_count > 1 or (model.is_constrained and not model.target.is_border)
    if model.pattern_count > 1 and dual:
        raise UsageError("`--dual` is for single itemsets. Leave it out for sets of patterns.")
    if selective and blocks_subsets(solve.blocking):
        raise UsageError(
            f"`--blocking {solve.blocking}` skips subsets unseen, so it cannot tell which meet the "
            "constraints. Use `--blocking items`."
        )
    by_items = selective or (
        model.target.prefers_item_blocking and not dual and solve.removal != "fixed"
    )
    return solve.blocking or ("items" if by_items else "compact")


def _choose_removal(solve: SolveOptions, backend: type[Backend], given: dict[str, object]) -> str:
    needs_files = [flag(option) for option in solve.given(Scope.FILES)]
    removal = solve.removal or ("incremental" if backend.live and not needs_files else "rewrite")
    if removal == "rewrite" and not backend.refed:
        raise UsageError(
            f"The solver {backend.name} is live, and has no file to rewrite. Use "
            "`--removal incremental or fixed`."
        )
    if removal == "fixed" and solve.blocking != "compact":
        raise UsageError(
            f"`--removal fixed` works on hitting sets of compact clauses, and this run blocks by "
            f"{solve.blocking}. Use `--removal incremental`."
        )
    if backend.live and removal != "rewrite" and needs_files:
        raise UsageError(
            f"Live {backend.name} reads no files, so it has no {needs_files[0]}. Use "
            "`--removal rewrite`."
        )
    live_only = sorted(backend.live_tuning & given.keys())
    if live_only and removal == "rewrite":
        raise UsageError(
            f"Re-fed {backend.name} has no {flag(live_only[0])}. Use `--removal incremental`."
        )
    return removal


def _why_in_one_piece(model: Model, solve: SolveOptions) -> str | None:
    if solve.split is False:
        return "`--faithful` does not split" if solve.faithful else "`--no-split` was given"
    if solve.search == "lsm":
        return "lsm orders the whole list by size"
    if model.pattern_count > 1:
        return "this solver's cubes are of single itemsets"
    if not isinstance(model.target, SplittableTarget):
        return f"this solver cannot decide {model.target.name} within one cube"
    return None
