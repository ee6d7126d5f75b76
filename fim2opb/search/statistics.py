"""Counts and times of searches, as in the paper's Table 8."""

from __future__ import annotations


class SearchStatistics:
    """What a miner did for a step. A run adds them up."""

    def __init__(self) -> None:
        self.solver_calls = 0
        self.itemsets = 0  # that were made into results of another kind
        self.searches: dict[tuple[str, bool], tuple[int, float]] = {}  # by kind and satisfiability

    def record(self, kind: str, satisfiable: bool, seconds: float, count: int = 1) -> None:
        earlier_count, earlier_seconds = self.searches.get((kind, satisfiable), (0, 0.0))
        self.searches[kind, satisfiable] = (earlier_count + count, earlier_seconds + seconds)

    def take_from(self, other: SearchStatistics) -> SearchStatistics:
        """Moves the other's figures into this one."""
        for (kind, satisfiable), (count, seconds) in other.searches.items():
            self.record(kind, satisfiable, seconds, count)
        self.solver_calls += other.solver_calls
        self.itemsets += other.itemsets
        other.solver_calls, other.itemsets, other.searches = 0, 0, {}
        return self

    def total(self, kind: str | None = None, satisfiable: bool | None = None) -> dict[str, float]:
        rows = [
            v
            for (k, s), v in self.searches.items()
            if kind in (None, k) and satisfiable in (None, s)
        ]
        return {"count": sum(c for c, _ in rows), "seconds": round(sum(s for _, s in rows), 6)}
