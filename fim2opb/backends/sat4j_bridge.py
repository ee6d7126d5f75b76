"""Our side of solvers/sat4j/Sat4jBridge.java."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from importlib import resources

from fim2opb.backends.base import Backend, Solver, SolverCall
from fim2opb.backends.control import Control
from fim2opb.backends.process import Process, lines_of
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.errors import SolverError
from fim2opb.formats import opb
from fim2opb.formats.competition import SolverOutput, quote
from fim2opb.model.answers import WrongAnswer
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model

_FOLDER = str(resources.files("fim2opb.bridge"))
_MOST_QUEUED_BYTES = 1 << 20


def start_bridge(java: list[str], jars: list[str], control: Control) -> Process:
    """Starts the Java bridge.

    It runs from its classes if the install could build them, and else from its source, as Java 11
    and later can.
    """
    built = os.path.exists(os.path.join(_FOLDER, "Sat4jBridge.class"))
    main = "Sat4jBridge" if built else os.path.join(_FOLDER, "Sat4jBridge.java")
    class_path = os.pathsep.join([_FOLDER, *jars])
    process = Process([*java, "-cp", class_path, main], control, talks=True)
    try:
        list(process.chunks(until=b"done"))
    except BaseException as error:
        cause = b"".join(process.error_lines()[:1]).decode(errors="replace")
        process.close()
        if isinstance(error, WrongAnswer):
            raise SolverError(
                f"The live bridge to Sat4j did not start ({cause or error})."
            ) from None
        raise
    return process


def _command(name: str, numbers: Iterable[float]) -> bytes:
    return f"{name} {' '.join(map(str, numbers))}\n".encode()


class BridgeSolver(Solver):
    """One model in a running Java process, spoken to over its pipes."""

    def __init__(
        self, backend: Backend, model: Model, process: Process, release: Callable[[Process], None]
    ) -> None:
        self._process, self._release = process, release
        self._answer = SolverOutput()
        self._declared = 0
        self._in_step = True  # false while an answer is unread, when the JVM cannot be used again
        options = backend.options
        first = model.item_count if options.branch_on_items else 0
        self._queued = _command("new", (first, options.var_decay or 0, options.clause_decay or 0))
        self._queued += _command("prefer", backend.preferred_literals(model))

    def _queue(self, text: bytes) -> None:
        if self.variables > self._declared:
            self._declared = self.variables
            self._queued += _command("variables", [self.variables])
        self._queued += text

    def _send(self) -> None:
        self._process.send(self._queued)
        self._queued = b""

    def _ask(self, command: bytes) -> Generator[bytes, None, None]:
        self._in_step, self._answer = False, SolverOutput()
        self._queue(command)
        self._send()
        return self._process.chunks(until=b"done")

    def separate(self, parts: Ints) -> bool:
        self._declared = self.variables
        self._queue(_command("parts", parts.tolist()))
        return True

    def add(self, linear: Linear) -> None:
        self._queue(opb.render(linear))
        if len(self._queued) > _MOST_QUEUED_BYTES:
            self._send()

    def solve(self, call: SolverCall) -> Ints | None:
        with closing(self._ask(_command("solve", call.assumptions))) as output:
            models = list(self._answer.read(lines_of(output)))
        self._answer.check_verdict()
        self._in_step = True
        return models[0] if models else None

    def all_models(self, shown: Ints) -> Generator[Ragged, None, None]:
        with closing(self._ask(_command("list", shown.tolist()))) as output:
            yield from self._answer.read_listing(output)
        self._answer.check_verdict()
        self._in_step = True

    def transcript(self) -> str:
        return quote([*self._answer.last_lines, *self._process.error_lines()])

    def close(self) -> None:
        if self._in_step:
            self._release(self._process)
        else:
            self._process.close()
