"""`--outcome`: a number, a duration or a class for each transaction."""

from __future__ import annotations

from typing import Any

import numpy as np

from fim2opb.data.named_columns import CLASS, OUTCOME, WEIGHT, NamedValues
from fim2opb.data.ragged import Floats
from fim2opb.errors import InputError
from fim2opb.readers.cells.tables import Column, TitledCells, is_missing
from fim2opb.readers.columns.respelling import on_known_scale
from fim2opb.readers.columns.values import Measured, finite_values
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.roles import outcome_review
from fim2opb.readers.roles.cases import CASES, positive_shares
from fim2opb.readers.roles.classes import known_classes, meaning, split_classes, without_unknown
from fim2opb.readers.values import scales
from fim2opb.readers.values.conditions import Outcome
from fim2opb.readers.values.words import is_gap_among_numbers, truth_of

_GIVEN = "y"  # the title of an array
_WORDS_TRIED = 200


def read_outcomes(
    column: TitledCells, earlier: NamedValues, options: ReadRequest, report: Report
) -> NamedValues:
    """Reads the outcomes, and leaves out the rows that have none.

    Numbers are a class if they are 0 and 1, or if one is named as positive.
    """
    known: Outcome | None = options.known_outcome
    title = column.title
    if known and known.of_cases:  # rows that are only to be assigned need neither
        if CASES not in earlier:
            return {}
        return {
            OUTCOME: positive_shares(column, earlier[CASES], known.of_cases, options, report)[1]
        }
    if known:
        return {OUTCOME: as_known(known, column, options, report)}
    if CASES in earlier:
        of_cases, values = positive_shares(column, earlier[CASES], "", options, report)
        outcome = Outcome(title, None, of_cases=of_cases)
    else:
        outcome, values = _as_numbers(column, options, report) or _as_class(column, options)
    lack = f"no outcome in {title!r}"
    weights = without_unknown(~np.isnan(values), lack, column, earlier.get(WEIGHT), report)
    kept = values if weights is None else values[weights > 0]
    if not len(kept) or (kept.min() == kept.max() and not (outcome.of_cases and 0 < kept[0] < 1)):
        raise InputError(
            f"the outcome {title!r} is the same in every row, so there is nothing to explain. Name "
            "another with `--outcome`."
        )
    kind = outcome.scale.type if outcome.scale else f"class, with {outcome.positive!r} positive"
    kind = f"{outcome.of_cases} of positive ones" if outcome.of_cases else kind
    report.details.append(f"the outcome {title!r} is a {kind}")
    report.outcome = outcome
    if outcome.scale:
        outcome_review.review(column, outcome.scale, values, weights, report)
    is_class = outcome.is_class and not outcome.of_cases
    return {WEIGHT: weights, OUTCOME: values, CLASS: values == 1 if is_class else None}


def as_known(outcome: Outcome, column: TitledCells, options: ReadRequest, report: Report) -> Floats:
    """Reads other rows' cells as an outcome that was read before. A row with none gets NaN."""
    if outcome.scale is None:
        return _of_class(outcome, column, options)
    values = on_known_scale(outcome.scale, column, options, report).by_row()
    if (is_infinite := np.isinf(values)).any():
        raise _misfit(column, int(is_infinite.argmax()), "no finite number")
    return values


def cells_of_array(given: Any, rows: int) -> TitledCells:
    """Makes a column of an array from Python, which has one outcome for each of so many rows."""
    array = np.asarray(given) if hasattr(given, "__array__") else np.array(list(given), object)
    if array.shape not in ((rows,), (rows, 1)):
        size = f"{len(array):,} values" if array.ndim == 1 else f"the shape {array.shape}"
        raise InputError(f"has {rows:,} rows, but the outcome has {size}. Give one for each row.")
    array = array.ravel()
    if array.dtype == object and all(is_missing(v) or type(v) in (int, float) for v in array):
        array = np.array([np.nan if is_missing(value) else value for value in array], float)
    if array.dtype.kind in "mM":  # which in nanoseconds would become plain integers
        array = array.astype(f"{array.dtype.kind}8[us]")
    cells = (
        Column.of_floats(array.astype(float))
        if array.dtype.kind in "iuf"
        else Column.of_values(array.tolist(), _GIVEN)
    )
    return TitledCells(cells, _GIVEN, lambda row: f"row {row + 1}")


def _as_numbers(
    column: TitledCells, options: ReadRequest, report: Report
) -> tuple[Outcome, Floats] | None:
    """Reads outcomes by the scale that most words fit.

    Returns None if they are mostly no numbers, or are a class.
    """
    measured = Measured.of(column.cells, column.usual_decimal, options)
    words = measured.words
    some = words[:: max(1, len(words) // _WORDS_TRIED)]
    if options.positive is not None or not words:
        return None
    groups = list(scales.number_scales(some, measured.spelling))
    if len(words) > 2:  # two durations may as well be two classes
        groups.append([*scales.date_scales(some, measured.spelling)][-1])
    misfits = [len(scales.misfits(some, rivals)) for rivals in groups]
    if 2 * min(misfits) >= len(some):
        return None
    likeliest = [g for g, count in zip(groups, misfits, strict=True) if count == min(misfits)]
    fault = f"in {column.title!r}, which is no finite number"
    values = finite_values(measured, likeliest, column, fault, report)
    if np.isin(values.floats[measured.is_finite], (0, 1)).all():
        return None
    return Outcome(column.title, values.scale), values.by_row()


def _as_class(column: TitledCells, options: ReadRequest) -> tuple[Outcome, Floats]:
    positives, classes = split_classes(column.cells.words, column.title, options)
    outcome = Outcome(column.title, None, tuple(positives), tuple(classes))
    return outcome, _of_class(outcome, column, options)


def _of_class(outcome: Outcome, column: TitledCells, options: ReadRequest) -> Floats:
    """A word that the class has not had counts by what it means, as True does for yes."""
    known, words = set(outcome.classes), column.cells.words
    is_positive = {meaning(word): word in outcome.positives for word in outcome.classes}
    by_truth = {truth_of(word): word in outcome.positives for word in outcome.classes}
    labelled = set(known_classes([*outcome.classes, *words], options))

    def value_of(word: str) -> float:
        if word in known:
            return word in outcome.positives
        if word not in labelled or is_gap_among_numbers(word):
            return np.nan
        if meaning(word) in is_positive or len(is_positive) != 2:
            return is_positive.get(meaning(word), False)
        if by_truth.keys() == {True, False} and truth_of(word) is not None:
            return by_truth[truth_of(word)]
        # Another spelling must not pass for the negative class.
        raise _misfit(column, column.cells.first_row_of(word), "neither of its two classes")

    return np.array([*map(value_of, words)], float)[column.cells.codes]


def _misfit(column: TitledCells, row: int, what: str) -> InputError:
    return InputError(
        f"{column.position(row)} has {column.word_in(row)!r} in {column.title!r}, which is {what}. "
        "Mend it, or name it with `--missing`."
    )
