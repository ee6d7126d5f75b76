"""A cell with its outcome."""

from __future__ import annotations

import json
import os
from typing import Any

from fim2opb.engine.options import ProblemOptions
from fim2opb.experiments.grid import Cell
from fim2opb.model.options import ObjectiveOptions
from fim2opb.quantities import seconds
from fim2opb.readers.options import ReadOptions

_NOT_OF_THE_METHOD = ("min_support", "timeout", "memory_limit")


class Result:
    """A cell with what its run recorded."""

    def __init__(self, cell: Cell, record: dict[str, Any]) -> None:
        self.cell = cell
        self.status: str = record["status"]
        self.message: str = record["message"]
        self.digest: str = record.get("digest", "")
        self.stats: dict[str, Any] = record["stats"] or {}
        self.circumstances: dict[str, str] = record.get("circumstances", {})
        self.data = os.path.basename(cell.path)
        self.min_support = str(cell.options["min_support"])
        self.method = {k: v for k, v in cell.options.items() if k not in _NOT_OF_THE_METHOD}

    def figure(self, *path: str) -> Any:
        """A value from the statistics, or None if the cell did not get so far."""
        value: Any = self.stats
        for name in path:
            value = value.get(name) if value else None
        return value

    @property
    def seconds(self) -> float | None:
        return self.figure("seconds") if self.status == "ok" else None

    @property
    def own_share(self) -> float | None:
        """Our part of the time, beside the solver's. None for a record that does not tell."""
        own, solvers = self.figure("own_seconds"), self.figure("solver_seconds")
        return None if self.seconds is None or not own else float(own / (own + solvers))

    @property
    def penalised_seconds(self) -> float:
        """The time as PAR-2 has it: a cell that did not finish counts as twice its time limit."""
        if self.seconds is not None:
            return self.seconds
        return 2 * seconds(self.cell.options["timeout"], "timeout")

    @property
    def question(self) -> str | None:
        """A key that is equal for cells that must list the same itemsets."""
        if self.status != "ok" or not self.figure("complete"):
            return None
        asked = {
            name: self.figure("options", name)
            for name in (*ProblemOptions.declared, *ReadOptions.declared, "min_count")
        } | {name: self.cell.options.get(name) for name in ObjectiveOptions.declared}
        return json.dumps([self.figure("input", "content_sha256"), asked | {"min_support": None}])

    def describe(self) -> str:
        method = " ".join(f"{name}={value}" for name, value in self.method.items())
        outcome = (
            f"{self.status}: {self.message}" if self.status in ("refused", "error") else self.status
        )
        if self.seconds is not None:
            outcome = f"{self.figure('itemsets'):,} itemsets in {self.seconds:.2f} s"
        if self.own_share is not None:
            outcome += f", {self.figure('solver_seconds'):.2f} s in the solver"
        return f"{self.data} at {self.min_support}, {method}: {outcome}"
