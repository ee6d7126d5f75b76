"""Length-decreasing search: list one length, then the next shorter."""

from collections.abc import Iterator

from fim2opb.search.oracle import Oracle
from fim2opb.search.removal import Demand


class LongestFirst:
    """The order of the search where every model grows to a result, so that no call is lost on a
    length that has none. A result waits until the solver has refuted that a longer one is left."""

    def __init__(self, ceiling: int) -> None:
        self._ceiling = ceiling  # nothing longer is left
        self._waiting: list[int] = []  # the longest last
        self._ready: list[int] = []

    @property
    def least(self) -> int:
        """The length that the next search must reach."""
        return self._waiting[-1].bit_count() + 1 if self._waiting else 0

    def add(self, found: int) -> None:
        (self._ready if found.bit_count() >= self._ceiling else self._waiting).append(found)

    def refute(self) -> bool:
        """Returns whether anything may be left."""
        if not self._waiting:
            return False
        self._ceiling = self._waiting[-1].bit_count()
        self._ready.append(self._waiting.pop())
        return True

    def take_ready(self) -> list[int]:
        ready, self._ready = self._ready, []
        return ready

    def take_all(self) -> list[int]:
        return self.take_ready() + self._waiting[::-1]


def search(oracle: Oracle) -> Iterator[int]:
    """Yields the models, longest first."""
    return _skipping_empty_lengths(oracle) if oracle.can_complete else _each_length(oracle)


def _each_length(oracle: Oracle) -> Iterator[int]:
    for size in oracle.sizes():
        while (found := oracle.find("ld", Demand(least=size, most=size))) is not None:
            oracle.block(found)
            yield found


def _skipping_empty_lengths(oracle: Oracle) -> Iterator[int]:
    order = LongestFirst(max(oracle.sizes(), default=0))
    while True:
        found = oracle.find("ld", Demand(least=order.least))
        if found is not None:
            completed = oracle.completed(found)
            assert completed is not None
            oracle.block(completed)
            order.add(completed)
        elif not order.refute():
            return
        yield from order.take_ready()
