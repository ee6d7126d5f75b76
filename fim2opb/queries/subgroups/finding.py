"""A subgroup as the search found it, and a list of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fim2opb.data.ragged import Floats, Int64, Ints, Ragged


class Share(NamedTuple):
    """Some transactions, and their mean outcome, which is NaN if there are none."""

    support: int
    mean: float

    @classmethod
    def of(cls, outcomes: Floats, weights: Int64) -> Share:
        """Of these rows."""
        support = int(weights.sum())
        total = (outcomes.astype(np.longdouble) * weights).sum()
        return cls(support, float(total / support) if support else float("nan"))


class Split(NamedTuple):
    """How a subgroup divides the rows that the earlier ones have left."""

    inside: Share
    rest: Share


class Finding(NamedTuple):
    """`baseline` is the mean before the split, and `test` the same split of the test data."""

    items: Sequence[int]
    score: float
    baseline: float
    split: Split
    test: Split | None = None


class Findings(NamedTuple):
    """The `Found` of a search for subgroups: the list, in order."""

    findings: Sequence[Finding] = ()

    @classmethod
    def join(cls, parts: Sequence[Findings]) -> Findings:
        return cls([finding for part in parts for finding in part.findings])

    @property
    def items(self) -> Ragged:
        return Ragged.of(finding.items for finding in self.findings)

    @property
    def size(self) -> int:
        return len(self.findings)

    def take(self, rows: Ints) -> Findings:
        return Findings([self.findings[row] for row in rows.tolist()])
