"""Fisher's exact test, one-sided, for many 2×2 tables at once.

With the margins x and y of m fixed, the count k in one cell is hypergeometric. The p-value is the
sum of its probabilities from k up: the first from Stirling's series, and each next by a ratio.
"""

from __future__ import annotations

import math

import numpy as np

from fim2opb.data.ragged import Floats

_SERIES_FROM = 64
_SMALL_REMAINDERS = np.array(
    [0, *(math.lgamma(n + 1) - n * math.log(n) + n for n in range(1, _SERIES_FROM))]
)
_TERMS_AT_ONCE = 1 << 17
_NEGLIGIBLE = 1e-18


def log_p_value(k: Floats, x: Floats, y: Floats, m: int, excess: Floats) -> Floats:
    """Computes the logarithm of Fisher's p-value.

    `excess` is k·m − x·y, which floats could not give exactly.
    """
    x, y = np.minimum(x, y), np.maximum(x, y)  # so X ⇒ Y and Y ⇒ X round alike
    result = np.zeros(len(k))  # at the least possible k, the p-value is 1
    high = np.flatnonzero(excess > 0)
    result[high] = _log_upper_tail(k[high], x[high], y[high], m, excess[high])
    # Below the mean the terms would grow, so take the other tail: the upper one of X without Y.
    low = np.flatnonzero((excess <= 0) & (k > np.maximum(0, x + y - m)))
    other = _log_upper_tail(x[low] - k[low] + 1, x[low], m - y[low], m, m - excess[low])
    result[low] = np.log1p(-np.exp(other))
    return np.minimum(result, 0)


def _remainder(n: Floats) -> Floats:
    """Computes log n! − (n·log n − n)."""
    large = np.maximum(n, _SERIES_FROM)
    series = (1 / 12 - (1 / 360 - 1 / (1260 * large**2)) / large**2) / large
    small = _SMALL_REMAINDERS[np.minimum(n, _SERIES_FROM - 1).astype(np.intp)]
    return np.where(n < _SERIES_FROM, small, np.log(2 * np.pi * large) / 2 + series)


def _log_probability(k: Floats, x: Floats, y: Floats, m: int, excess: Floats) -> Floats:
    """Computes a table's log probability from each cell's distance to its mean.

    The factorials' logarithms would cancel.
    """
    result = -_remainder(np.array(float(m))) + sum(map(_remainder, (x, m - x, y, m - y)))
    for cell, margins, sign in (
        (k, x * y, 1),
        (x - k, x * (m - y), -1),
        (y - k, (m - x) * y, -1),
        (m - x - y + k, (m - x) * (m - y), 1),
    ):
        relative = np.where(cell > 0, sign * excess / margins, 0)
        result -= cell * np.log1p(relative) + _remainder(cell)
    return result


def _log_upper_tail(k: Floats, x: Floats, y: Floats, m: int, excess: Floats) -> Floats:
    """Computes the logarithm of the upper tail, for k above the mean."""
    sums, terms = np.ones((2, len(k)))  # in units of the first term
    active, done = np.arange(len(k)), 0
    while len(active):
        steps = min(max(1, _TERMS_AT_ONCE // len(active)), done + 16)
        at = k[active] + np.arange(done, done + steps)[:, None]
        xs, ys = x[active], y[active]
        ratios = np.maximum(xs - at, 0) * (ys - at) / ((at + 1) * (m - xs - ys + at + 1))
        # One term after another, so that the rounding does not depend on the other tables.
        ratios[0] *= terms[active]
        further = np.cumprod(ratios, axis=0)
        sums[active] = np.cumsum(np.vstack([sums[active], further]), axis=0)[-1]
        terms[active] = further[-1]
        active, done = active[further[-1] > _NEGLIGIBLE], done + steps
    return _log_probability(k, x, y, m, excess) + np.log(sums)
