"""Length-decreasing search: list one length, then the next shorter."""

from collections.abc import Iterator

from fim2opb.search.oracle import Oracle
from fim2opb.search.removal import Demand


def search(oracle: Oracle) -> Iterator[int]:
    for size in oracle.sizes():
        while (found := oracle.find("ld", Demand(least=size, most=size))) is not None:
            oracle.block(found)
            yield found
