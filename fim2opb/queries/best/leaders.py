"""The best results so far."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from fim2opb.data.ragged import Ints, Ragged
from fim2opb.model.objective import Score


class Goal(NamedTuple):
    """What is wanted: the best covers by a measure of contrast, or itemsets by the objective."""

    keep: int
    measure: str | None = None
    scanned_size: int | None = None  # the most items, if contrast is sought by histograms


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


def leaders_in_order(batches: Sequence[Scored], keep: int | None) -> Iterator[Scored]:
    """Orders leaders for a `Keeper`. A result that was found several times counts once."""
    by_rank = {leader.rank: leader for leader in Scored.join(batches).leaders}
    yield Scored([by_rank[rank] for rank in sorted(by_rank)[:keep]])
