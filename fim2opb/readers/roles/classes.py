"""`--class-col` and `--positive`: which transactions are positive."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fim2opb.data.named_columns import CLASS, WEIGHT, NamedValues
from fim2opb.data.names import clean
from fim2opb.data.ragged import Int64, Mask
from fim2opb.errors import InputError, suggest
from fim2opb.quantities import plural
from fim2opb.readers.cells.tables import TitledCells, cell_text
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.numbers import parse_number
from fim2opb.readers.values.words import is_mark_of_a_gap, truth_of

_POSITIVE_UNLESS_NAMED = ("1", "true", "yes")


def read_classes(
    column: TitledCells, earlier: NamedValues, options: ReadRequest, report: Report
) -> NamedValues:
    """Reads which transactions are positive. One with no class gets the weight 0."""
    cells, title = column.cells, column.title
    positive, values = split_classes(cells.words, title, options)
    report.details.append(f"{title!r} is the class, and {positive[0]!r} is positive")
    is_known = cells.where(map(set(values).__contains__, cells.words))
    weights = without_unknown(
        is_known, f"no class in {title!r}", column, earlier.get(WEIGHT), report
    )
    return {WEIGHT: weights, CLASS: cells.where(word in positive for word in cells.words)}


def split_classes(
    words: Sequence[str], title: str, options: ReadRequest
) -> tuple[list[str], list[str]]:
    """The words that mean the positive class, and those that mean any class."""
    remedy = f"Name another column with {options.class_flag}."
    if not (values := known_classes(words, options)):
        raise InputError(f"the class {title!r} is empty. {remedy}")
    positive = _positive_values(values, title, options)
    if len(positive) == len(values):
        raise InputError(
            f"the class {title!r} has one value, {values[0]!r}, so there is nothing to contrast. "
            + remedy
        )
    return positive, values


def without_unknown(
    is_known: Mask, lack: str, column: TitledCells, weights: Int64 | None, report: Report
) -> Int64 | None:
    """The weights, with 0 for the other transactions, of which a note tells."""
    if is_known.all():
        return weights
    count, first = int((~is_known).sum()), column.position(int(is_known.argmin()))
    report.warnings.append(
        f"Left out {plural(count, 'row')} with {lack} ({'the first is ' * (count > 1)}{first})."
    )
    return is_known * (np.int64(1) if weights is None else weights)


def known_classes(words: Sequence[str], options: ReadRequest) -> list[str]:
    """Lists the words that are classes.

    `NA` and the like are gaps beside two other values, unless one is named as positive.
    """
    values = [word for word in words if word not in ("", "?")]
    named = clean(cell_text(options.positive))
    plain = [w for w in values if w == named or not (is_mark_of_a_gap(w) or w in ("-", "."))]
    return plain if len(set(map(meaning, plain))) == 2 else values


def meaning(word: str) -> object:
    """Gives a key that is equal for Yes and yes, and for 1.0 and 1."""
    number = parse_number(word)
    return word.casefold() if number is None else number


def _positive_values(values: list[str], title: str, options: ReadRequest) -> list[str]:
    """Finds the words that mean the positive class; or all, if they all mean the same."""
    meanings = {value: meaning(value) for value in values}
    kinds = len(set(meanings.values()))
    listed = ", ".join(map(repr, sorted(values)[:8])) + ", ..." * (len(values) > 8)
    if options.positive is not None:
        named = clean(cell_text(options.positive))
        if found := [value for value in values if meanings[value] == meaning(named)]:
            # Two classes that differ only in case are the user's to tell apart.
            return [named] if kinds == 1 and named in values else found
        raise InputError(
            f"the class {title!r} has no value {named!r}.{suggest(named, values)} Give "
            f"`--positive` one of {listed}."
        )
    usual = set(map(meaning, _POSITIVE_UNLESS_NAMED))
    found = [value for value in values if meanings[value] in usual or kinds == 1]
    if not found and set(map(truth_of, values)) == {True, False}:
        found = list(filter(truth_of, values))
    if kinds > 2 or len({meanings[value] for value in found}) != 1:
        raise InputError(
            f"the class {title!r} has {kinds:,} values: {listed}. Name the positive one with "
            "`--positive VALUE`; all others are then negative."
        )
    return found
