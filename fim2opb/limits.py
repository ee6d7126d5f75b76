"""`--timeout` and `--memory-limit`, and how they reach code that never asks about them."""

from __future__ import annotations

import ctypes
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from fim2opb import system
from fim2opb.declarations import Options, text
from fim2opb.errors import LimitReached
from fim2opb.quantities import Amount, byte_count, seconds, show_bytes

POLL_SECONDS = 0.05
PATIENCE_SECONDS = 0.5  # for work that was told to stop
_FASTEST_GROWTH = 8 << 30  # bytes a second, of a process that fills new memory
_SHORTEST_WAIT = 0.001
_MEMORY_GRACE = 1.03  # times the limit; work that grows beyond it is not waited for
Abandon = Callable[[BaseException], None]
T = TypeVar("T")


class LimitOptions(Options, panel="Resources", is_means=True):
    """The limits for a whole run, reading included."""

    timeout: Amount | None = text("Stop after this many seconds, or 5m, 2h.", "TIME", check=seconds)
    memory_limit: Amount | None = text(
        "For all processes together: megabytes, or 2G.", "SIZE", check=byte_count
    )


class Limits:
    """The time limit counts from when this is made. Memory is that of the whole process tree."""

    def __init__(
        self, options: LimitOptions, already_spent: float = 0, abandon: Abandon | None = None
    ) -> None:
        """Starts the clock.

        `abandon` is called, from another thread, if `enforce` cannot end its work in time.
        """
        timeout, memory = options.timeout, options.memory_limit
        self._seconds = None if timeout is None else seconds(timeout, "`--timeout`")
        self._bytes = None if memory is None else byte_count(memory, "`--memory-limit`")
        self._abandon = abandon
        self._start = time.monotonic() - already_spent
        self._end: float | None = None
        self._next_check = 0.0
        self._used, self._looking = 0, 0.0  # the bytes at the last look, and its seconds

    def __bool__(self) -> bool:
        return self._seconds is not None or self._bytes is not None

    def elapsed(self) -> float:
        return (self._end or time.monotonic()) - self._start

    def freeze(self) -> None:
        """Stops the clock that `elapsed` reads, but not the time limit."""
        self._end = time.monotonic()

    def breach(self) -> LimitReached | None:
        if self._seconds is not None and time.monotonic() - self._start > self._seconds:
            return LimitReached(
                f"The time limit of {self._seconds:g} s was reached. Raise `--timeout`."
            )
        if self._bytes is not None and self._look_at_memory() > self._bytes:
            limit = show_bytes(self._bytes)
            return LimitReached(
                f"The memory limit of {limit} was reached. Raise `--memory-limit`.", "memory"
            )
        return None

    def _look_at_memory(self) -> int:
        started = time.thread_time()
        self._used = _tree_memory()
        self._looking = time.thread_time() - started
        return self._used

    def time_to_next_look(self) -> float:
        """Tells how long nothing need be checked. That shrinks as memory nears its limit."""
        if self._bytes is None:
            return POLL_SECONDS
        room = self._bytes * _MEMORY_GRACE - self._used
        return min(POLL_SECONDS, max(_SHORTEST_WAIT, 10 * self._looking, room / _FASTEST_GROWTH))

    def is_far_overrun(self) -> bool:
        """Whether memory is further beyond its limit than work that is ending should take it."""
        return self._bytes is not None and self._look_at_memory() > self._bytes * _MEMORY_GRACE

    def is_breached(self) -> bool:
        return self.breach() is not None

    def check(self) -> None:
        """Raises `LimitReached`. Cheap enough for an inner loop."""
        if time.monotonic() >= self._next_check:
            breach = self.breach()
            self._next_check = time.monotonic() + self.time_to_next_look() / 2
            if breach:
                raise breach

    def enforce(self, work: Callable[[], T]) -> T:
        """Calls `work`, and ends it wherever it is at a limit, as Ctrl-C would.

        For work that only computes, and so leaves nothing half done.
        """
        if not self:
            return work()
        watchdog = _Watchdog(self, self._abandon)
        with system.heartbeat(give_python_a_turn, POLL_SECONDS):
            try:
                try:
                    watchdog.start()
                    return work()
                finally:
                    watchdog.finish()
            except _Overrun:
                watchdog.finish()  # the first call may be what was interrupted
        assert watchdog.breach
        raise watchdog.breach


class _Overrun(BaseException):
    """The exception that a limit raises in a thread.

    No `except Exception` in a library can swallow it.
    """


class _Watchdog(threading.Thread):
    def __init__(self, limits: Limits, abandon: Abandon | None) -> None:
        super().__init__(daemon=True)
        self.breach: LimitReached | None = None
        self._limits, self._abandon = limits, abandon
        self._watched = threading.get_ident()
        self._finished = False
        self._lock = threading.Lock()

    def run(self) -> None:
        while not self._finished and not self.breach:
            time.sleep(self._limits.time_to_next_look())
            self.breach = self._limits.breach()
        # More than once, since Python drops an exception that lands in a finaliser.
        while self.breach and self._interrupt():
            self._be_patient()
            with self._lock:  # so that work which ends just now does not report the limit too
                if self._abandon and not self._finished:
                    self._abandon(self.breach)

    def _be_patient(self) -> None:
        end = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < end and not self._finished:
            if self._abandon and self._limits.is_far_overrun():
                return
            time.sleep(self._limits.time_to_next_look())

    def _interrupt(self) -> bool:
        with self._lock:
            if not self._finished:
                raise_in_thread(self._watched, _Overrun)
            return not self._finished

    def finish(self) -> None:
        with self._lock:
            self._finished = True
        give_python_a_turn()  # so that an exception on its way arrives here


def raise_in_thread(thread: int, error: type[BaseException]) -> None:
    """The exception arrives when that thread next runs Python code."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(error))


def give_python_a_turn(*_: object) -> None:
    """Does nothing.

    Long C code calls it, so that signal handlers run and `raise_in_thread` takes effect.
    """


def _tree_memory() -> int:
    import psutil

    root = psutil.Process()
    total: int = root.memory_info().rss
    for process in root.children(recursive=True) if system.may_have_children() else ():
        with suppress(psutil.Error):
            # Between fork and exec a child shows its parent's memory, which is counted already.
            if process.cmdline() != root.cmdline():
                total += process.memory_info().rss
    return total


def available_cores() -> int:
    """Counts the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threads_for_reading() -> int:
    """Counts the threads that readers use. More than four would wait for the numbering of words."""
    return min(available_cores(), 4)
