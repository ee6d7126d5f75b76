"""Solvers. Each has one file, which is imported only when that solver is asked for."""

from importlib import import_module

from fim2opb.backends.base import Backend


def backend_class(name: str) -> type[Backend]:
    backend: type[Backend] = import_module(f"fim2opb.backends.{name}").BACKEND
    return backend
