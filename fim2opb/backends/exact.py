"""Exact, the incremental descendant of RoundingSat, embedded."""

from __future__ import annotations

import os
import time
from collections.abc import Generator, Sequence
from contextlib import closing

from fim2opb.backends.base import BundleSizes, LibraryBackend, Solver, SolverCall
from fim2opb.backends.control import Control
from fim2opb.backends.listing import listed_in_turn
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.formats import opb
from fim2opb.model.answers import WrongAnswer, literals_of
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model

_SLICE_SECONDS = 0.1  # Exact holds the GIL, so limits and Ctrl-C get their turn between slices


class Exact(LibraryBackend):
    """A live solver with cutting planes, which also writes pseudo-Boolean proofs."""

    name = "exact"
    install = "Run: pip install exact (it is under the AGPL)"
    module = distribution = "exact"
    takes = frozenset({"polarity", "transaction_polarity"})
    proof_format = "pbp"
    lists_models = lists_by_blocking = True
    bundle_sizes = BundleSizes(cube=200, call=300)

    def open(self, model: Model) -> Solver:
        return _ExactSolver(self.control, self.preferred_literals(model))

    def refute(self, formula: str, proof: str) -> Ints | None:
        """The proof numbers the constraints as they were added, which is as the file has them."""
        with open(formula) as file:
            linear = Linear.of(opb.parse(file.read(), 1))
        logging = [("proof-log", proof), ("proof-assumptions", "0")]
        with closing(_ExactSolver(self.control, [], logging)) as solver:
            solver.variables = linear.highest_variable
            solver.add(linear)
            answer = solver.solve(SolverCall())
        os.replace(f"{proof}.proof", proof)
        return answer


def _values(literals: list[int]) -> list[tuple[str, int]]:
    return [(str(abs(literal)), int(literal > 0)) for literal in literals]


class _ExactSolver(Solver):
    def __init__(
        self, control: Control, preferred: list[int], options: Sequence[tuple[str, str]] = ()
    ) -> None:
        import exact

        self._control = control
        self._hints = _values(preferred)
        self._solver = exact.Exact([("verbosity", "0"), *options])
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
        self._prepare(list(call.assumptions))
        return literals_of(self._solver.getLastSolutionFor(self._names)) if self._run() else None

    def all_models(self, shown: Ints) -> Generator[Ragged, None, None]:
        variables = shown.tolist()
        names = list(map(str, variables))

        def next_model() -> list[int] | None:
            self._control.check()
            if not self._run():
                return None
            values = self._solver.getLastSolutionFor(names)
            return [v if value else -v for v, value in zip(variables, values, strict=True)]

        self._prepare([])
        return listed_in_turn(next_model, lambda _: self._solver.invalidateLastSol(names))

    def _prepare(self, assumptions: list[int]) -> None:
        self._declare_variables()
        if self._hints:
            self._solver.setSolutionHints(self._hints)
            self._hints = []
        self._solver.clearAssumptions()
        self._solver.setAssumptions(_values(assumptions))

    def _run(self) -> bool:
        """Returns whether there is a model."""
        while (state := self._solver.runFull(False, _SLICE_SECONDS)) == "TIMEOUT":
            time.sleep(0.005)
            self._control.check()
        if state not in ("SAT", "UNSAT", "INCONSISTENT"):
            raise WrongAnswer(f"answered {state}")
        return bool(state == "SAT")

    def close(self) -> None:
        self._solver = None  # which also ends its proof's file


BACKEND = Exact
