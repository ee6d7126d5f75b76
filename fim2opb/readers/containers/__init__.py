"""Kinds of files and Python objects. Each gives cells or a table, and decides nothing more."""
