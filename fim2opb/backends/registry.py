"""From a solver's name to its class."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module

from fim2opb.backends.base import Backend
from fim2opb.backends.names import BUILT_IN, COMMAND, plugins, solver_names
from fim2opb.errors import SolverError


@cache
def backend_class(name: str) -> type[Backend]:
    """Imports it. Raises `SolverError` for a plugin that is missing or broken."""
    if name not in (*BUILT_IN, COMMAND):
        return _load_plugin(name)
    backend: type[Backend] = import_module(f"fim2opb.backends.{name}").BACKEND
    return backend


def solvers_that(can: Callable[[type[Backend]], bool]) -> list[str]:
    """The names of those that can do something, for the remedy in a message."""
    able = []
    for name in solver_names():
        with suppress(SolverError):  # a broken plugin is reported when it is asked for
            if can(backend_class(name)):
                able.append(name)
    return able


def _load_plugin(name: str) -> type[Backend]:
    if name not in plugins():  # on a worker of a cluster
        raise SolverError(f"No package here adds the solver {name}. Install it on every machine.")
    entry = plugins()[name]
    try:
        backend = entry.load()
        if not (isinstance(backend, type) and issubclass(backend, Backend)):
            raise TypeError("it is no subclass of a class in fim2opb.plugins")
    except Exception as error:  # another package's import can fail in any way
        raise SolverError(
            f"The solver {name} cannot be loaded from {entry.value} ({error}). Mend or uninstall "
            f"the package {entry.dist.name if entry.dist else entry.module}."
        ) from None
    return type(backend.__name__, (backend,), {"name": name})
