"""A subgroup as the search found it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fim2opb.data.ragged import Floats, Int64


class Share(NamedTuple):
    """Some transactions, and their mean outcome, which is NaN if there are none."""

    support: int
    mean: float

    @classmethod
    def of(cls, outcomes: Floats, weights: Int64) -> Share:
        """Takes the share of these rows."""
        support = int(weights.sum())
        total = (outcomes.astype(np.longdouble) * weights).sum()
        return cls(support, float(total / support) if support else float("nan"))


class Split(NamedTuple):
    """How a subgroup divides the rows that the earlier ones have left."""

    inside: Share
    rest: Share


class Finding(NamedTuple):
    """A subgroup as the search found it.

    `baseline` is the mean before the split, and `test` the same split of the test data.
    """

    items: Sequence[int]
    score: float
    baseline: float
    split: Split
    test: Split | None = None

    def as_plain(self) -> tuple[Any, ...]:
        """Writes it in built-in types alone."""
        splits = [tuple(map(tuple, split)) for split in (self.split, self.test) if split]
        return list(self.items), self.score, self.baseline, *splits

    @classmethod
    def from_plain(cls, plain: tuple[Any, ...]) -> Finding:
        """Reads what `as_plain` has written."""
        items, score, baseline, *splits = plain
        return cls(items, score, baseline, *(Split(Share(*a), Share(*b)) for a, b in splits))
