"""`--class-col` and `--positive`: which transactions are positive."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fim2opb.data.names import clean
from fim2opb.data.ragged import Int64, Mask
from fim2opb.errors import InputError, suggest
from fim2opb.quantities import plural
from fim2opb.readers.cells.gaps import is_mark_of_a_gap
from fim2opb.readers.cells.tables import Column, NestedValues, cell_text
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.report import Report
from fim2opb.readers.values.numbers import parse_number

UNKNOWN = ("", "?")
_POSITIVE_UNLESS_NAMED = ("1", "true", "yes")
_YES = ("1", "true", "yes", "y", "t", "x", "ja", "wahr", "oui", "vrai", "si", "sí", "verdadero")
_NO = ("0", "false", "no", "n", "f", "nein", "falsch", "non", "faux", "falso")


class Classes(NamedTuple):
    """For each transaction. One with no class has the weight 0, which leaves it out."""

    weights: Int64 | None
    positive: Mask | None


def truth_of(word: str) -> bool | None:
    """None unless it is a way to say yes or no."""
    text = word.lower().removesuffix(".0")
    return True if text in _YES else False if text in _NO else None


def read_two_classes(
    column: Column,
    title: str,
    position: Callable[[int], str],
    weights: Int64 | None,
    options: ReadOptions,
    report: Report,
) -> Classes:
    """`column` has a cell for each transaction."""
    if column.starts is not None:
        raise NestedValues(title)
    positive, values = split_classes(column.without_unused_words().words, title, options)
    report.details.append(f"{title!r} is the class, and {positive[0]!r} is positive")
    is_known = column.where(map(set(values).__contains__, column.words))
    weights = without_unknown(is_known, f"no class in {title!r}", position, weights, report)
    return Classes(weights, column.where(word in positive for word in column.words))


def split_classes(
    words: list[str], title: str, options: ReadOptions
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
    is_known: Mask, lack: str, position: Callable[[int], str], weights: Int64 | None, report: Report
) -> Int64 | None:
    """The weights, with 0 for the other transactions, of which a note tells."""
    if is_known.all():
        return weights
    count, first = int((~is_known).sum()), position(int(is_known.argmin()))
    report.warnings.append(
        f"Left out {plural(count, 'row')} with {lack} ({'the first is ' * (count > 1)}{first})."
    )
    return is_known * (np.int64(1) if weights is None else weights)


def known_classes(words: list[str], options: ReadOptions) -> list[str]:
    """`NA` and the like are gaps beside two other values, unless one is named as positive."""
    values = [word for word in words if word not in UNKNOWN]
    named = clean(cell_text(options.positive))
    plain = [w for w in values if w == named or not (is_mark_of_a_gap(w) or w in ("-", "."))]
    return plain if len(set(map(meaning, plain))) == 2 else values


def meaning(word: str) -> object:
    """Equal for Yes and yes, and for 1.0 and 1."""
    number = parse_number(word)
    return word.casefold() if number is None else number


def _positive_values(values: list[str], title: str, options: ReadOptions) -> list[str]:
    """Those that mean the positive class; or all, if they all mean the same."""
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
