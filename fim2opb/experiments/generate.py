"""Synthetic databases with planted patterns."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from fim2opb.data.ragged import Pieces, Ragged, join_rows
from fim2opb.errors import UsageError
from fim2opb.experiments.options import Recipe
from fim2opb.quantities import exact


def generate(recipe: Recipe) -> Iterator[bytes]:
    """Yields random transactions as lines in FIMI format, with the items 1..items.

    Row lengths are drawn first, so that they add up to the density. A row of length L then
    takes about γ·L items from planted patterns and the rest uniformly. Each pattern is a random
    itemset of half the mean row length, and pattern j is drawn with weight 1/j.
    """
    items, transactions, patterns = recipe.items, recipe.transactions, recipe.patterns
    gamma, seed = recipe.gamma, recipe.seed
    density = exact(recipe.density, "--density")
    if not 0 <= gamma <= 1:
        raise UsageError(f"--gamma must be from 0 to 1, not {gamma}.")
    if not Fraction(1, items) <= density <= 1:
        raise UsageError(
            f"--density must be from {1 / items:.4g} (one item a transaction) to 1, "
            f"not {float(density):g}. Write 30% or 0.3."
        )
    return _lines(items, transactions, density, gamma, patterns, np.random.default_rng(seed))


def _lines(
    items: int,
    transactions: int,
    density: Fraction,
    gamma: float,
    patterns: int,
    random: np.random.Generator,
) -> Iterator[bytes]:
    total = round(density * items * transactions)
    lengths = 1 + random.binomial(
        items - 1, (total / transactions - 1) / max(1, items - 1), transactions
    )
    while missing := total - int(lengths.sum()):
        movable = np.flatnonzero(lengths < items if missing > 0 else lengths > 1)
        lengths[random.permutation(movable)[: abs(missing)]] += 1 if missing > 0 else -1

    size = min(items, max(2, round(density * items / 2)))
    planted = [random.choice(items, size, replace=False).tolist() for _ in range(patterns)]
    words = Pieces([b"%d " % item for item in range(1, items + 1)])
    for start in range(0, transactions, 4096):
        rows = []
        for length in lengths[start : start + 4096].tolist():
            order = np.argsort(random.exponential(np.arange(1, patterns + 1))).tolist()
            offered = dict.fromkeys(item for pattern in order for item in planted[pattern])
            row = dict.fromkeys([*offered][: random.binomial(length, gamma)])
            row |= dict.fromkeys(random.choice(items, length, replace=False).tolist())
            rows.append(sorted([*row][:length]))
        yield join_rows(
            Ragged.of(rows), words, Pieces([b"\n"]), np.zeros(len(rows), np.int32), trim=1
        )
