"""Cubes on the native solver, a slice of search at a time."""

from __future__ import annotations

import time
from collections.abc import Generator

import numpy as np

from fim2opb.backends import native
from fim2opb.backends.control import Control, Stopped
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Ragged
from fim2opb.model.model import Model
from fim2opb.search.cubes import Cube, Step

# Slices are measured in work and not on a clock, so one thread always gives the same order.
_WORK_IN_A_SLICE = 16_000_000  # about 20 ms, or a million items written


class NativeMiner:
    cubes_at_once = 256

    def __init__(self, model: Model, control: Control, count_only: bool) -> None:
        self._model, self._control, self._count_only = model, control, count_only
        self._solver = native.load(model)
        self._instruction_set = native.instruction_set()

    def steps(self, cubes: list[Cube]) -> Generator[Step, None, None]:
        start = time.perf_counter()
        with self._control.interruptible(self._solver.stop):
            literals = [cube.literals for cube in cubes]
            harvest = self._solver.run(
                literals, _WORK_IN_A_SLICE, self._count_only, self._instruction_set
            )
        if harvest is None:
            raise Stopped
        starts, variables, supports, families, begun, rest = harvest
        if self._model.copies > 1:
            copies, items = np.divmod(variables, self._model.block)
            variables = (copies * self._model.items + items).astype(np.int32)
        yield Step(
            Batch(Ragged(starts, variables), supports),
            counted=len(supports) + sum(count << doublings for doublings, count in families),
            closed=cubes,
            opened=[*map(Cube, rest), *(Cube(cube.literals) for cube in cubes[begun:])],
            seconds=time.perf_counter() - start,
        )

    def hurry(self, on: bool) -> None:
        self._solver.hurry(on)

    def close(self) -> None:
        pass
