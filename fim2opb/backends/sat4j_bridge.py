"""Our side of solvers/sat4j/Sat4jBridge.java."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from importlib import resources

from fim2opb.backends.base import Backend, Solver, SolverCall
from fim2opb.backends.control import Control
from fim2opb.backends.process import Process
from fim2opb.data.ragged import Ints
from fim2opb.errors import SolverError
from fim2opb.formats.competition import Answer, quote
from fim2opb.model.answers import WrongAnswer
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model

_FOLDER = str(resources.files("fim2opb.bridge"))


def start_bridge(java: list[str], jars: list[str], control: Control) -> Process:
    """From its classes if the install could build them; else Java 11 and later run the source."""
    built = os.path.exists(os.path.join(_FOLDER, "Sat4jBridge.class"))
    main = "Sat4jBridge" if built else os.path.join(_FOLDER, "Sat4jBridge.java")
    class_path = os.pathsep.join([_FOLDER, *jars])
    process = Process([*java, "-cp", class_path, main], control, talks=True)
    try:
        list(process.lines(until=b"done"))
    except BaseException as error:
        cause = b"".join(process.error_lines()[:1]).decode(errors="replace")
        process.close()
        if isinstance(error, WrongAnswer):
            raise SolverError(
                f"The live bridge to Sat4j did not start ({cause or error})."
            ) from None
        raise
    return process


def _command(name: str, numbers: Iterable[float]) -> str:
    return f"{name} {' '.join(map(str, numbers))}\n"


class BridgeSolver(Solver):
    """One model in a running Java process, spoken to over its pipes."""

    def __init__(
        self, backend: Backend, model: Model, process: Process, release: Callable[[Process], None]
    ) -> None:
        self._process, self._release = process, release
        self._answer = Answer()
        self._declared = 0
        self._in_step = True  # false while an answer is unread, when the JVM cannot be used again
        options = backend.options
        first = model.item_count if options.branch_on_items else 0
        self._queued = _command("new", (first, options.var_decay or 0, options.clause_decay or 0))
        self._queued += _command("prefer", backend.preferred_literals(model))

    def _send(self, text: str) -> None:
        if self.variables > self._declared:
            self._declared = self.variables
            self._queued += _command("variables", [self.variables])
        self._process.send((self._queued + text).encode())
        self._queued = ""

    def add(self, linear: Linear) -> None:
        clauses, others = linear.split_clauses()
        lines = [_command("clause", clause) for clause in clauses.tolist()]
        for terms, degree in others:
            lines.append(
                _command("atleast", (degree, *(number for term in terms for number in term)))
            )
        self._send("".join(lines))

    def solve(self, call: SolverCall) -> Ints | None:
        self._in_step, self._answer = False, Answer()
        self._send(_command("solve", call.assumptions))
        models = list(self._answer.read(self._process.lines(until=b"done")))
        self._answer.check_verdict()
        self._in_step = True
        return models[0] if models else None

    def transcript(self) -> str:
        return quote([*self._answer.last_lines, *self._process.error_lines()])

    def close(self) -> None:
        if self._in_step:
            self._release(self._process)
        else:
            self._process.close()
