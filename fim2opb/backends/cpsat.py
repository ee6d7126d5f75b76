"""CP-SAT from OR-Tools, embedded. It keeps the model between searches, and learns anew in each."""

from __future__ import annotations

from collections.abc import Generator
from queue import Empty, SimpleQueue
from threading import Semaphore
from typing import Any

from fim2opb.backends.base import BundleSizes, LibraryBackend, Solver, SolverCall
from fim2opb.backends.control import Control, in_background
from fim2opb.backends.listing import Gathered
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.limits import POLL_SECONDS
from fim2opb.model.answers import WrongAnswer, literals_of
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model

_MOST_WAITING_BATCHES = 4


class CpSat(LibraryBackend):
    """Lists all models in one call, and optimises. Its integers have 62 bits, and ours 60."""

    name = "cpsat"
    install = "Run: pip install ortools"
    module = distribution = "ortools"
    lists_models = optimises = starts_slowly = True
    bundle_sizes = BundleSizes(cube=1_000, call=1_000)

    def open(self, model: Model) -> Solver:
        return _CpSatSolver(self.control)


class _CpSatSolver(Solver):
    optimises = takes_weights = True

    def __init__(self, control: Control) -> None:
        from ortools.sat.python import cp_model

        self._control = control
        self._model: Any = cp_model.CpModel()
        self._solver: Any = cp_model.CpSolver()
        parameters = self._solver.parameters
        parameters.num_workers = 1  # the cores work on different cubes
        parameters.catch_sigint_signal = False
        parameters.absolute_gap_limit = 0  # it would compare an objective and its bound as floats
        # In 9.15 this step of its presolve adds in 32 bits, and so loses models.
        parameters.presolve_inclusion_work_limit = 0

    def _declare_variables(self) -> None:
        for _ in range(len(self._model.proto.variables), self.variables):
            self._model.new_bool_var("")

    def add(self, linear: Linear) -> None:
        self._declare_variables()
        clauses, others = linear.split_clauses()
        for clause in clauses.tolist():
            self._model.proto.constraints.add().bool_or.literals.extend(map(_index, clause))
        for terms, degree in others.with_positive_literals():
            row = self._model.proto.constraints.add().linear
            row.coeffs.extend(weight for weight, _ in terms)
            row.vars.extend(_index(variable) for _, variable in terms)
            row.domain.extend([degree, 2**63 - 1])

    def solve(self, call: SolverCall) -> Ints | None:
        self._declare_variables()
        model = self._model.clone()
        for literal in call.assumptions:  # as clauses, which its presolve can use
            model.proto.constraints.add().bool_or.literals.append(_index(literal))
        for weight, literal in call.objective():
            model.proto.objective.vars.append(_index(abs(literal)))
            model.proto.objective.coeffs.append(-weight if literal > 0 else weight)
        self._solver.parameters.linearization_level = 2 if len(call.maximise) else 0
        status = self._control.outcome(lambda: self._solver.solve(model), self._solver.stop_search)
        return literals_of(self._solver.response_proto.solution) if self._is_sat(status) else None

    def all_models(self, shown: Ints) -> Generator[Ragged, None, None]:
        from ortools.sat.python import cp_model

        found = Gathered()
        batches: SimpleQueue[Ragged | None] = SimpleQueue()
        room, variables = Semaphore(_MOST_WAITING_BATCHES), shown.tolist()

        class Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[misc,unused-ignore]
            def on_solution_callback(self) -> None:
                is_true = self.SolutionBooleanValue
                if found.add([variable for variable in variables if is_true(variable - 1)]):
                    batches.put(found.take())
                    room.acquire()

        def stop() -> None:
            self._solver.stop_search()
            room.release(_MOST_WAITING_BATCHES)

        self._declare_variables()
        self._solver.parameters.enumerate_all_solutions = True
        self._solver.parameters.linearization_level = 0
        with in_background(lambda: self._solver.solve(self._model, Listener()), stop) as search:
            search.add_done_callback(lambda _: batches.put(None))
            while True:
                self._control.check()
                try:
                    if (batch := batches.get(timeout=POLL_SECONDS)) is None:
                        break
                except Empty:
                    continue
                room.release()
                yield batch
            self._is_sat(search.result())
        yield found.take()

    def _is_sat(self, status: Any) -> bool:
        """Raises unless the search has ended with a proof."""
        name = self._solver.status_name(status)
        if name not in ("OPTIMAL", "INFEASIBLE"):
            raise WrongAnswer(f"answered {name} ({self._solver.solution_info()[:200]})")
        return bool(name == "OPTIMAL")


def _index(literal: int) -> int:
    """Converts a literal. CP-SAT counts variables from 0, and negates k as -k - 1."""
    return literal - 1 if literal > 0 else literal


BACKEND = CpSat
