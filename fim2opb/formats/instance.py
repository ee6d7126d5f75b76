"""Compiled instances: a formula whose comments carry the model that it was made from.

docs/encodings.md describes the format. A checksum covers all that we wrote, so whatever stands
before or after that is the user's, and is read as constraints.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import CLASS, WEIGHT
from fim2opb.data.ragged import Pieces, Ragged, join_rows
from fim2opb.data.utilities import MOST_UTILITY, Utilities
from fim2opb.data.utilities import UTILITY as UTILITY_COLUMN
from fim2opb.declarations import FilePath
from fim2opb.errors import InputError
from fim2opb.formats import dimacs, opb
from fim2opb.formats.files import replacing, writing
from fim2opb.formats.formula import Dialect, Formula
from fim2opb.model.circuit import TRUE, UTILITY
from fim2opb.model.linear import NO_CONSTRAINTS, Linear, UtilityRow
from fim2opb.model.lowering import lower, lowered_variables
from fim2opb.model.model import Model
from fim2opb.model.objective import Objective
from fim2opb.model.options import EncodeOptions
from fim2opb.model.target import Target
from fim2opb.model.utility import spelt_out
from fim2opb.readers.files.source import line_at, to_utf8
from fim2opb.targets import TARGET_NAMES, target_named
from fim2opb.targets.all import ALL
from fim2opb.targets.dual import INFREQUENT
from fim2opb.targets.minimal_infrequent import MINIMAL_INFREQUENT

VERSION = 3  # an instance is written in the lowest format that holds it; see `_version`
_OPENING = rb"(?m)^([*c]) fim2opb instance, format (\S+)\n"
_IN_A_LINE = 100
_CLOSING = b" fim2opb end, sha256 "


class Instance(NamedTuple):
    """A model with how it was compiled, and any constraints that a user has appended."""

    model: Model
    target: Target | None  # None if the user named none
    encoding: str
    reduced: bool
    as_set: bool = False  # results are sets of patterns
    appended: Linear = NO_CONSTRAINTS  # numbered as in the file
    file_variables: int = 0  # the model's, then those that lowering added

    def serves(self, target: Target) -> bool:
        """Whether the instance has all that is needed to find this target's itemsets."""
        compiled_for = self.model.target
        if compiled_for is ALL:
            # Reducing and constraining both forget the infrequent items.
            return target.is_frequent or not (self.reduced or self.model.is_constrained)
        if compiled_for is INFREQUENT:
            return not target.is_frequent
        return target is compiled_for

    def default_target(self, usual: Target) -> Target:
        """The one that it was compiled for, or else the nearest to `usual` that it serves."""
        choices = (self.target or usual, self.model.target)
        served = (target for target in choices if target is not INFREQUENT and self.serves(target))
        return next(served, MINIMAL_INFREQUENT)

    def whole_model(self) -> Model:
        """The model with the appended constraints, whose new variables follow its own."""
        literals = self.appended.literals.values
        used = np.unique(np.abs(literals))
        internal = used[(used > self.model.variables) & (used <= self.file_variables)]
        if len(internal):
            raise InputError(
                f"an appended constraint uses x{internal[0]}, which is internal to the encoding. "
                f"Use items, transactions, or new variables from x{self.file_variables + 1}."
            )
        new = used[used > self.file_variables]
        renamed = np.sign(literals) * (
            np.searchsorted(new, np.abs(literals)) + self.model.variables + 1
        )
        literals = np.where(np.abs(literals) > self.file_variables, renamed, literals)
        rows = Ragged(self.appended.literals.starts, literals)
        return self.model.with_constraints(
            Linear(rows, self.appended.coefficients, self.appended.degrees).combined()
        )


def write_instance(
    path: FilePath, instance: Instance, dialect: Dialect, options: EncodeOptions, objective: bool
) -> Formula:
    """Streams the constraints to a scratch file first, since the header needs their counts.

    `objective` asks for LSM's. CNF with any objective is WCNF.
    """
    model = spelt_out(instance.model)
    has_objective = objective or bool(model.objective)
    formula = Formula(lowered_variables(model), dialect, options, dialect.cnf and has_objective)
    comment = dimacs.COMMENT if dialect.cnf else opb.COMMENT
    folder = os.path.dirname(os.path.realpath(path))
    beside = path != "-" and not folder.startswith(("/dev", "/proc"))
    with writing(path), tempfile.TemporaryFile(dir=folder if beside else None) as body:
        shown = model.shown_variables()
        if model.objective:
            body.write(formula.weighted_objective(model.objective.row))
        elif objective:
            body.write(formula.objective((shown if model.target.is_frequent else -shown).tolist()))
        elif dialect.cnf:
            body.write(dimacs.projection(shown.tolist()))
        for linear in lower(model, instance.encoding):
            body.writelines(formula.render(linear))
        body.seek(0)
        with replacing(path) as stream:
            stream.write(formula.header())
            digest = hashlib.sha256()
            preamble = _preamble(instance._replace(file_variables=formula.variables), comment)
            for block in chain(preamble, iter(lambda: body.read(1 << 20), b"")):
                digest.update(block)
                stream.write(block)
            stream.write(comment + _CLOSING + digest.hexdigest().encode() + b"\n")
    return formula


def _preamble(instance: Instance, comment: bytes) -> Iterator[bytes]:
    model, database = instance.model, instance.model.database
    settings = {
        "min_count": model.threshold,
        "rule": model.target.name,
        "target": instance.target and instance.target.name,
        "encoding": instance.encoding,
        "reduced": instance.reduced,
        "patterns": model.pattern_count if instance.as_set else None,
        "model_variables": model.variables,
        "file_variables": instance.file_variables,
    }
    yield b"%s fim2opb instance, format %d\n" % (comment, _version(model))
    yield b"%s settings %s\n" % (comment, json.dumps(settings).encode())
    for variable, name in enumerate(database.names, 1):
        yield b"%s item x%d %s\n" % (comment, variable, json.dumps(name).encode())
    words = Pieces([b"%d " % variable for variable in range(1, model.item_count + 1)])
    rows = enumerate(database.weights.tolist(), model.item_count + 1)
    tails = Pieces([b"-> x%d weight %d\n" % row for row in rows])
    yield join_rows(database.rows, words, tails, np.arange(len(database.rows)), comment + b" row ")
    if database.positive is not None:
        positive = model.row_variables()[database.positive].tolist()
        for first in range(0, len(positive), _IN_A_LINE):
            listed = b" ".join(b"x%d" % each for each in positive[first : first + _IN_A_LINE])
            yield b"%s positive %s\n" % (comment, listed)
    if model.objective:
        ((terms, degree),) = model.objective.row
        fields = {"terms": terms, "constant": -degree, "unit": str(model.objective.unit)}
        fields |= {"per_utility": model.objective.per_utility} if database.utilities else {}
        yield b"%s objective %s\n" % (comment, json.dumps(fields).encode())
    for terms, degree in model.linear:
        yield b"%s constraint %s\n" % (comment, json.dumps([terms, degree]).encode())
    if utilities := database.utilities:
        scale = {"decimals": utilities.decimals, "total": utilities.total}
        yield b"%s utilities %s\n" % (comment, json.dumps(scale).encode())
        spans = pairwise(database.rows.starts.tolist())
        for variable, (start, end) in enumerate(spans, model.item_count + 1):
            listed = b"".join(b" %d" % each for each in utilities.values[start:end].tolist())
            yield b"%s utility x%d%s\n" % (comment, variable, listed)
    for row in model.utility_rows:
        yield b"%s utility-constraint %s\n" % (comment, json.dumps(row.as_lists()).encode())


def _version(model: Model) -> int:
    if model.database.utilities:
        return 3
    return 1 if model.database.positive is None and model.objective is None else 2


def read_instance(data: bytes) -> Instance:
    """Rebuilds the model from the comments, once their checksum holds."""
    text, _ = to_utf8(data)
    opening = re.search(_OPENING, text)
    if not opening:
        raise InputError(
            "is a formula without fim2opb's comments, so its items are unknown. "
            "Make one with `fim2opb compile`, and keep its comments."
        )
    comment, version = opening[1], opening[2].decode()
    if version not in map(str, range(1, VERSION + 1)):
        raise InputError(
            f"has instance format {version}, and this release reads 1 to {VERSION}. "
            "Upgrade fim2opb."
        )
    end = text.find(b"\n" + comment + _CLOSING, opening.start()) + 1
    if not end:
        raise InputError("is cut off: its closing comment is missing. Compile it again.")
    after = end + len(comment + _CLOSING) + 64
    if (
        hashlib.sha256(memoryview(text)[opening.start() : end]).hexdigest().encode()
        != text[after - 64 : after]
    ):
        raise InputError(
            f"was changed between lines {line_at(text, opening.start())} and {line_at(text, end)}, "
            "which fim2opb wrote. Compile it again, and append your constraints at the end."
        )
    parse = opb.parse
    if comment == dimacs.COMMENT:
        is_wcnf = text.find(b"\n" + dimacs.HARD, opening.start(), end) >= 0
        parse = dimacs.parse_hard if is_wcnf else dimacs.parse
    appended = [
        *parse(text[: opening.start()].decode(), 1),
        *parse(text[after:].decode(), line_at(text, after)),
    ]
    comments = re.compile(rb"(?:%s .*\n)*+" % re.escape(comment)).match(text, opening.end())
    assert comments
    try:
        return _from_comments(comments[0].decode())._replace(appended=Linear.of(appended))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, ArithmeticError) as error:
        raise InputError(f"has damaged comments ({error}). Compile it again.") from None


def _stored_target(name: str) -> Target:
    if name == INFREQUENT.name:
        return INFREQUENT
    if name not in TARGET_NAMES:
        raise InputError(f"is for the target {name!r}, which this release lacks. Upgrade fim2opb.")
    return target_named(name)


def _stored_utilities(lines: dict[str, list[str]], rows: Ragged) -> Utilities | None:
    if "utilities" not in lines:
        return None
    scale = json.loads(lines["utilities"][0])
    by_row = [[int(word) for word in line.split()[1:]] for line in lines.get("utility", ())]
    values = list(chain.from_iterable(by_row))
    if list(map(len, by_row)) != rows.lengths().tolist() or sum(map(abs, values)) > MOST_UTILITY:
        raise ValueError("the utilities do not fit the rows")
    return Utilities(np.array(values, np.int64), scale["decimals"], scale["total"])


def _from_comments(text: str) -> Instance:
    lines: dict[str, list[str]] = {"item": [], "row": [], "constraint": []}
    for line in text.splitlines():
        kind, _, rest = line[2:].partition(" ")
        lines.setdefault(kind, []).append(rest)
    settings: dict[str, Any] = json.loads(lines["settings"][0])
    names = [json.loads(line.partition(" ")[2]) for line in lines["item"]]
    fields = [line.split() for line in lines["row"]]
    rows = Ragged.of([int(variable) - 1 for variable in row[:-4]] for row in fields)
    weights = np.array([int(row[-1]) for row in fields], np.int64)
    if ((rows.values < 0) | (rows.values >= len(names))).any() or (weights < 1).any():
        raise ValueError("a row is out of range")
    patterns = settings["patterns"]
    positive = None
    if "positive" in lines:
        listed = [int(word[1:]) for line in lines["positive"] for word in line.split()]
        positive = np.isin(np.arange(len(rows)) + len(names) + 1, listed)
    named = {WEIGHT: weights, CLASS: positive, UTILITY_COLUMN: _stored_utilities(lines, rows)}
    database = Database(names, rows, named)
    target = _stored_target(settings["rule"])
    model = Model.of(database, settings["min_count"], target, patterns or 1)
    utility_rows = tuple(
        UtilityRow(Linear.of([(terms, degree)]), factor)
        for terms, factor, degree in map(json.loads, lines.get("utility-constraint", ()))
    )
    model = model._replace(variables=settings["model_variables"], utility_rows=utility_rows)
    if "objective" in lines:
        stored = json.loads(lines["objective"][0])
        terms = [
            *stored["terms"],
            (stored["constant"], TRUE),
            (stored.get("per_utility", 0), UTILITY),
        ]
        objective = Objective.of(terms, Fraction(stored["unit"]))
        if objective.row.highest_variable > model.variables:
            raise ValueError("the objective is out of range")
        model = model._replace(objective=objective)
    if model.speaks_of_utility and not database.utilities:
        raise ValueError("the utilities are missing")
    if any(row.highest_variable > model.variables for row, _ in utility_rows):
        raise ValueError("a constraint is out of range")
    return Instance(
        model.with_constraints(Linear.of(map(json.loads, lines["constraint"]))),
        settings["target"] and _stored_target(settings["target"]),
        settings["encoding"],
        settings["reduced"],
        as_set=patterns is not None,
        file_variables=settings["file_variables"],
    )
