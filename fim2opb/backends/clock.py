"""Tells the time that a thread spends in a solver, or waiting for one, from our own."""

import threading
import time


class _SolverClock(threading.local):
    """A stopwatch for each thread, which runs within `with` blocks. They do not nest."""

    seconds = 0.0

    def __enter__(self) -> None:
        self._start = time.perf_counter()

    def __exit__(self, *_: object) -> None:
        self.seconds += time.perf_counter() - self._start


SOLVER_CLOCK = _SolverClock()
