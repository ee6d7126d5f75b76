"""The formulas of a certificate. Their comments say what each variable means."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence

from fim2opb.backends.base import Backend
from fim2opb.formats import dimacs, opb
from fim2opb.formats.formula import Dialect, Formula
from fim2opb.model.linear import Linear
from fim2opb.model.lowering import lower, lowered_variables
from fim2opb.model.model import Model
from fim2opb.model.size import refuse_if_too_large

_MOST_INPUTS_OF_A_TOTALIZER = 500  # it refutes faster than a network, but grows with the square


def write_question(
    path: str, model: Model, blocking: Iterable[list[int]], backend: Backend, held: Sequence[str]
) -> None:
    """Writes the formula for "is there a model that no blocking clause excludes?".

    `held` are the items of its cube.
    """
    is_cnf, options = backend.proof_format == "drat", backend.encode
    if is_cnf and not options.cardinality:
        is_small = model.database.transactions <= _MOST_INPUTS_OF_A_TOTALIZER
        options = options.replace(cardinality="totalizer" if is_small else "cardnet")
    refuse_if_too_large(model, options)
    legend = [*(f"held {json.dumps(name)}" for name in held), *_items(model), *_rows(model)]
    body: list[Iterable[Linear] | str] = [
        lower(model, str(options.encoding)),
        "blocking clauses",
        (Linear.clauses([clause]) for clause in blocking),
    ]
    formula = Formula(lowered_variables(model), Dialect(is_cnf, extended_header=True), options)
    _write(path, formula, legend, body)


def write_gap(path: str, model: Model, cubes: Iterable[list[int]], backend: Backend) -> None:
    """Writes the formula for "does an itemset with a frequent item lie in none of the cubes?"."""
    frequent = model.item_variables()[model.possible_items()].tolist()
    body: list[Iterable[Linear] | str] = [
        "some frequent item is held",
        [Linear.clauses([frequent])],
        "not in this cube, for each in the order of certificate.json",
        (Linear.clauses([[-literal for literal in cube]]) for cube in cubes),
    ]
    dialect = Dialect(backend.proof_format == "drat", extended_header=True)
    _write(path, Formula(model.item_count, dialect, backend.encode), [*_items(model)], body)


def _items(model: Model) -> Iterator[str]:
    for variable, name in enumerate(model.database.names, 1):
        yield f"item x{variable} {json.dumps(name)}"


def _rows(model: Model) -> Iterator[str]:
    database = model.database
    for variable, weight, row in zip(
        model.row_variables(), database.weights, database.rows.tolist(), strict=True
    ):
        yield f"row x{variable} weight {weight} holds" + "".join(f" x{item + 1}" for item in row)


def _write(
    path: str, formula: Formula, legend: list[str], body: list[Iterable[Linear] | str]
) -> None:
    """Writes a formula with its legend.

    In the body, a string is a comment. The header's counts are known only after the body.
    """
    mark = dimacs.COMMENT if formula.dialect.cnf else opb.COMMENT
    with tempfile.TemporaryFile(dir=os.path.dirname(path)) as spool, open(path, "wb") as file:
        for part in body:
            if isinstance(part, str):
                spool.write(b"%s %s\n" % (mark, part.encode()))
            else:
                spool.writelines(text for linear in part for text in formula.render(linear))
        file.write(formula.header())
        file.writelines(b"%s %s\n" % (mark, line.encode()) for line in legend)
        spool.seek(0)
        shutil.copyfileobj(spool, file)
