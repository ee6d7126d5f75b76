"""Simple search: solve, block, again."""

from collections.abc import Iterator

from fim2opb.search.oracle import Oracle


def search(oracle: Oracle) -> Iterator[int]:
    """Yields the models in the solver's own order, each grown where the data allows that."""
    while (found := oracle.find("simple")) is not None:
        found = oracle.completed(found) or found
        oracle.block(found)
        yield found
