"""Solvers that are programs: write the file, run the process, read the answer, again."""

from __future__ import annotations

import copy
import itertools
import os
import re
import shutil
import tempfile
import threading
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cached_property
from typing import IO, ClassVar

from fim2opb.backends.base import Backend, Solver, SolverCall
from fim2opb.backends.process import Process, lines_of, output_of
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.errors import SolverError
from fim2opb.formats.competition import SolverOutput, quote
from fim2opb.formats.files import writing
from fim2opb.formats.formula import Dialect, Formula
from fim2opb.model.answers import WrongAnswer
from fim2opb.model.linear import Linear
from fim2opb.model.model import Model

FILE_OPTIONS = frozenset({"solver_path", "solver_arg", "keep_files", "render_once"})
_kept_numbers, _scratch_numbers = itertools.count(1), itertools.count(1)
_folder_lock = threading.Lock()


class ExternalBackend(Backend):
    """A subclass names its program and dialect, and gives its arguments."""

    refed = True
    takes = FILE_OPTIONS
    programs: ClassVar[tuple[str, ...]]
    version_pattern: ClassVar[str] = (
        r"(\d+(?:\.\d+)+)"  # matched against what `version_arguments` print
    )
    version_arguments: ClassVar[tuple[str, ...]] = ("--version",)
    # For a solver that takes polarities from an objective: what makes it stop at the first model.
    goal_arguments: ClassVar[tuple[str, ...]] = ()
    # Added where a constraint has unequal weights; and where it has heavy ones, as with prices.
    unequal_weight_arguments: ClassVar[tuple[str, ...]] = ()
    heavy_weight_arguments: ClassVar[tuple[str, ...]] = ()
    bundle_arguments: ClassVar[tuple[str, ...]] = ()  # in their place, for `SolverCall.is_bundle`
    dialect = Dialect()
    _folder: str | None = None

    def arguments(self, optimising: bool) -> list[str]:
        return []

    def listing_arguments(self) -> list[str]:
        """Lists the arguments that are added when all models are wanted."""
        return []

    def listing_comments(self, shown: Ints) -> bytes:
        """Gives the lines after the header that make it print only the true ones of `shown`."""
        return b""

    def check_listing(self, answer: SolverOutput) -> None:
        """Raises `WrongAnswer` unless the list of models is known to be complete."""

    def command(self, file: str, arguments: list[str]) -> list[str]:
        return [self.location, *arguments, *self.options.solver_arg, file]

    @property
    def _path_variable(self) -> str:
        return "FIM2OPB_" + re.sub(r"\W", "_", self.name.upper())

    def named_path(self) -> str | None:
        path = self.options.solver_path or os.environ.get(self._path_variable)
        return os.fspath(path) if path else None

    def locate(self) -> str:
        if path := self.named_path():
            if found := shutil.which(path) or shutil.which(os.path.abspath(path)):
                return os.path.abspath(found)
            raise SolverError(
                f"The solver {self.name} is not at {path}, or may not be run. Correct "
                f"`--solver-path` or {self._path_variable}."
            )
        for program in self.programs:
            if found := shutil.which(program):
                return found
        raise self.missing()

    @cached_property
    def location(self) -> str:
        return self.locate()

    def version(self) -> str:
        found = re.search(self.version_pattern, output_of([self.location, *self.version_arguments]))
        return found[1] if found else "unknown"

    def open(self, model: Model) -> Solver:
        return RefedSolver(self, model)

    def answer_of(self, command: list[str]) -> Ints | None:
        """Runs the solver once, outside any `Solver`, and returns its last model, if any."""
        answer = SolverOutput()
        with (
            closing(Process(command, self.control)) as process,
            closing(process.chunks()) as output,
        ):
            try:
                last = deque(answer.read(lines_of(output)), 1)
                answer.check_verdict()
            except WrongAnswer as wrong:
                said = quote([*answer.last_lines, *process.error_lines()])
                raise WrongAnswer(f"{wrong}{said and ', and said:' + said}") from None
        return last[0] if last else None

    def scratch_path(self, suffix: str) -> str:
        """A new file's name, in a folder that lasts until `close`."""
        with _folder_lock, writing(tempfile.gettempdir()):
            self._folder = self._folder or tempfile.mkdtemp(prefix="fim2opb-")
        return os.path.join(self._folder, f"search-{next(_scratch_numbers)}{suffix}")

    def close(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._folder = None


class RefedSolver(Solver):
    """Keeps the formula as text, and starts the program anew for each call."""

    def __init__(self, backend: ExternalBackend, model: Model) -> None:
        self.optimises = not (backend.dialect.cnf or backend.dialect.no_objective)
        self.takes_weights = self.optimises
        self._backend = backend
        self._goal = backend.preferred_literals(model) if backend.goal_arguments else []
        self._formula = Formula(0, backend.dialect, backend.encode)
        self._rendered: list[bytes] = []
        self._unrendered: list[Linear] = []
        self._unequal_arguments: tuple[str, ...] = ()
        self._heavy_arguments: tuple[str, ...] = ()
        self._last_words: list[bytes] = []
        self._scratch_path: str | None = None

    def add(self, linear: Linear) -> None:
        self._heed_weights(linear)
        if self._backend.options.render_once is False:
            self._unrendered.append(linear)
            return
        self._formula.variables = self.variables
        for text in self._formula.render(linear):
            self._backend.control.check()
            self._rendered.append(text)
        self.variables = self._formula.variables

    def _heed_weights(self, linear: Linear) -> None:
        backend = self._backend
        if backend.unequal_weight_arguments and linear.has_unequal_weights():
            self._unequal_arguments = backend.unequal_weight_arguments
        if backend.heavy_weight_arguments and linear.has_heavy_weights():
            self._heavy_arguments = backend.heavy_weight_arguments

    def solve(self, call: SolverCall) -> Ints | None:
        answer, model = self._last_model(call, self._goal)
        if answer.status == "UNKNOWN" and self._goal and not call.maximise:
            # Given a goal and told not to optimise, MiniSat+ says this for unsatisfiable too.
            answer, model = self._last_model(call, [])
        answer.check_verdict(needs_optimum=bool(call.maximise))
        return model

    def _last_model(self, call: SolverCall, goal: list[int]) -> tuple[SolverOutput, Ints | None]:
        """An optimiser may print others before it."""
        answer, backend = SolverOutput(), self._backend
        steering = backend.goal_arguments if goal and not call.maximise else ()
        path = self._write(call, goal)
        with self._running(path, call, steering, answer) as output:
            last = deque(answer.read(lines_of(output)), 1)
        return answer, last[0] if last else None

    def all_models(self, shown: Ints) -> Generator[Ragged, None, None]:
        answer, backend = SolverOutput(), self._backend
        if backend.lists_by_blocking:
            yield from super().all_models(shown)
            return
        path = self._write(SolverCall(), [], backend.listing_comments(shown))
        with self._running(path, SolverCall(), backend.listing_arguments(), answer) as output:
            yield from answer.read_listing(output)
        answer.check_verdict()
        backend.check_listing(answer)

    def _write(self, call: SolverCall, goal: list[int], comments: bytes = b"") -> str:
        formula = copy.copy(self._formula)
        formula.variables = self.variables
        parts = [*self._unrendered, call.temporary]
        if call.assumptions:
            parts.append(Linear.clauses([literal] for literal in call.assumptions))
        ending = [text for part in parts if len(part) for text in formula.render(part)]
        goal = list(call.maximise) or goal
        if call.weights:
            # Any bound on it will have a degree above all its weights.
            maximised = Linear.of([(list(zip(call.weights, goal, strict=True)), sum(call.weights))])
            self._heed_weights(maximised)
            objective = formula.weighted_objective(maximised)
        else:
            objective = formula.objective(goal) if goal else b""
        self._heed_weights(call.temporary)
        path = self._next_path(formula.dialect.suffix)
        with writing(path), open(path, "wb") as file:
            file.writelines((formula.header(), comments, objective, *self._rendered, *ending))
        return path

    def _next_path(self, suffix: str) -> str:
        kept = self._backend.options.keep_files
        if kept is None:
            self._remove_scratch_file()  # to overwrite it would make some file systems sync
            self._scratch_path = self._backend.scratch_path(suffix)
            return self._scratch_path
        with writing(kept):
            os.makedirs(kept, exist_ok=True)
            while True:  # other runs and other machines may use the folder too
                path = os.path.abspath(
                    os.path.join(kept, f"search-{next(_kept_numbers):06}{suffix}")
                )
                try:
                    open(path, "xb").close()
                except FileExistsError:
                    continue
                return path

    @contextmanager
    def _running(
        self, path: str, call: SolverCall, further: Sequence[str], answer: SolverOutput
    ) -> Iterator[Iterator[bytes]]:
        """Starts the program on a file, and gives its output in chunks."""
        backend, for_weights = self._backend, (*self._unequal_arguments, *self._heavy_arguments)
        fitting = backend.bundle_arguments if call.is_bundle else for_weights
        command = backend.command(
            path, [*backend.arguments(bool(call.maximise)), *fitting, *further]
        )
        with ExitStack() as stack:
            process = stack.enter_context(closing(Process(command, backend.control)))
            output: Iterator[bytes] = stack.enter_context(closing(process.chunks()))
            if backend.options.keep_files is not None:
                stack.enter_context(writing(backend.options.keep_files))
                output = _copied(output, stack.enter_context(open(path + ".out", "wb")))
            try:
                yield output
            finally:
                self._last_words = [*answer.last_lines, *process.error_lines()]

    def transcript(self) -> str:
        return quote(self._last_words)

    def close(self) -> None:
        self._remove_scratch_file()

    def _remove_scratch_file(self) -> None:
        if self._scratch_path:
            with suppress(OSError):
                os.unlink(self._scratch_path)


def _copied(chunks: Iterable[bytes], file: IO[bytes]) -> Iterator[bytes]:
    for chunk in chunks:
        file.write(chunk)
        yield chunk
