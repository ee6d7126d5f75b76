"""One cell of an experiment, as a process of its own. It prints one line of JSON."""

from __future__ import annotations

import hashlib
import json
import sys
import tempfile
from typing import Any

import numpy as np

from fim2opb.data.itemsets import Batch
from fim2opb.engine.input import Listener
from fim2opb.errors import Fim2opbError, LimitReached, UsageError, marked_message
from fim2opb.queries.best.leaders import Scored
from fim2opb.queries.choose import query_of_itemsets
from fim2opb.queries.delivery import Delivery
from fim2opb.queries.options import MineOptions
from fim2opb.queries.query import prepare
from fim2opb.spelling import with_flags


class Digest:
    """A sum of one hash for each itemset, so that neither order nor item numbers matter."""

    def __init__(self, names: list[str]) -> None:
        hashes = b"".join(hashlib.blake2b(name.encode(), digest_size=8).digest() for name in names)
        self._item_hashes = np.frombuffer(hashes, "<u8")
        self._sum = 0

    def add(self, batch: Batch | Scored) -> None:
        if isinstance(batch, Scored):  # solvers may break ties differently, so scores alone count
            self._sum = (self._sum + sum(hash(each.score) for each in batch.leaders)) % (1 << 64)
            return
        if not batch.size:
            return
        hashes = np.add.reduceat(self._item_hashes[batch.items.values], batch.items.starts[:-1])
        hashes += batch.supports.astype(np.uint64)
        for _ in range(2):  # mixing, or else items could trade places between itemsets unseen
            hashes = (hashes ^ hashes >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
        self._sum = (self._sum + int(hashes.sum())) % (1 << 64)

    def __str__(self) -> str:
        return f"{self._sum:016x}"


def measure(path: str, options: dict[str, Any]) -> dict[str, Any]:
    """Runs one search, and returns its status, statistics and digest."""
    notes: list[str] = []
    outcome: dict[str, Any] = {"status": "ok"}
    found = None
    try:
        found = prepare(query_of_itemsets, path, MineOptions(**options), Listener(notes.append))
        if found.source.instance and found.source.instance.model.objective:
            raise UsageError(
                "This instance has an objective. Give the data, and `maximize` in a grid file."
            )
        digest = Digest(list(found.job.model.database.names))
        for batch in Delivery(found).batches():
            digest.add(batch)
        outcome["digest"] = str(digest)
    except MemoryError:
        outcome["status"] = "memory-out"
    except Fim2opbError as error:
        notes.append(marked_message(error))
        outcome["status"] = "refused" if isinstance(error, UsageError) else "error"
        if isinstance(error, LimitReached):
            outcome["status"] = "timeout" if error.limit == "time" else "memory-out"
    return outcome | {
        "message": with_flags(" ".join(notes)),
        "stats": found and found.statistics(),
    }


if __name__ == "__main__":
    tempfile.tempdir = sys.argv[3]  # the parent clears it, even if this process is killed
    print(json.dumps(measure(sys.argv[1], json.loads(sys.argv[2]))))
