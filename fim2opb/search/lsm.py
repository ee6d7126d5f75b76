"""Largest-to-shortest maximal search: one optimisation for each itemset."""

import time
from collections.abc import Iterator

from fim2opb.search.oracle import Oracle
from fim2opb.search.removal import Demand


def search(oracle: Oracle) -> Iterator[int]:
    """Yields the models, largest first, each as the optimum of those that are left."""
    ceiling = oracle.width  # the optimum never rises, since models only go
    while True:
        start = time.perf_counter()
        found = oracle.ask(Demand(largest=True)) if oracle.optimises else _tighten(oracle, ceiling)
        oracle.record("lsm", found is not None, start)
        if found is None:
            return
        ceiling = found.bit_count()
        oracle.block(found)
        yield found


def _tighten(oracle: Oracle, ceiling: int) -> int | None:
    best = oracle.ask(Demand())
    while best is not None and best.bit_count() < ceiling:
        if (larger := oracle.ask(Demand(least=best.bit_count() + 1))) is None:
            break
        best = larger
    return best
