"""What a loop over itemsets gets in Python."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Itemset:
    """Some items that occur together, as `mine` finds them.

    `support` is how many transactions hold them all, and `frequency` that count over all
    transactions. `transactions` has their ids, or their numbers from 1, if they were asked for.
    `len`, `in` and iteration go to the items.
    """

    items: tuple[Hashable, ...]
    support: int
    frequency: float
    transactions: tuple[int | str, ...] | None = None

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.items)

    def __contains__(self, item: object) -> bool:
        return item in self.items


@dataclass(frozen=True, slots=True, kw_only=True)
class UtilityItemset(Itemset):
    """An `Itemset` of a run that uses utility.

    `utility` sums its items' utilities over the transactions that hold them all. It is an int
    where the data's are whole, and else the float nearest to the exact sum.
    """

    utility: int | float
