"""The commands `info` and `solvers`."""

from __future__ import annotations

from typing import Any

import numpy as np

from fim2opb.backends import backend_class
from fim2opb.backends.base import Backend
from fim2opb.backends.control import Control
from fim2opb.cli.console import show, warn
from fim2opb.cli.flags import pick
from fim2opb.cli.mining import DATA
from fim2opb.cli.parsing import Command
from fim2opb.cli.signals import abandonable
from fim2opb.errors import SolverError
from fim2opb.formats.results import fimi_name
from fim2opb.options import CHOICES, EncodeOptions, Query, ReadOptions, SolveOptions, flag, take
from fim2opb.run.problem import Listener, describe, load

_TUNING = ("polarity", "transaction_polarity", "branch_on_items", "var_decay", "clause_decay")


def info_command(data: str, **options: Any) -> None:
    """Show how a file is read: its size, density, top items and first transactions."""
    with abandonable():
        reading = load(data, take(ReadOptions, options), Query(), Listener(warn)).reading
    database = reading.database
    lengths, total = database.rows.lengths(), database.transactions
    lines = [
        describe(reading),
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
    } | {flag(option): option in backend.takes for option in _TUNING}
    return ", ".join(filter(able.get, able))


def solvers_command() -> None:
    """Show which solvers are installed, and how to get the rest."""
    lines = []
    for name in CHOICES["solver"]:
        backend = backend_class(name)(SolveOptions(), EncodeOptions(), Control())
        try:
            place = backend.locate()
            lines.append(f"{name:12} {backend.version()}, {place}")
        except SolverError as error:
            lines.append(
                f"{name:12} missing. {str(error).partition('not installed. ')[2] or error}"
            )
        lines.append(f"{'':12} {_abilities(backend)}")
    show("\n".join(lines))


COMMANDS = {
    "info": Command(info_command, (DATA,), pick(*ReadOptions._fields)),
    "solvers": Command(solvers_command, (), {}),
}
