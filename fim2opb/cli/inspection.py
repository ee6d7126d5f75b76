"""The commands `info` and `solvers`."""

from __future__ import annotations

import numpy as np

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
from fim2opb.output.spelling import fimi_name
from fim2opb.readers.options import ReadOptions
from fim2opb.spelling import flag, with_flags


def info_command(data: str, options: ReadOptions) -> None:
    """Show how a file is read: its size, density, top items and first transactions."""
    with abandonable():
        reading = load(data, options, Listener(warn)).reading
    database = reading.database
    lengths, total = database.rows.lengths(), database.transactions
    because = reading.report.why and f"\nIt was read so because {reading.report.why}."
    lines = [
        with_flags(reading.describe() + because),
        "",
        f"transactions  {total:,}",
        f"items         {len(database.names):,}",
        f"density       {database.density:.2%}",
        f"length        {lengths.min()} to {lengths.max()}, mean "
        f"{database.supports.sum() / total:.1f}",
        "",
        "Most frequent items:",
    ]
    for item in np.argsort(-database.supports, kind="stable")[:10].tolist():
        support = int(database.supports[item])
        lines.append(f"  {support:>9,}  {support / total:6.1%}  {fimi_name(database.names[item])}")
    lines += ["", "First transactions:"]
    for row in range(min(5, len(database.rows))):
        names = [fimi_name(database.names[item]) for item in database.rows[row].tolist()]
        more = f" ... ({len(names)} items)" if len(names) > 40 else ""
        lines.append(
            f"  {database.ids[row] if database.ids else row + 1}: {' '.join(names[:40])}{more}"
        )
    show("\n".join(lines))


def _abilities(backend: Backend) -> str:
    dialect = getattr(backend, "dialect", None)
    able = {
        "all models in one call": backend.lists_models,
        "live": backend.live,
        "re-fed": backend.refed,
        "through CNF": dialect and dialect.cnf,
        "objective": dialect and not dialect.cnf,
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
