"""The maximal itemsets that a run has found lately, for its later cubes to block."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

from fim2opb.search.sets import bits_of, maximal_among

_MOST_KEPT = 2_000


class LargestFound:
    """The largest itemsets that a run has found.

    Cubes come depth first, so the latest are the ones that matter. Threads share one.
    """

    def __init__(self) -> None:
        self._itemsets: deque[int] = deque(maxlen=_MOST_KEPT)

    def add(self, items: Sequence[int]) -> None:
        self._itemsets.append(bits_of(items))

    def containing(self, items: Sequence[int]) -> list[int]:
        needed = bits_of(items)
        return [bits for bits in self._itemsets.copy() if not needed & ~bits]

    def within(self, held: Sequence[int], items: Sequence[int]) -> list[int]:
        """What those that contain `held` have of `items`, as bits for the places in that list."""
        present = bits_of(items)
        parts = {bits & present for bits in self.containing(held)}
        return [
            bits_of(place for place, item in enumerate(items) if part >> item & 1)
            for part in maximal_among(parts)
        ]
