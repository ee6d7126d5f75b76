"""Finds the columns that give an outcome away, as a date of cancellation does for who has left.

It looks at the cells themselves, since a leak seldom keeps to the thresholds of the search.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from fim2opb.data.ragged import Floats, Int64, Ints, Mask
from fim2opb.readers.columns.types import TypedColumn

_ROWS_LOOKED_AT = 20_000
_MISSES_LEFT = 0.02  # of the rarer class; an honest strong column leaves more
_MOST_THRESHOLDS = 4
_ROWS_FOR_A_RULE = 5  # of the rarer class; with fewer, any column could tell them apart
_NOISE_LEFT = 0.01  # of the variance of a column's ranks, once the outcome is known
_FEW_BANDS = 20
_MOST_TERMS, _RESIDUE = 50, 1e-5  # of a formula; and of the outcome's variance, for rounding


def giveaways(
    columns: Sequence[TypedColumn],
    outcomes: Floats,
    is_class: bool,
    weights: Int64 | None,
    titles: Collection[str],
) -> list[list[str]]:
    """Lists the groups of columns that all but settle the outcome, and have one of these titles.

    A group is one column, or the several of a formula. An outcome of NaN is none.
    """
    weights = np.ones(len(outcomes), np.int64) if weights is None else weights
    rows = _some_rows(is_class, (weights > 0) & ~np.isnan(outcomes))
    outcomes, named = outcomes[rows], [column for column in columns if column.title in titles]
    if is_class:
        return [[c.title] for c in named if _separates(c, rows, outcomes, weights[rows])]
    if alone := [[c.title] for c in named if _restates(c, rows, outcomes)]:
        return alone
    numbers = [c for c in columns if c.scale and c.scale.type in ("number", "duration")]
    formula = _formula(sorted(numbers, key=lambda c: c.title not in titles), rows, outcomes)
    return [formula] if set(formula) & set(titles) else []


def _some_rows(is_class: bool, counts: Mask) -> Ints:
    """Picks the rows that count. A number needs only a sample, which a fixed shuffle orders."""
    (rows,) = counts.nonzero()
    if is_class:
        return rows
    return np.random.default_rng(0).choice(rows, min(len(rows), _ROWS_LOOKED_AT), replace=False)


def _places(column: TypedColumn, rows: Ints) -> Ints:
    """Numbers the rows' cells from 1, and those with values in rising order. A gap is 0."""
    by_word = column.values.ranks()[0] if column.values else np.arange(len(column.is_gap))
    places: Ints = np.where(column.is_gap, 0, by_word + 1)[column.cells.codes[rows]]
    return places


def _separates(column: TypedColumn, rows: Ints, shares: Floats, weights: Int64) -> bool:
    """Whether some values of the column, or a few thresholds, tell nearly every row's class."""
    places, positives = _places(column, rows), shares * weights
    rarer = min(positives.sum(), weights.sum() - positives.sum())
    rarer_rows = min(int((shares > 0).sum()), int((shares < 1).sum()))
    if not column.values:  # a word that occurs once tells nothing of another row
        places = np.where(np.bincount(places)[places] > 1, places, places.max() + 1)
    surplus = np.bincount(places, 2 * positives - weights).astype(
        float
    )  # of positives over negatives
    gain = max(surplus[0], 0)  # in hits, over calling every row negative
    if column.values:
        gain += _best_gain(surplus[1:], min(_MOST_THRESHOLDS, rarer_rows // _ROWS_FOR_A_RULE - 1))
    elif 2 * np.count_nonzero(surplus) <= len(rows):
        gain += surplus[1:].clip(0).sum()
    return bool(rarer_rows >= _ROWS_FOR_A_RULE and positives.sum() - gain <= _MISSES_LEFT * rarer)


def _best_gain(surplus: Floats, thresholds: int) -> float:
    """Finds the greatest sum of every other stretch, if so many thresholds cut the stretches."""
    totals = np.append(0, surplus.cumsum())
    taking, leaving = totals, np.zeros(len(totals))  # the best up to each place, by how it ends
    for _ in range(thresholds):
        taking, leaving = (
            totals + np.maximum.accumulate(leaving - totals),
            np.maximum.accumulate(taking),
        )
    return float(max(taking[-1], leaving[-1]))


def _restates(column: TypedColumn, rows: Ints, outcomes: Floats) -> bool:
    """Whether the column follows from the outcome: then rows of like outcomes have like cells."""
    order = np.argsort(outcomes, kind="stable")
    places, rising = _places(column, rows)[order], outcomes[order]
    if 2 * np.count_nonzero(places) > len(places):
        places, rising = places[places > 0], rising[places > 0]
    _, firsts, places, counts = np.unique(
        places, return_index=True, return_inverse=True, return_counts=True
    )
    if not column.values:  # words have no order but that of their outcomes
        places, counts = np.argsort(np.argsort(firsts))[places], counts[np.argsort(firsts)]
    ranks = (counts.cumsum() - counts / 2)[places]
    steps = np.diff(ranks)
    if len(counts) < 2 or np.mean(steps**2) >= 2 * _NOISE_LEFT * ranks.var():
        return False
    # Bands are cut out of a number anywhere. Honest groups that never overlap lie far apart.
    gaps = np.diff(rising)[steps != 0]
    return bool(len(counts) > _FEW_BANDS or np.median(gaps) < 0.1 * rising.std())


def _formula(columns: Sequence[TypedColumn], rows: Ints, outcomes: Floats) -> list[str]:
    """Names the columns of which the outcome is a weighted sum, or a product of powers."""
    columns = columns[: min(_MOST_TERMS, len(rows) // 5)]
    terms = [c.values.floats[c.cells.codes[rows[:2000]]] for c in columns if c.values]
    table = np.column_stack([*terms, outcomes[:2000]])
    with np.errstate(all="ignore"):
        for values in (table, np.log(table)):
            is_usable = (np.isfinite(values).mean(axis=0) > 0.9) & (np.nanstd(table, axis=0) > 0)
            some = values[:, is_usable]
            some = some[np.isfinite(some).all(axis=1)]
            some = (some - some.mean(axis=0)) / some.std(axis=0) if len(some) else some
            if is_usable[-1] and len(some) >= 5 * some.shape[1] > 5 and np.isfinite(some).all():
                factors = np.linalg.lstsq(some[:, :-1], some[:, -1])[0]
                if (some[:, -1] - some[:, :-1] @ factors).var() < _RESIDUE:
                    used = np.flatnonzero(is_usable[:-1])[np.abs(factors) > 0.01]
                    return [columns[place].title for place in used.tolist()]
    return []
