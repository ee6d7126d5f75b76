"""Constrained monotonic growing: an α-search finds an itemset, and β-searches enlarge it."""

from collections.abc import Iterator

from fim2opb.search.oracle import Oracle
from fim2opb.search.removal import Demand


def search(oracle: Oracle) -> Iterator[int]:
    """Yields the maximal models, or all models where the blocking leaves their subsets."""
    while (found := oracle.find("alpha")) is not None:
        completed = oracle.completed(found)
        while completed is None:
            if not oracle.blocks_subsets:  # then each model on the way is a result of its own
                oracle.block(found)
                yield found
            if (larger := oracle.find("beta", Demand(above=found))) is None:
                completed = found
            else:
                found = larger
        if oracle.blocks_subsets:
            oracle.block(completed)
            yield completed
