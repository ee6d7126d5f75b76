"""What a search may ask of a solver, and what a solver declares about itself."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from typing import ClassVar, NamedTuple

from fim2opb.backends.control import Control
from fim2opb.backends.options import SolveOptions
from fim2opb.data.ragged import Ints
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

    def objective(self) -> list[Term]:
        """The terms whose sum is to be greatest."""
        return list(zip(self.weights or [1] * len(self.maximise), self.maximise, strict=True))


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
        """Iterating gives each constraint as (coefficient, literal) pairs and a degree."""
        raise NotImplementedError

    def solve(self, call: SolverCall) -> Ints | Sequence[int] | None:
        """The true literals of a model. None means unsatisfiable, and nothing else."""
        raise NotImplementedError

    def all_models(self) -> Generator[Ints, None, None]:
        """Only if `Backend.lists_models`."""
        raise NotImplementedError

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
    optimises: ClassVar[bool] = False  # for a library; a program's dialect says it
    takes_bundles: ClassVar[bool] = False  # proves an optimum over many small parts quickly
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
        """Where the solver is. Raises `missing()` if nowhere."""
        raise NotImplementedError

    def version(self) -> str:
        """As the solver itself reports it, for statistics and certificates."""
        raise NotImplementedError

    def open(self, model: Model) -> Solver:
        """An empty solver; the model is there to be looked at, for polarities."""
        raise NotImplementedError

    def refute(self, formula: str, proof: str) -> Ints | Sequence[int] | None:
        """Solves a file, as `Solver.solve`. If it has no model, `proof` is a file that shows it."""
        raise NotImplementedError

    def close(self) -> None:
        """Ends any process that is kept between models."""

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

    def locate(self) -> str:
        from importlib.util import find_spec

        if find_spec(self.module) is None:
            raise self.missing()
        return f"the Python package {self.distribution}"

    def version(self) -> str:
        from importlib.metadata import version

        return version(self.distribution)
