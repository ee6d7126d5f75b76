"""`--outcome`: a number or a class for each transaction."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from fim2opb.data.ragged import Floats, Int64
from fim2opb.errors import InputError
from fim2opb.readers.cells.gaps import is_gap_among_numbers
from fim2opb.readers.cells.tables import Column, NestedValues, is_missing
from fim2opb.readers.columns.conditions import Outcome, Position
from fim2opb.readers.options import OutcomeOptions
from fim2opb.readers.report import Report
from fim2opb.readers.roles.classes import (
    Classes,
    known_classes,
    meaning,
    split_classes,
    without_unknown,
)
from fim2opb.readers.values import scales

_GIVEN = "y"  # the title of an array


def read_outcome(
    column: Column,
    title: str,
    position: Position,
    weights: Int64 | None,
    options: OutcomeOptions,
    report: Report,
) -> Classes:
    """Into the report. Numbers are a class if they are 0 and 1, or if one is named as positive."""
    if column.starts is not None:
        raise NestedValues(title)
    if options.keeps_every_row:
        report.outcome_cells = column, position
        return Classes(weights, None)
    column = column.without_unused_words()
    words = [word for word in column.words if not is_gap_among_numbers(word)]
    to_number = _number_reader(words, title, options, report) if options.positive is None else None
    if to_number is None or ({to_number(word) for word in words[:9]} <= {0, 1} and len(words) < 9):
        return _read_class(column, title, position, weights, options, report)

    def read(cells: Column, position: Position) -> Floats:
        def value_of(word: str) -> float | None:
            return np.nan if is_gap_among_numbers(word) else to_number(word)

        return _values(cells, value_of, position, f"{title!r}, which is no finite number")

    return _keep(Outcome(title, read(column, position), read), position, weights, report)


def read_given_outcomes(
    rows: int, weights: Int64 | None, options: OutcomeOptions, report: Report
) -> Classes:
    """For an array from Python, which has one outcome for each of so many rows."""
    given: Any = options.given_outcomes
    array = np.asarray(given) if hasattr(given, "__array__") else np.array(list(given), object)
    if array.shape not in ((rows,), (rows, 1)):
        size = f"{len(array):,} values" if array.ndim == 1 else f"the shape {array.shape}"
        raise InputError(f"has {rows:,} rows, but the outcome has {size}. Give one for each row.")
    array, position = array.ravel(), "row {}".format
    if array.dtype == object and all(is_missing(v) or type(v) in (int, float) for v in array):
        array = np.array([np.nan if is_missing(value) else value for value in array], float)
    is_number = array.dtype.kind in "iuf" and not np.isinf(array).any()
    if is_number and options.positive is None and not np.isin(array[array == array], (0, 1)).all():
        outcome = Outcome(_GIVEN, array.astype(float), lambda *_: np.zeros(0))
        return _keep(outcome, lambda row: position(row + 1), weights, report)
    column = Column.of_values(array.tolist(), _GIVEN)
    return read_outcome(column, _GIVEN, lambda row: position(row + 1), weights, options, report)


def _number_reader(
    words: list[str], title: str, options: OutcomeOptions, report: Report
) -> Callable[[str], float | None] | None:
    """By the scale that most words fit. None if they are mostly no numbers."""
    some = words[:: max(1, len(words) // 200)]
    usual = "," if "semicolon-separated" in report.details else "."
    groups = list(scales.number_scales(some, options, usual))
    misfits = [len(scales.misfits(some, rivals)) for rivals in groups]
    if not words or 2 * min(misfits) >= len(some):
        return None
    rivals = groups[misfits.index(min(misfits))]
    scaled = scales.on_scale(words, rivals) if "," in "".join(words) or usual == "," else None
    scale = scaled.scale if scaled else min(rivals, key=lambda s: len(scales.misfits(some, [s])))
    if scaled and scaled.doubt:
        report.warnings.append(scales.doubt_about(title, scaled))

    def to_number(word: str) -> float | None:
        value = scale.read(word)
        return None if value is None else float(value)

    return to_number


def _read_class(
    column: Column,
    title: str,
    position: Position,
    weights: Int64 | None,
    options: OutcomeOptions,
    report: Report,
) -> Classes:
    positive, known = split_classes(column.words, title, options)
    positives, meanings = set(map(meaning, positive)), set(map(meaning, known))

    def read(cells: Column, position: Position) -> Floats:
        labelled = set(known_classes([*known, *cells.words], options))

        def value_of(word: str) -> float | None:
            if word not in labelled or (word not in known and is_gap_among_numbers(word)):
                return np.nan
            if len(meanings) == 2 and meaning(word) not in meanings:
                return None  # such as another spelling, which must not pass for the negative class
            return word in positive or (word not in known and meaning(word) in positives)

        return _values(cells, value_of, position, f"{title!r}, which is neither of its two classes")

    outcome = Outcome(title, read(column, position), read, positive[0])
    return _keep(outcome, position, weights, report)._replace(positive=outcome.values == 1)


def _values(
    cells: Column, value_of: Callable[[str], float | None], position: Position, fault: str
) -> Floats:
    cells = cells.without_unused_words()
    values = list(map(value_of, cells.words))
    if None in values:
        odd = cells.words[values.index(None)]
        raise InputError(
            f"{position(cells.first_row_of(odd))} has {odd!r} in {fault}. "
            "Mend it, or name it with `--missing`."
        )
    return np.array(values, float)[cells.codes]


def _keep(outcome: Outcome, position: Position, weights: Int64 | None, report: Report) -> Classes:
    title, values = outcome.title, outcome.values
    weights = without_unknown(
        ~np.isnan(values), f"no outcome in {title!r}", position, weights, report
    )
    kept = values if weights is None else values[weights > 0]
    if not len(kept) or kept.min() == kept.max():
        raise InputError(
            f"the outcome {title!r} is the same in every row, so there is nothing to explain. Name "
            "another with `--outcome`."
        )
    kind = f"a class, with {outcome.positive!r} positive" if outcome.is_class else "a number"
    report.details.append(f"the outcome {title!r} is {kind}")
    report.outcome = outcome._replace(values=kept)
    return Classes(weights, None)
