"""The best results so far."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from fim2opb.data.ragged import Ints, Ragged
from fim2opb.model.objective import Score


class Goal(NamedTuple):
    """So many of the best: covers by a measure of contrast, or else itemsets by the objective."""

    keep: int
    measure: str | None = None


class Leader(NamedTuple):
    """The least rank is the best, and equal ranks are one result."""

    rank: tuple[Any, ...]
    items: Sequence[int]
    score: Score
    support: int | None = None  # with the utility, if the solver knew them
    utility: int = 0


class Scored(NamedTuple):
    """Some leaders: the `Found` of a search for the best."""

    leaders: Sequence[Leader] = ()

    @classmethod
    def join(cls, parts: Sequence[Scored]) -> Scored:
        return cls([leader for part in parts for leader in part.leaders])

    @property
    def items(self) -> Ragged:
        return Ragged.of(leader.items for leader in self.leaders)

    @property
    def size(self) -> int:
        return len(self.leaders)

    def take(self, rows: Ints) -> Scored:
        return Scored([self.leaders[row] for row in rows.tolist()])


class Leaders:
    """The `Sorter` that keeps so many of the best, each once. `finish` may reword them."""

    def __init__(self, keep: int, finish: Callable[[list[Leader]], list[Leader]]) -> None:
        self._keep, self._finish = keep, finish
        self._by_rank: dict[tuple[Any, ...], Leader] = {}
        self.size = 0

    def add(self, found: Scored) -> None:
        self._by_rank.update((leader.rank, leader) for leader in found.leaders)
        if len(self._by_rank) > 2 * self._keep:
            self._by_rank = {leader.rank: leader for leader in self._best()}
        self.size = len(self._by_rank)

    def take_all(self, hurried: bool = False) -> Iterator[Scored]:
        yield Scored(self._finish(self._best()))

    def _best(self) -> list[Leader]:
        return [self._by_rank[rank] for rank in sorted(self._by_rank)[: self._keep]]
