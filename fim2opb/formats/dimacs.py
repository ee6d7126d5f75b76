"""DIMACS CNF, and WCNF as the MaxSAT Evaluation has had it since 2022."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

import numpy as np

from fim2opb.data.ragged import Pieces, Ragged, distinct, join_rows
from fim2opb.errors import InputError
from fim2opb.model.linear import Row, Term

COMMENT = b"c"
HARD = b"h "  # in WCNF, before a clause that must hold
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


def render(clauses: Ragged, start: bytes = b"") -> bytes:
    """One line a clause."""
    literals, codes = distinct(clauses.values)
    words, ending = Pieces([b"%d " % literal for literal in literals]), Pieces([b"0\n"])
    rows = Ragged(clauses.starts, codes)
    return join_rows(rows, words, ending, np.zeros(len(clauses), np.int32), start)


def render_soft(maximised: Iterable[Term]) -> bytes:
    """Each term is a clause of WCNF that costs its weight where it is false."""
    return b"".join(b"%d %d 0\n" % term for term in maximised)


def parse_hard(text: str, first_line: int) -> Iterator[Row]:
    """Reads the hard clauses of a WCNF file, as `parse` does those of a CNF file."""
    if soft := re.search(r"(?m)^[ \t]*[^ch\s]", text):
        line = first_line + text.count("\n", 0, soft.start())
        raise InputError(
            f"line {line} is no hard clause. Write it like: h 1 -3 0. To change the objective, "
            "compile again."
        )
    return parse(re.sub(r"(?m)^[ \t]*h", "", text), first_line)


def parse(text: str, first_line: int) -> Iterator[Row]:
    """Reads clauses written by hand, as constraints. `first_line` is for messages."""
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
