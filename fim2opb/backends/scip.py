"""SCIP from PySCIPOpt, embedded. It keeps the model between searches, and learns anew in each."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from fim2opb.backends.base import LibraryBackend, Solver, SolverCall
from fim2opb.backends.control import Control
from fim2opb.data.ragged import Ints
from fim2opb.model.answers import WrongAnswer, literals_of
from fim2opb.model.linear import Linear, Term
from fim2opb.model.model import Model

# SCIP computes in floats, and lets a sum miss its degree by this share. A miss by one must be more.
_TOLERANCE = 1e-8


class Scip(LibraryBackend):
    """The solver SCIP, whose branch and cut is at its best with an objective."""

    name = "scip"
    install = "Run: pip install pyscipopt"
    module = distribution = "pyscipopt"
    optimises = True
    integer_bits = 24  # a tenth of what the tolerance allows

    def version(self) -> str:
        import pyscipopt

        scip = pyscipopt.Model()  # the package has version numbers of its own
        return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"

    def open(self, model: Model) -> Solver:
        return _ScipSolver(self.control)


class _ScipSolver(Solver):
    optimises = takes_weights = True

    def __init__(self, control: Control) -> None:
        import pyscipopt

        self._control, self._library = control, pyscipopt
        self._scip: Any = pyscipopt.Model()
        self._scip.hideOutput()
        self._scip.setParams({"numerics/feastol": _TOLERANCE, "misc/catchctrlc": False})
        self._columns: list[Any] = []

    def _sum(self, terms: Iterable[Term]) -> Any:
        self._columns += (
            self._scip.addVar(vtype="B") for _ in range(len(self._columns), self.variables)
        )
        columns = self._columns
        return self._library.quicksum(
            weight * (columns[literal - 1] if literal > 0 else 1 - columns[-literal - 1])
            for weight, literal in terms
        )

    def add(self, linear: Linear) -> None:
        for terms, degree in linear.saturated():
            self._scip.addCons(self._sum(terms) >= degree)

    def solve(self, call: SolverCall) -> Ints | None:
        scip, held = self._scip, set(call.assumptions)
        assumed = scip.addCons(self._sum((1, literal) for literal in held) >= len(held))
        scip.setObjective(self._sum(call.objective()), "maximize")
        self._control.outcome(scip.optimizeNogil, scip.interruptSolve)
        if (status := scip.getStatus()) not in ("optimal", "infeasible"):
            raise WrongAnswer(f"answered {status}")
        answer = None
        if status == "optimal":
            answer = literals_of([scip.getVal(column) > 0.5 for column in self._columns])
        scip.freeTransform()
        scip.delCons(assumed)
        return answer

    def close(self) -> None:
        self._scip = None


BACKEND = Scip
