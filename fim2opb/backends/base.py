"""What a search may ask of a solver, and what a solver declares about itself."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import ClassVar, NamedTuple

import numpy as np

from fim2opb.backends.clock import SOLVER_CLOCK
from fim2opb.backends.control import Control
from fim2opb.backends.listing import listed_in_turn
from fim2opb.backends.options import SolveOptions
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.errors import SolverError
from fim2opb.model.linear import NO_CONSTRAINTS, Linear, Term
from fim2opb.model.model import Model
from fim2opb.model.options import EncodeOptions


class SolverCall(NamedTuple):
    """What holds for one call of a solver only."""

    assumptions: Sequence[int] = ()
    temporary: Linear = NO_CONSTRAINTS  # only for solvers that are re-fed
    maximise: Sequence[int] = ()  # literals; only if `Solver.optimises`
    weights: Sequence[int] = ()  # one for each of those, and only if `Solver.takes_weights`
    is_bundle: bool = False  # the formula is many small ones, and the objective has their selectors

    def objective(self) -> list[Term]:
        """The terms whose sum is to be greatest."""
        return list(zip(self.weights or [1] * len(self.maximise), self.maximise, strict=True))


class BundleSizes(NamedTuple):
    """How much a solver is best given, in cells: a cube's distinct rows times its free items."""

    cube: int
    call: int  # of all the cubes that share one


class Solver:
    """One model, loaded. Answers are arrays of literals, and are checked by the caller."""

    optimises = False
    takes_weights = False
    variables = 0  # the highest in use

    def new_variables(self, count: int) -> list[int]:
        """Numbers so many that no constraint has used yet."""
        self.variables += count
        return list(range(self.variables - count + 1, self.variables + 1))

    def add(self, linear: Linear) -> None:
        """Adds constraints for good.

        Iterating gives each constraint as (coefficient, literal) pairs and a degree.
        """
        raise NotImplementedError

    def solve(self, call: SolverCall) -> Ints | Sequence[int] | None:
        """The true literals of a model. None means unsatisfiable, and nothing else."""
        raise NotImplementedError

    def separate(self, parts: Ints) -> bool:
        """Tells the solver, before any constraint, which independent part each variable is in.

        No constraint will span two parts. Returns whether `all_models` will take them one by one.
        """
        return False

    def all_models(self, shown: Ints) -> Generator[Ragged, None, None]:
        """Lists all models, some at a time; unless a subclass does better, by blocking each.

        A model has its true variables among `shown`, and perhaps other true literals.
        """

        def next_model() -> list[int] | None:
            if (answer := self.solve(SolverCall())) is None:
                return None
            literals: list[int] = np.where(np.isin(shown, answer), shown, -shown).tolist()
            return literals

        return listed_in_turn(next_model, lambda clause: self.add(Linear.clauses([clause])))

    def transcript(self) -> str:
        """The solver's last words, for an error message."""
        return ""

    def close(self) -> None:
        """Frees what the solver holds. It is called once, however the search ends."""


class Backend:
    """A solver program or library. One instance serves all the threads of a run."""

    name: ClassVar[str]
    install: ClassVar[str] = "Install it."  # follows "... is not installed."
    live: ClassVar[bool] = False  # keeps what it learned between searches
    refed: ClassVar[bool] = False  # is given a whole file for each search
    lists_models: ClassVar[bool] = False
    lists_by_blocking: ClassVar[bool] = False  # one model after another, so only small cubes pay
    optimises: ClassVar[bool] = False  # for a library; a program's dialect says it
    # Set if it does well with many small cubes in one call, which it lists or else optimises over.
    bundle_sizes: ClassVar[BundleSizes | None] = None
    starts_slowly: ClassVar[bool] = False
    proof_format: ClassVar[str | None] = None  # "drat" of a CNF file, or "pbp" of an OPB file
    integer_bits: ClassVar[int] = 64  # of its signed sums
    takes: ClassVar[frozenset[str]] = frozenset()  # its options of `Scope.SOME_SOLVERS`
    live_tuning: ClassVar[frozenset[str]] = frozenset()  # those of them that it lacks when re-fed

    def __init__(self, options: SolveOptions, encode: EncodeOptions, control: Control) -> None:
        self.options = options
        self.encode = encode
        self.control = control

    def locate(self) -> str:
        """Finds the solver, and returns where it is. Raises `missing()` if it is nowhere."""
        raise NotImplementedError

    def version(self) -> str:
        """Gives the version as the solver itself reports it, for statistics and certificates."""
        raise NotImplementedError

    def open(self, model: Model) -> Solver:
        """An empty solver; the model is there to be looked at, for polarities."""
        raise NotImplementedError

    def refute(self, formula: str, proof: str) -> Ints | Sequence[int] | None:
        """Solves a file, as `Solver.solve`. If it has no model, `proof` is a file that shows it."""
        raise NotImplementedError

    def close(self) -> None:
        """Ends any process that is kept between models."""

    def timing(self) -> AbstractContextManager[None]:
        """Counts a call of the solver as its time. For a program, `Process` counts the waiting."""
        return nullcontext()

    def missing(self) -> SolverError:
        """The error for a solver that is not installed, with `install` as its remedy."""
        return SolverError(f"The solver {self.name} is not installed. {self.install}")

    def preferred_literals(self, model: Model) -> list[int]:
        """The polarities asked for, as literals."""
        signs = {"positive": 1, "negative": -1}
        literals: list[int] = []
        if sign := signs.get(self.options.polarity or ""):
            literals += (sign * model.shown_variables()).tolist()
        if sign := signs.get(self.options.transaction_polarity or ""):
            for pattern in range(model.pattern_count):
                literals += (sign * model.row_variables(pattern)).tolist()
        return literals


class LibraryBackend(Backend):
    """A solver that is a Python package."""

    live = True
    module: ClassVar[str]
    distribution: ClassVar[str]

    def timing(self) -> AbstractContextManager[None]:
        return SOLVER_CLOCK

    def locate(self) -> str:
        from importlib.util import find_spec

        if find_spec(self.module) is None:
            raise self.missing()
        return f"the Python package {self.distribution}"

    def version(self) -> str:
        from importlib.metadata import version

        return version(self.distribution)
