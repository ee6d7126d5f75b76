"""Any program that prints the competition format, given by `--solver-command`."""

import shutil

from fim2opb.backends.control import Control
from fim2opb.backends.external import ExternalBackend
from fim2opb.backends.options import SolveOptions
from fim2opb.errors import SolverError, UsageError
from fim2opb.formats.formula import Dialect
from fim2opb.model.options import EncodeOptions
from fim2opb.system import split_command


class CommandSolver(ExternalBackend):
    """The solver that `--solver-command` names, in the dialect that `--solver-dialect` gives."""

    name = "command"
    takes = ExternalBackend.takes - {"solver_path"} | {"solver_dialect", "cardinality"}

    def __init__(self, options: SolveOptions, encode: EncodeOptions, control: Control) -> None:
        super().__init__(options, encode, control)
        self.dialect = Dialect.parse(options.solver_dialect or "opb")
        if encode.cardinality and not self.dialect.cnf:
            raise UsageError(
                "`--cardinality` is for CNF. Add `--solver-dialect cnf`, or leave it out."
            )
        try:
            self._program, *self._words = split_command(options.solver_command or "")
        except ValueError:
            raise UsageError(
                "`--solver-command` is empty or has an unclosed quote. Write it like 'mysolver "
                "{file}'."
            ) from None

    def locate(self) -> str:
        if found := shutil.which(self._program):
            return found
        raise SolverError(
            f"The program {self._program} is not on PATH. Correct `--solver-command`."
        )

    def version(self) -> str:
        return "unknown"

    def command(self, file: str, arguments: list[str]) -> list[str]:
        words = (
            self._words
            if any("{file}" in word for word in self._words)
            else [*self._words, "{file}"]
        )
        return [
            self.location,
            *(word.replace("{file}", file) for word in words),
            *self.options.solver_arg,
        ]


BACKEND = CommandSolver
