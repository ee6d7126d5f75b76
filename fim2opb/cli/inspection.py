"""The commands `info` and `solvers`."""

from __future__ import annotations

from fim2opb.backends.base import Backend
from fim2opb.backends.control import Control
from fim2opb.backends.names import solver_names
from fim2opb.backends.options import SolveOptions, TuningOptions
from fim2opb.backends.registry import backend_class
from fim2opb.cli.command import DATA, Command
from fim2opb.cli.console import show, warn
from fim2opb.cli.signals import abandonable
from fim2opb.declarations import Options
from fim2opb.engine.input import Listener, load
from fim2opb.errors import SolverError, marked_message
from fim2opb.model.options import EncodeOptions
from fim2opb.queries.info import Info
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.request import ReadRequest
from fim2opb.spelling import flag, with_flags


def info_command(data: str, options: ReadOptions) -> None:
    """Show how a file is read: its size, columns, top items and first transactions."""
    with abandonable():
        reading = load(data, ReadRequest.of(options), Listener(warn)).reading
    show(with_flags(Info(reading).text()))


def _abilities(backend: Backend) -> str:
    dialect = getattr(backend, "dialect", None)
    able = {
        "all models in one call": backend.lists_models,
        "live": backend.live,
        "re-fed": backend.refed,
        "through CNF": dialect and dialect.cnf,
        "objective": backend.optimises or (dialect and not dialect.cnf),
        "proofs": backend.proof_format,
    } | {flag(option): option in backend.takes for option in TuningOptions.declared}
    return ", ".join(filter(able.get, able))


def _describe_solver(name: str) -> str:
    try:
        backend = backend_class(name)(SolveOptions(), EncodeOptions(), Control())
    except SolverError as error:
        return f"{name:12} broken. {marked_message(error)}"
    try:
        place = backend.locate()
        state = f"{backend.version()}, {place}"
    except SolverError as error:
        cause = marked_message(error)
        state = f"missing. {cause.partition('not installed. ')[2] or cause}"
    return f"{name:12} {state}\n{'':12} {_abilities(backend)}"


def solvers_command(options: Options) -> None:
    """Show which solvers are installed, and how to get the rest."""
    show(with_flags("\n".join(map(_describe_solver, solver_names()))))


COMMANDS = {
    "info": Command(info_command, (DATA,), ReadOptions, "orders.csv --item-col product"),
    "solvers": Command(solvers_command, (), Options, ""),
}
