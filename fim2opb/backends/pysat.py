"""PySAT's Minicard, embedded. It counts natively, and takes a weight as a repeated literal."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

import numpy as np

from fim2opb import system
from fim2opb.backends.base import BundleSizes, LibraryBackend, Solver, SolverCall
from fim2opb.backends.control import Stopped
from fim2opb.backends.listing import listed_in_turn
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.errors import SolverError
from fim2opb.model.cnf import CnfEncoder
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model

_MOST_REPEATS = 200_000  # in one constraint; heavier ones become clauses


class PySat(LibraryBackend):
    """A live solver that every install has."""

    name = "pysat"
    install = "Run: pip install python-sat"
    module, distribution = "pysat", "python-sat"
    takes = frozenset({"polarity", "transaction_polarity", "cardinality"})
    proof_format = "drat"
    lists_models = lists_by_blocking = True
    bundle_sizes = BundleSizes(cube=300, call=500)

    def open(self, model: Model) -> Solver:
        return _Minicard(self, model)

    def refute(self, formula: str, proof: str) -> list[int] | None:
        """Solves with proof logging, and returns a model or None.

        It uses Glucose, since Minicard logs no proof and PySAT's CaDiCaL cannot be interrupted.
        """
        with _glucose_with_proof() as solver, open(formula, "rb") as file:
            for line in (line for line in file if not line.startswith((b"c", b"p"))):
                self.control.check()
                solver.add_clause([int(word) for word in line.split()[:-1]])
            with self.control.interruptible(solver.interrupt):
                satisfiable = solver.solve_limited(expect_interrupt=True)
            if satisfiable is None:
                raise Stopped
            if satisfiable:
                literals: list[int] = solver.get_model()
                return literals
            steps = solver.get_proof() or []
        with open(proof, "w", newline="") as log:
            # Where propagation alone refutes, the empty clause is missing.
            log.writelines(f"{step}\n" for step in steps + ["0"] * (steps[-1:] != ["0"]))
        return None


def _glucose_with_proof() -> Any:
    """Starts Glucose. For each proof PySAT opens a C stream, which it never gives back."""
    import pysolvers
    from pysat.solvers import Glucose42

    system.allow_many_c_streams()
    try:
        return Glucose42(with_proof=True)
    except pysolvers.error:
        raise SolverError(
            "PySAT cannot open another proof: on Windows it can write about "
            f"{system.MOST_C_STREAMS_ON_WINDOWS:,} in one process. Try `--solver cadical`, or "
            "`--no-split` for a single proof."
        ) from None


class _Minicard(Solver):
    def __init__(self, backend: PySat, model: Model) -> None:
        from pysat.solvers import Minicard

        self._backend = backend
        self._preferred = backend.preferred_literals(model)
        self._solver = Minicard()

    def add(self, linear: Linear) -> None:
        clauses, others = linear.split_clauses()
        self._solver.append_formula(clauses.tolist())
        cardinality = self._backend.encode.cardinality
        for terms, degree in others:
            self._backend.control.check()
            total = sum(weight for weight, _ in terms)
            # Minicard does not propagate towards a repeated literal. Where a row is that literal
            # or else all the others, as in compact coverage, it would search blindly.
            is_implication = total == 2 * degree and any(weight == degree for weight, _ in terms)
            # Repeats cost it quadratic time, so heavy weights go to the encoder's adders.
            row = Linear.of([(terms, degree)])
            can_repeat = degree <= total <= _MOST_REPEATS and not row.has_heavy_weights()
            if cardinality or is_implication or not can_repeat:
                encoder = CnfEncoder(self.variables, cardinality or "totalizer")
                for part in encoder.encode(row):
                    self._backend.control.check()
                    self._solver.append_formula(part.tolist())
                self.variables = encoder.variables
            else:
                self._solver.add_atmost(
                    [-lit for weight, lit in terms for _ in range(weight)], total - degree
                )

    def solve(self, call: SolverCall) -> Ints | None:
        with self._backend.control.interruptible(self._solver.interrupt):
            model = self._model(list(call.assumptions))
        return None if model is None else np.array(model, np.int64)

    def all_models(self, shown: Ints) -> Generator[Ragged, None, None]:
        places = (shown - 1).tolist()

        def next_model() -> list[int] | None:
            self._backend.control.check()
            model = self._model([])
            return model and [model[place] for place in places]

        self._solver.add_clause([self.variables, -self.variables])  # so that it knows them all
        with self._backend.control.interruptible(self._solver.interrupt):
            yield from listed_in_turn(next_model, self._solver.add_clause)

    def _model(self, assumptions: list[int]) -> list[int] | None:
        if self._preferred:
            self._solver.set_phases(
                self._preferred
            )  # each time, since phase saving overwrites them
        satisfiable = self._solver.solve_limited(assumptions, expect_interrupt=True)
        if satisfiable is None:
            raise Stopped
        model: list[int] | None = self._solver.get_model() if satisfiable else None
        return model

    def close(self) -> None:
        self._solver.delete()


BACKEND = PySat
