"""Which solvers there are: our own, and those that other packages announce."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

# Each is the name of a module in this package.
BUILT_IN = (
    "native",
    "minisatp",
    "roundingsat",
    "sat4j",
    "clasp",
    "cadical",
    "pysat",
    "exact",
    "cpsat",
    "scip",
)
COMMAND = "command"  # what `--solver-command` runs
ENTRY_POINT_GROUP = "fim2opb.solvers"


def solver_names() -> list[str]:
    """The choices of `--solver`."""
    return [*BUILT_IN, *plugins()]


@cache
def plugins() -> dict[str, EntryPoint]:
    """The solvers that installed packages announce, by name."""
    from importlib.metadata import entry_points

    announced = sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda entry: entry.name)
    return {entry.name: entry for entry in announced if entry.name not in (*BUILT_IN, COMMAND)}
