"""Keeps the best results of a search, for any kind of query that can order its batches."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from fim2opb.engine.cubes import Found

SPARE_RESULTS = 50_000  # held beyond those that are wanted, so that ordering is seldom needed
Batch = TypeVar("Batch", bound=Found)
# Takes batches, and how many results are wanted or None for all. Yields those, best first.
Order = Callable[[Sequence[Batch], int | None], Iterator[Batch]]


class Keeper(Generic[Batch]):
    """A `Sorter` whose memory does not grow with the number of results, if only some are wanted.

    `finish` may reword the batches on their way out. `in_a_hurry` stands in for `order` when a
    limit has been reached.
    """

    def __init__(
        self,
        keep: int | None,
        order: Order[Batch],
        finish: Callable[[Batch], Batch] = lambda batch: batch,
        in_a_hurry: Order[Batch] | None = None,
    ) -> None:
        self._keep, self._order, self._finish = keep, order, finish
        self._in_a_hurry = in_a_hurry or order
        self._held: list[Batch] = []
        self.size = 0

    def add(self, batch: Batch) -> None:
        """Takes a batch, and now and then drops what can no longer be among the best."""
        self._held.append(batch)
        self.size += batch.size
        # A batch costs memory of its own, however small it is.
        if self._keep is not None and self.size + len(self._held) > 2 * self._keep + SPARE_RESULTS:
            self._held = list(self._order(self._held, self._keep))
            self.size = sum(each.size for each in self._held)

    def make_room(self) -> None:
        """Drops the later half of its batches, so that ordering the rest takes no more memory."""
        del self._held[(len(self._held) + 1) // 2 :]

    def take_all(self, hurried: bool = False) -> Iterator[Batch]:
        """Gives up what it holds, best first."""
        held, self._held, self.size = self._held, [], 0
        order = self._in_a_hurry if hurried else self._order
        return map(self._finish, order(held, self._keep))


def as_found(batches: Sequence[Any], keep: int | None) -> Iterator[Any]:
    """Orders the batches of a list that is found in its order: it only cuts the list short."""
    for batch in batches:
        if keep is not None and batch.size >= keep:
            yield batch.take(np.arange(keep))
            return
        keep = keep and keep - batch.size
        yield batch
