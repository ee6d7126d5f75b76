"""The DIMACS CNF format."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from fim2opb.data.ragged import Pieces, Ragged, distinct, join_rows
from fim2opb.errors import InputError
from fim2opb.model.linear import Row, Term

COMMENT = b"c"
_SHOWN_IN_A_LINE = 100


def header(variables: int, clauses: int) -> bytes:
    """The `p cnf` line."""
    return b"p cnf %d %d\n" % (variables, clauses)


def projection(variables: list[int]) -> bytes:
    """Tells model counters to project on these variables. Some readers refuse a long line."""
    lines = [b"c t pmc\n"]
    for first in range(0, max(1, len(variables)), _SHOWN_IN_A_LINE):
        shown = variables[first : first + _SHOWN_IN_A_LINE]
        lines.append(b"c p show %s0\n" % b"".join(b"%d " % variable for variable in shown))
    return b"".join(lines)


def render(clauses: Ragged) -> bytes:
    """One line a clause."""
    literals, codes = distinct(clauses.values)
    words = Pieces([b"%d " % literal for literal in literals])
    return join_rows(
        Ragged(clauses.starts, codes), words, Pieces([b"0\n"]), np.zeros(len(clauses), np.int32)
    )


def parse(text: str, first_line: int) -> Iterator[Row]:
    """Clauses written by hand, as constraints. `first_line` is for messages."""
    clause: list[Term] = []
    for number, line in enumerate(text.split("\n"), first_line):
        for word in [] if line.lstrip().startswith(("c", "p")) else line.split():
            if not re.fullmatch(r"-?[0-9]{1,9}", word):
                raise InputError(f"line {number} has {word[:40]!r}. Write clauses like: 1 -3 0")
            if int(word):
                clause.append((1, int(word)))
            else:
                yield clause, 1
                clause = []
    if clause:
        raise InputError("the last clause does not end in 0, and may be cut off. Complete it.")
