"""Linear constraints as the text of a file, in a solver's dialect."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from fim2opb.errors import UsageError
from fim2opb.formats import dimacs, opb
from fim2opb.model.cnf import CnfEncoder
from fim2opb.model.linear import Linear
from fim2opb.model.options import EncodeOptions

DEFAULT_CARDINALITY = "totalizer"


class Dialect(NamedTuple):
    """What a solver can read: `cnf` means DIMACS in place of OPB, `no_objective` no `min:`."""

    cnf: bool = False
    positive_literals: bool = False  # no ~x1
    extended_header: bool = False  # #equal= and intsize=
    no_objective: bool = False

    @classmethod
    def parse(cls, text: str) -> Dialect:
        words = {word.strip().replace("-", "_") for word in text.split(",")} - {"opb", ""}
        if not words <= set(cls._fields):
            known = ", ".join(field.replace("_", "-") for field in ("opb", *cls._fields))
            raise UsageError(
                f"`--solver-dialect` cannot be {text!r}. Join with commas any of: {known}."
            )
        return cls(**dict.fromkeys(words, True))

    @property
    def suffix(self) -> str:
        return ".cnf" if self.cnf else ".opb"


class Formula:
    """Renders constraints, and keeps the counts that the header needs."""

    def __init__(
        self, variables: int, dialect: Dialect, options: EncodeOptions, is_wcnf: bool = False
    ) -> None:
        self._is_wcnf = is_wcnf
        self.variables = variables
        self.constraints = 0
        self.dialect = dialect
        self._positive = dialect.positive_literals or options.positive_literals
        self._cardinality = options.cardinality or DEFAULT_CARDINALITY
        self._intsize = 2

    def render(self, linear: Linear) -> Iterator[bytes]:
        if self.dialect.cnf:
            encoder = CnfEncoder(self.variables, self._cardinality)
            for clauses in encoder.encode(linear):
                self.variables = encoder.variables
                self.constraints += len(clauses)
                yield dimacs.render(clauses, dimacs.HARD * self._is_wcnf)
        elif len(linear):
            self.constraints += len(linear)
            if self.dialect.extended_header:
                written = linear.with_positive_literals() if self._positive else linear
                self._intsize = max(self._intsize, opb.intsize(written))
            yield opb.render(linear, self._positive)

    def objective(self, true_literals: list[int]) -> bytes:
        if self._is_wcnf:
            return dimacs.render_soft((1, literal) for literal in true_literals)
        self._intsize = max(self._intsize, len(true_literals).bit_length())
        return opb.render_objective(true_literals, self._positive)

    def weighted_objective(self, maximised: Linear) -> bytes:
        if self._is_wcnf:
            ((terms, _),) = maximised.combined()
            return dimacs.render_soft(terms)
        self._intsize = max(self._intsize, opb.intsize(maximised))
        return opb.render_weighted_objective(maximised)

    def header(self) -> bytes:
        if self._is_wcnf:
            return b""
        if self.dialect.cnf:
            return dimacs.header(self.variables, self.constraints)
        intsize = self._intsize if self.dialect.extended_header else None
        return opb.header(self.variables, self.constraints, intsize)
