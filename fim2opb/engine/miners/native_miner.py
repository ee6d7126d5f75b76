"""Cubes on the native solver, a slice of search at a time."""

from __future__ import annotations

import time
from collections.abc import Generator

import numpy as np

from fim2opb import compiled
from fim2opb.backends import native
from fim2opb.backends.clock import SOLVER_CLOCK
from fim2opb.backends.control import Control, Stopped
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Ragged
from fim2opb.engine.cubes import Cube, Miner, Step
from fim2opb.model.model import Model

# Slices are measured in work and not on a clock, so one thread always gives the same order.
WORK_IN_A_SLICE = 16_000_000  # about 20 ms, or a million items written


class NativeMiner(Miner):
    """Each step is one slice. What the slice leaves of its cubes becomes new ones."""

    cubes_at_once = 256

    def __init__(self, model: Model, control: Control, count_only: bool) -> None:
        self._model, self._control, self._count_only = model, control, count_only
        self._solver = self._load()
        self._weight_unit = native.weight_unit(model)

    def _load(self) -> compiled.native.Solver:
        return native.load(self._model, with_utilities=not self._count_only)

    def steps(self, cubes: list[Cube]) -> Generator[Step, None, None]:
        start = time.perf_counter()
        with self._control.interruptible(self._solver.stop), SOLVER_CLOCK:
            result = self._solver.search_slice(
                [cube.literals for cube in cubes],
                budget=WORK_IN_A_SLICE,
                count_only=self._count_only,
            )
        if result is None:
            raise Stopped
        not_begun = [cube.literals for cube in cubes[result.cubes_begun :]]
        yield self._step_of(result)._replace(
            closed=cubes,
            share_done=result.share_done,
            opened=[Cube(literals) for literals in result.rest + not_begun],
            seconds=time.perf_counter() - start,
        )

    def _step_of(self, result: compiled.native.Slice) -> Step:
        found = self._as_batch(result.found)
        if len(result.utilities):
            found = found._replace(utilities=result.utilities)
        in_families = sum(count << doublings for doublings, count in result.families.items())
        return Step(found, counted=found.size + in_families)

    def _as_batch(self, found: compiled.native.Itemsets) -> Batch:
        model, variables = self._model, found.items.values
        if model.pattern_count > 1:
            patterns, items = np.divmod(variables, model.block_size)
            variables = (patterns * model.item_count + items).astype(np.int32)
        return Batch(Ragged(found.items.starts, variables), found.supports * self._weight_unit)

    def set_idle_thread(self, is_idle: bool) -> None:
        self._solver.set_idle_thread(is_idle)
