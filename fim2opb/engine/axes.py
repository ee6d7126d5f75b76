"""Prepares a table for the search by histograms, and tells when that is the quicker one.

solvers/native/thresholds/axes.hpp explains axes and their splits.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fim2opb import compiled
from fim2opb.backends.native import weight_unit
from fim2opb.data.coded_rows import GAP, CodedColumn, CodedRows
from fim2opb.model.model import Model

MOST_ITEMS_SCANNED = 3
_NO_ITEM = -1
_LEAST_ITEMS_AN_AXIS = 5  # of common ones; there the two searches take about as long
_TIMES_FOR_CONTRAST = 2.5  # whose bounds rule out more
_COMMON = 0.01


class TableAxis(NamedTuple):
    """An axis as the native solver takes it. Split k has the items `inside[k]` and `outside[k]`."""

    is_ordered: bool
    gap_item: int
    inside: list[int]
    outside: list[int]
    codes: NDArray[np.uint8]


def suits_histograms(
    model: Model, most_items: int | None, required: Sequence[object], is_contrast: bool = False
) -> bool:
    """Tells whether histograms find the best itemsets sooner than branch and bound would.

    They cost the same for any three axes, so they pay where an axis has many items. Rare items do
    not count, since bounds rule them out at once.
    """
    if required:  # such an item leaves branch and bound only pairs to try
        return False
    rows, transactions = model.database.rows, model.database.transactions
    if not isinstance(rows, CodedRows) or not most_items or most_items > MOST_ITEMS_SCANNED:
        return False
    if (
        not model.item_count
        or transactions // weight_unit(model) > compiled.native.MOST_TRANSACTIONS_SCANNED
    ):
        return False
    per_axis, axes = compiled.native.MOST_SPLITS_OF_AN_AXIS, 0
    for column in rows.columns:
        if column.items.lengths().max() <= 1:  # only a shortcut: such items need a split each
            axes += -(-(len(column.items) - 2) // per_axis) or 1
        else:
            axes += len(list(_plans(column)))
    common = int((model.database.supports >= _COMMON * transactions).sum())
    return common >= _LEAST_ITEMS_AN_AXIS * axes * (_TIMES_FOR_CONTRAST if is_contrast else 1)


def axes_of(model: Model) -> list[TableAxis]:
    """Makes the axes of a model that suits histograms. Those of like width come together."""
    assert isinstance(model.database.rows, CodedRows)
    axes = [
        plan._replace(codes=_recoded(column.codes, plan.codes))
        for column in model.database.rows.columns
        for plan in _plans(column)
    ]
    return sorted(axes, key=lambda axis: len(axis.inside))


def _recoded(codes: NDArray[Any], new_codes: NDArray[np.uint8]) -> NDArray[np.uint8]:
    is_same = codes.dtype == np.uint8 and np.array_equal(new_codes, np.arange(len(new_codes)))
    return codes if is_same else new_codes.take(codes)


def _plans(column: CodedColumn) -> Iterator[TableAxis]:
    """Yields a column's axes. Their `codes` are by the column's code, and not yet by row."""
    count, gap_item = len(column.items), _NO_ITEM
    items = np.unique(column.items.values)
    holders = column.items.with_values(np.searchsorted(items, column.items.values))
    # The items of each split, inside and outside; by its last code, or by its only one.
    thresholds: dict[int, list[int]] = {}
    values: dict[int, list[int]] = {}
    for item, codes in zip(items.tolist(), holders.transposed(len(items)).tolist(), strict=True):
        if codes == [GAP] and gap_item == _NO_ITEM:
            gap_item = item
            continue
        for splits, code, side in _places_for(codes, count, column.is_ordered):
            sides = (thresholds if splits == "thresholds" else values).setdefault(
                code, [_NO_ITEM] * 2
            )
            if sides[side] == _NO_ITEM:
                sides[side] = item
                break
        else:  # such as an answer in a column of lists
            lacks = ~np.isin(np.arange(count), codes)
            yield TableAxis(False, _NO_ITEM, [item], [_NO_ITEM], lacks + np.uint8(1))
    most = compiled.native.MOST_SPLITS_OF_AN_AXIS
    for is_ordered, by_code in ((True, thresholds), (False, values)):
        rising = sorted(by_code)
        for first in range(0, len(rising), most):
            marks = rising[first : first + most]
            own = np.searchsorted(marks, np.arange(count)) + 1
            if not is_ordered:
                own[~np.isin(np.arange(count), marks)] = len(marks) + 1
            own[GAP] = 0
            inside, outside = ([by_code[mark][side] for mark in marks] for side in (0, 1))
            yield TableAxis(is_ordered, gap_item, inside, outside, own.astype(np.uint8))
            gap_item = _NO_ITEM
    if gap_item != _NO_ITEM:
        yield TableAxis(False, gap_item, [], [], (np.arange(count) != GAP).astype(np.uint8))


def _places_for(codes: list[int], count: int, is_ordered: bool) -> Iterator[tuple[str, int, int]]:
    """Yields the sides of splits that have just these rising codes, of a column with so many."""
    if not codes or codes[0] == GAP:
        return
    is_run = (is_ordered or count == 3) and codes[-1] - codes[0] + 1 == len(codes)
    if is_run and codes[0] == 1:
        yield "thresholds", codes[-1], 0
    elif is_run and codes[-1] == count - 1:
        yield "thresholds", codes[0] - 1, 1
    if len(codes) == 1:
        yield "values", codes[0], 0
    if len(codes) == count - 2:
        yield "values", count * (count - 1) // 2 - sum(codes), 1
