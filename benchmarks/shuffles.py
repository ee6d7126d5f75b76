"""Copies of some data in which nothing goes together but by chance."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

_FIRST_ROUNDS, _FURTHER_ROUNDS = 20, 5


def shuffled_columns(table: pd.DataFrame, rng: np.random.Generator) -> Iterator[pd.DataFrame]:
    """Yields copies without end, in which each column is shuffled by itself."""
    while True:
        yield table.apply(lambda column: rng.permutation(column.to_numpy()))


def shuffled_baskets(
    baskets: Iterable[Iterable[Hashable]], rng: np.random.Generator
) -> Iterator[list[list[Hashable]]]:
    """Yields copies without end that keep each basket's size and each item's support.

    In a round of "curveball" trades (Strona et al., 2014) the baskets pair off, and each pair
    deals out anew the items that only one of the two has.
    """
    rows, rounds = [sorted(set(basket), key=str) for basket in baskets], _FIRST_ROUNDS
    while True:
        for _ in range(rounds):
            order = rng.permutation(len(rows)).tolist()
            for a, b in zip(order[::2], order[1::2], strict=False):
                shared = [item for item in rows[a] if item in rows[b]]
                dealt = [item for item in rows[a] + rows[b] if item not in shared]
                rng.shuffle(dealt)
                cut = len(rows[a]) - len(shared)
                rows[a], rows[b] = shared + dealt[:cut], shared + dealt[cut:]
        yield list(rows)
        rounds = _FURTHER_ROUNDS
