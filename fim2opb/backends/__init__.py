"""Solvers. Each has one file, which is imported only when that solver is asked for."""
