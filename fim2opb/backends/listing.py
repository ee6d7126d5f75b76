"""Gathers the models of a solver that gives one at a time, so that they are checked in bulk."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator

from fim2opb.backends.control import Stopped
from fim2opb.data.ragged import Ragged

_SECONDS_OF_A_BATCH = 0.05


class Gathered:
    """Models that wait to be handed on."""

    def __init__(self) -> None:
        self._models: list[list[int]] = []
        self._due = time.perf_counter() + _SECONDS_OF_A_BATCH

    def add(self, model: list[int]) -> bool:
        """Returns whether it is time to take them."""
        self._models.append(model)
        return time.perf_counter() > self._due

    def take(self) -> Ragged:
        """Returns them all, and starts afresh."""
        models, self._models = self._models, []
        self._due = time.perf_counter() + _SECONDS_OF_A_BATCH
        return Ragged.of(models)


def listed_in_turn(
    next_model: Callable[[], list[int] | None], block: Callable[[list[int]], None]
) -> Generator[Ragged, None, None]:
    """Lists all models by solving and blocking.

    `next_model` gives the true literals of the shown variables, and `block` adds a clause.
    """
    found = Gathered()
    try:
        while (literals := next_model()) is not None:
            block([-literal for literal in literals])
            if found.add(literals):
                yield found.take()
    except Stopped:
        yield found.take()
        raise
    yield found.take()
