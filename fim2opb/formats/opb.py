"""The OPB format, as every solver reads it: `>=` only, exact counts, a closing ` ;`."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from fim2opb import compiled
from fim2opb.data.ragged import Pieces, Ragged, distinct, join_rows
from fim2opb.errors import InputError
from fim2opb.model.linear import GREATEST_SUM, Linear, Row, Term

COMMENT = b"*"
_TERM = r"([-+]?\s*[0-9]{1,30})?\s*\*?\s*(~?)x([0-9]{1,9})"
_CONSTRAINT = r"(?s)(.*?)(>=|<=|=|>|<)\s*([-+]?[0-9]{1,30})\s*"


def header(variables: int, constraints: int, intsize: int | None = None) -> bytes:
    """Writes the first line of an OPB file.

    Newer RoundingSat needs the fields that `intsize` adds, and clasp rejects them.
    """
    extension = b"" if intsize is None else b" #equal= 0 intsize= %d" % intsize
    return b"* #variable= %d #constraint= %d%s\n" % (variables, constraints, extension)


def intsize(linear: Linear) -> int:
    """The bits that the greatest constraint's numbers need, as the extended header states them."""
    sums = linear.literals.sums(np.abs(linear.coefficients)) + np.abs(linear.degrees)
    return max(2, int(sums.max(initial=0)).bit_length())


def _term(coefficient: int, literal: int) -> bytes:
    return b"%+d %sx%d " % (coefficient, b"~" if literal < 0 else b"", abs(literal))


def render(linear: Linear, positive_literals: bool = False) -> bytes:
    """One line a row. An empty left side, which solvers reject, is written over x1."""
    empty = linear.literals.lengths() == 0
    if empty.any():
        stand_ins = [
            ([(-1, 1)], 1 if degree > 0 else -1) for degree in linear.degrees[empty].tolist()
        ]
        linear = Linear.join([linear.take(np.flatnonzero(~empty)), Linear.of(stand_ins)])
    if compiled.AVAILABLE:
        return compiled.native.render_opb(
            linear.literals, linear.coefficients, linear.degrees, bool(positive_literals)
        )
    linear = linear.with_positive_literals() if positive_literals else linear
    coefficients, coefficient_codes = distinct(linear.coefficients)
    literals, literal_codes = distinct(linear.literals.values)
    pairs, codes = distinct(coefficient_codes.astype(np.int64) * len(literals) + literal_codes)
    terms = [_term(coefficients[p // len(literals)], literals[p % len(literals)]) for p in pairs]
    degrees, degree_codes = distinct(linear.degrees)
    tails = Pieces([b">= %d ;\n" % degree for degree in degrees])
    return join_rows(Ragged(linear.literals.starts, codes), Pieces(terms), tails, degree_codes)


def render_objective(true_literals: list[int], positive_literals: bool) -> bytes:
    """Asks for as many of the literals as possible, by minimising the false ones."""
    if not true_literals:
        return b""
    terms = (
        _term(-1, literal) if positive_literals and literal > 0 else _term(1, -literal)
        for literal in true_literals
    )
    return b"min: %s;\n" % b"".join(terms)


def render_weighted_objective(maximised: Linear) -> bytes:
    """Minimises the negation of the one row's left side, less a constant."""
    ((terms, _),) = maximised.with_positive_literals()
    return b"min: %s;\n" % b"".join(_term(-weight, x) for weight, x in terms) if terms else b""


def parse(text: str, first_line: int) -> Iterator[Row]:
    """Reads constraints that were written by hand, so it takes more than `render` writes."""
    text = re.sub(r"(?m)(?:^|(?<=;))[ \t]*\*.*", "", text)
    *statements, unfinished = text.split(";")
    line = first_line
    for statement in (*statements, unfinished):
        start = line + statement[: len(statement) - len(statement.lstrip())].count("\n")
        line += statement.count("\n")
        if statement.strip() and not statement.lstrip().startswith(("min:", "max:")):
            yield from _parse_constraint(statement, start)
    if unfinished.strip():
        raise InputError(f"line {start} does not end in ' ;', and may be cut off. Complete it.")


def _parse_constraint(statement: str, line: int) -> Iterator[Row]:
    found = re.fullmatch(_CONSTRAINT, statement)
    left = " ".join(found[1].split()) if found else ""
    parts = re.findall(_TERM, left)
    linear = all(number for number, _, _ in parts[1:]) and all(int(v) for _, _, v in parts)
    if not found or not parts or not linear or re.sub(_TERM, "", left).strip():
        raise InputError(
            f"line {line} is no linear OPB constraint: {statement.strip()[:60]!r}. "
            "Write it like: +1 x1 -2 ~x3 >= 1 ;"
        )
    terms: list[Term] = [
        (int(number.replace(" ", "") or 1), -int(variable) if negated else int(variable))
        for number, negated, variable in parts
    ]
    relation, degree = found[2], int(found[3])
    if sum(abs(weight) for weight, _ in terms) + abs(degree) > GREATEST_SUM:
        raise InputError(f"line {line} has numbers that add up to over 60 bits. Scale them down.")
    if "<" not in relation:
        yield terms, degree + (relation == ">")
    if ">" not in relation:
        yield [(-weight, literal) for weight, literal in terms], -degree + (relation == "<")
