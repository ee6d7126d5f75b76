"""Sets of patterns on the native solver: the single patterns are listed, and then combined."""

from __future__ import annotations

import time
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from fim2opb import compiled
from fim2opb.backends.clock import SOLVER_CLOCK
from fim2opb.backends.control import Control
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Ints, Ragged
from fim2opb.engine.cubes import Cube, Miner, Step
from fim2opb.engine.miners.native_miner import WORK_IN_A_SLICE, NativeMiner
from fim2opb.model.model import Model
from fim2opb.queries.sets.combination import Requirements

_MOST_BYTES = 1 << 30
_MOST_SLICES = 1000  # in work and not in time, since a checkpoint counts on the same route


class Combination(NamedTuple):
    """The single patterns, and what a set of them must meet."""

    patterns: Batch
    requirements: Requirements


def list_patterns(single: Model, pattern_count: int) -> Batch | None:
    """Lists single patterns, in the order of the lowered model's symmetry breaking.

    Returns None if they are too many to hold.
    """
    database = single.database
    cover_bytes = int(np.bitwise_count(database.weights).sum()) // 8 + 8
    # The items are copied a few times while they are put in order.
    item_bytes = 20 * database.longest_frequent_size(single.threshold) + len(database.names) // 4
    room = _MOST_BYTES // (cover_bytes + item_bytes + 24 * pattern_count)
    for count_only in (True, False):  # counting finds out far sooner that they are too many
        miner, cubes, steps = NativeMiner(single, Control(), count_only), [Cube()], []
        while cubes:
            taken, cubes = cubes[: miner.cubes_at_once], cubes[miner.cubes_at_once :]
            (step,) = miner.steps(taken)
            steps.append(step)
            cubes = [*step.opened, *cubes]
            if count_only and (len(steps) > _MOST_SLICES or sum(s.counted for s in steps) > room):
                return None
    found = Batch.join([step.found for step in steps])
    return found.take(_lexical_order(found.items, len(database.names)))


def _lexical_order(patterns: Ragged, items: int) -> Ints:
    """Orders patterns: of two, the one with the first item that tells them apart comes first."""
    words = np.zeros((items // 64 + 1, len(patterns)), np.uint64)
    bits = np.uint64(1) << (63 - patterns.values % 64).astype(np.uint64)
    np.add.at(words, (patterns.values // 64, patterns.row_of_values()), bits)
    return np.lexsort(~words[::-1])


class Combiner(Miner):
    """The miner of sets. Its cubes are places among the branches, and not literals."""

    cubes_at_once = 64

    def __init__(self, model: Model, combination: Combination, count_only: bool) -> None:
        self._model, self._patterns, self._count_only = model, combination.patterns, count_only
        database, wanted = model.database, combination.requirements
        self._instruction_set = compiled.instruction_set()
        self._solver = compiled.native.Combiner(
            items=model.item_count,
            rows=database.rows,
            weights=database.weights if database.weighted else None,
            patterns=combination.patterns.items,
            requirements=compiled.native.Requirements(
                gates=[compiled.native.Gate(*gate) for gate in wanted.gates],
                required=wanted.required,
                classes=wanted.classes,
                orders=wanted.orders,
                may_equal=wanted.may_equal,
                disjoint=wanted.disjoint,
                covering=wanted.covering,
            ),
        )

    def steps(self, cubes: list[Cube]) -> Generator[Step, None, None]:
        start = time.perf_counter()
        with SOLVER_CLOCK:
            result = self._solver.search_slice(
                [cube.literals.tolist() for cube in cubes],
                budget=WORK_IN_A_SLICE,
                count_only=self._count_only,
                instruction_set=self._instruction_set,
            )
        not_begun = [cube.literals for cube in cubes[result.cubes_begun :]]
        yield Step(
            self._as_batch(np.array(result.found, np.int64)),
            counted=result.count,
            closed=cubes,
            opened=[*map(Cube, result.rest), *map(Cube, not_begun)],
            seconds=time.perf_counter() - start,
        )

    def _as_batch(self, members: Ints) -> Batch:
        count, chosen = self._model.pattern_count, self._patterns.take(members)
        values = chosen.items.values + chosen.items.row_of_values() % count * self._model.item_count
        return Batch(Ragged(chosen.items.starts[::count].copy(), values), chosen.supports[::count])

    def set_idle_thread(self, is_idle: bool) -> None:
        self._solver.set_idle_thread(is_idle)
