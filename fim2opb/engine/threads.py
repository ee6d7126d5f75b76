"""Works through cubes on this machine's cores."""

from __future__ import annotations

import atexit
import os
import queue
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing

from fim2opb.backends.control import Control, Stopped
from fim2opb.engine.cubes import Cube, Miner, Step, next_step
from fim2opb.limits import PATIENCE_SECONDS, POLL_SECONDS, raise_in_thread

_STEPS_WAITING = 4  # so that a slow reader holds the workers up, and memory stays flat


class Backlog:
    """The cubes that nobody has begun, deepest last. Taking the deepest first keeps it short."""

    def __init__(self, cubes: list[Cube], at_once: int) -> None:
        self.cubes = cubes[::-1]
        self._at_once = at_once

    def add(self, cubes: Sequence[Cube]) -> None:
        self.cubes += reversed(cubes)

    def take(self, takers: int) -> list[Cube]:
        """Every `takers`-th cube, so that each taker gets both small ones and large ones."""
        share = slice(-1, -1 - self._at_once * takers, -takers)
        taken = self.cubes[share]
        del self.cubes[share]
        return taken


class _Pool:
    def __init__(
        self,
        miner: Miner,
        cubes: list[Cube],
        jobs: int,
        control: Control,
        finish: Callable[[Step], Step],
    ) -> None:
        self._miner, self._jobs, self._control, self._finish = miner, jobs, control, finish
        self._backlog = Backlog(cubes, miner.cubes_at_once)
        self._changed = threading.Condition()
        self._busy = 0
        self._running = 0
        self._computing: set[int] = set()  # the threads that are between two steps
        self._process = os.getpid()
        self._failed = False
        # Ctrl-C within a bounded queue's Python code could leave its lock held for ever.
        self._steps: queue.SimpleQueue[Step | None] = queue.SimpleQueue()
        self._free_places: queue.SimpleQueue[None] = queue.SimpleQueue()
        for _ in range(_STEPS_WAITING):
            self._free_places.put(None)

    def _next_task(self) -> list[Cube]:
        """Waits for a worker's next cubes. They are none when the run is over."""
        with self._changed:
            while not self._backlog.cubes and self._busy and not self._control.reason:
                self._miner.set_idle_thread(True)
                self._changed.wait()
            if self._control.reason or not self._backlog.cubes:
                return []
            self._busy += 1
            self._miner.set_idle_thread(self._busy < self._jobs)
            return self._backlog.take(self._jobs - self._busy + 1)

    def _work(self) -> None:
        while task := self._next_task():
            try:
                with closing(self._miner.steps(task)) as steps:
                    while step := self._next_step(steps):
                        # A step is handed on before its cubes are: no child overtakes its parent.
                        self._free_places.get()
                        self._steps.put(step)
                        with self._changed:
                            self._backlog.add(step.opened)
                            self._changed.notify_all()
            except BaseException as error:
                self._failed = True
                self._control.stop(error)
            with self._changed:
                self._busy -= 1
                self._changed.notify_all()
        self._steps.put(None)

    def _next_step(self, steps: Iterator[Step]) -> Step | None:
        self._computing.add(threading.get_ident())
        try:
            return next_step(steps, self._finish)
        finally:
            with self._changed:
                self._computing.discard(threading.get_ident())

    def _unwind_workers(self) -> None:
        """Interrupts the workers whose work does not look at the control, such as encoding."""
        with self._changed:
            for thread in self._computing:
                raise_in_thread(thread, Stopped)
            self._computing.clear()

    def _drain(self) -> Generator[Step, None, None]:
        """Yields steps until every worker has left, or one has ignored a stop for too long."""
        waited = 0.0
        while self._running:
            try:
                step = self._steps.get(timeout=POLL_SECONDS)
            except queue.Empty:
                waited += POLL_SECONDS if self._control.reason else 0
                if waited > PATIENCE_SECONDS / 2:
                    self._unwind_workers()
                if waited > 2 * PATIENCE_SECONDS:
                    self._running = 0
                continue
            if step is None:
                self._running -= 1
            else:
                self._free_places.put(None)
                yield step

    def _shut_down(self) -> None:
        if os.getpid() != self._process:  # a forked child has no workers, nor solvers of its own
            return
        if self._running:
            self._control.stop(Stopped())
            for _ in self._drain():
                pass
        self._miner.close()

    def steps(self) -> Generator[Step, None, None]:
        atexit.register(self._shut_down)  # for an iterator that is dropped but still referred to
        try:
            for _ in range(self._jobs):
                threading.Thread(target=self._work, daemon=True, name="fim2opb").start()
                self._running += 1
            yield from self._drain()
            if self._control.reason and not self._is_done():
                raise self._control.reason
        finally:
            self._shut_down()
            atexit.unregister(self._shut_down)

    def _is_done(self) -> bool:
        return not (self._backlog.cubes or self._busy or self._failed)


def run_on_threads(
    miner: Miner, cubes: list[Cube], jobs: int, control: Control, finish: Callable[[Step], Step]
) -> Generator[Step, None, None]:
    """Mines the cubes on this machine's threads.

    `finish` runs in the worker. Steps made before an error or a limit come out before it.
    """
    return _Pool(miner, cubes, jobs, control, finish).steps()
