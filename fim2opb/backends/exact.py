"""Exact, the incremental descendant of RoundingSat, embedded."""

from __future__ import annotations

import time

import numpy as np

from fim2opb.backends.base import LibraryBackend, Solver, SolverCall
from fim2opb.data.ragged import Ints
from fim2opb.model.answers import WrongAnswer
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model

_SLICE_SECONDS = 0.1  # Exact holds the GIL, so limits and Ctrl-C get their turn between slices


class Exact(LibraryBackend):
    name = "exact"
    install = "Run: pip install exact (it is under the AGPL)"
    module = distribution = "exact"
    takes = frozenset({"polarity", "transaction_polarity"})

    def open(self, model: Model) -> Solver:
        return _ExactSolver(self, model)


def _values(literals: list[int]) -> list[tuple[str, int]]:
    return [(str(abs(literal)), int(literal > 0)) for literal in literals]


class _ExactSolver(Solver):
    def __init__(self, backend: Exact, model: Model) -> None:
        import exact

        self._control = backend.control
        self._hints = _values(backend.preferred_literals(model))
        self._solver = exact.Exact([("verbosity", "0")])
        self._names: list[str] = []

    def _declare_variables(self) -> None:
        for variable in range(len(self._names) + 1, self.variables + 1):
            self._names.append(str(variable))
            self._solver.addVariable(self._names[-1])

    def add(self, linear: Linear) -> None:
        self._declare_variables()
        for terms, degree in linear.with_positive_literals():
            self._solver.addConstraint([(weight, str(v)) for weight, v in terms], True, degree)

    def solve(self, call: SolverCall) -> Ints | None:
        self._declare_variables()
        if self._hints:
            self._solver.setSolutionHints(self._hints)
            self._hints = []
        self._solver.clearAssumptions()
        self._solver.setAssumptions(_values(list(call.assumptions)))
        while (state := self._solver.runFull(False, _SLICE_SECONDS)) == "TIMEOUT":
            time.sleep(0.005)
            self._control.check()
        if state in ("UNSAT", "INCONSISTENT"):
            return None
        if state != "SAT":
            raise WrongAnswer(f"answered {state}")
        signs = 2 * np.array(self._solver.getLastSolutionFor(self._names), np.int64) - 1
        literals: Ints = signs * np.arange(1, len(signs) + 1)
        return literals


BACKEND = Exact
