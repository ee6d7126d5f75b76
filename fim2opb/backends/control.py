"""How a run is stopped: by a limit, an error, Ctrl-C or a reader that has had enough."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from fim2opb.errors import LimitReached
from fim2opb.options import RunOptions
from fim2opb.quantities import byte_count, seconds, show_bytes

_POLL_SECONDS = 0.05


class Stopped(Exception):
    """Unwinds a worker. Why the run stopped is in `Control.reason`."""


class Control:
    """Shared by the threads of one run. The first reason given to `stop` is the one that counts."""

    def __init__(self, notify: Callable[[str], None] = lambda _: None) -> None:
        self.notify = notify
        self.reason: BaseException | None = None
        self._lock = threading.Lock()
        self._interrupts: list[Callable[[], None]] = []

    def stop(self, reason: BaseException) -> None:
        with self._lock:
            self.reason = self.reason or reason
            for interrupt in self._interrupts:
                interrupt()

    def check(self) -> None:
        if self.reason is not None:
            raise Stopped

    @contextmanager
    def interruptible(self, interrupt: Callable[[], None]) -> Iterator[None]:
        """While the block runs, a stop calls `interrupt` to end whatever the block waits for."""
        with self._lock:
            self.check()
            self._interrupts.append(interrupt)
        try:
            yield
        finally:
            with self._lock:
                self._interrupts.remove(interrupt)

    @contextmanager
    def watching(
        self, problem: Callable[[], BaseException | None], every: float = _POLL_SECONDS
    ) -> Iterator[None]:
        """Stops the run as soon as `problem`, asked from another thread, names one."""
        finished = threading.Event()

        def watch() -> None:
            while not finished.wait(every):
                if (reason := problem()) is not None:
                    self.stop(reason)

        thread = threading.Thread(target=watch, daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()


class Limits:
    """The time limit counts from when this is made. Memory is that of the whole process tree."""

    def __init__(self, options: RunOptions, already_spent: float = 0) -> None:
        timeout, memory = options.timeout, options.memory_limit
        self._seconds = None if timeout is None else seconds(timeout, "--timeout")
        self._bytes = None if memory is None else byte_count(memory, "--memory-limit")
        self._start = time.monotonic() - already_spent
        self._end: float | None = None

    def __bool__(self) -> bool:
        return self._seconds is not None or self._bytes is not None

    def elapsed(self) -> float:
        return (self._end or time.monotonic()) - self._start

    def freeze(self) -> None:
        self._end = time.monotonic()

    def breach(self) -> LimitReached | None:
        if self._seconds is not None and self.elapsed() > self._seconds:
            return LimitReached(
                f"The time limit of {self._seconds:g} s was reached. Raise --timeout."
            )
        if self._bytes is not None and tree_memory() > self._bytes:
            limit = show_bytes(self._bytes)
            return LimitReached(
                f"The memory limit of {limit} was reached. Raise --memory-limit.", "memory"
            )
        return None


def tree_memory() -> int:
    import psutil

    root = psutil.Process()
    own = root.memory_info()
    total: int = own.rss
    for process in root.children(recursive=True):
        with suppress(psutil.Error):
            # Between fork and exec a child shows its parent's memory, which is counted already.
            if process.cmdline() != root.cmdline():
                total += process.memory_info().rss
    return total
