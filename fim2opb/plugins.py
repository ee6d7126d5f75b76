"""What another package needs to add a solver. docs/solvers.md describes each attribute.

Subclass `ExternalBackend` for a program, or `LibraryBackend` and `Solver` for a Python library,
and name the backend in the entry point group `fim2opb.solvers`.
"""

from fim2opb.backends.base import LibraryBackend, Solver
from fim2opb.backends.external import ExternalBackend
from fim2opb.formats.formula import Dialect

__all__ = ["Dialect", "ExternalBackend", "LibraryBackend", "Solver"]
