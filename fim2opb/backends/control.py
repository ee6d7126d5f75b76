"""How a run is stopped: by a limit, an error, Ctrl-C or a reader that has had enough."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from fim2opb.limits import POLL_SECONDS

if TYPE_CHECKING:
    from concurrent.futures import Future

_Result = TypeVar("_Result")


class Stopped(Exception):
    """Unwinds a worker. Why the run stopped is in `Control.reason`."""


class Control:
    """The switch that stops all threads of one run. The first reason given to `stop` counts."""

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
        """Lets a stop call `interrupt` while the block runs, to end what it waits for."""
        with self._lock:
            self.check()
            self._interrupts.append(interrupt)
        try:
            yield
        finally:
            with self._lock:
                self._interrupts.remove(interrupt)

    def outcome(self, work: Callable[[], _Result], interrupt: Callable[[], None]) -> _Result:
        """What `work` returns, unless the run stops first. See `in_background`."""
        with in_background(work, interrupt) as future:
            while not _ends_soon(future):
                self.check()
            return future.result()

    @contextmanager
    def raising_its_reason(self) -> Iterator[None]:
        try:
            yield
        except Stopped:
            assert self.reason
            raise self.reason from None

    @contextmanager
    def watching(
        self,
        problem: Callable[[], BaseException | None],
        pause: Callable[[], float] = lambda: POLL_SECONDS,
    ) -> Iterator[None]:
        """Stops the run as soon as `problem`, asked from another thread, names one."""
        finished = threading.Event()

        def watch() -> None:
            while not finished.wait(pause()):
                if (reason := problem()) is not None:
                    self.stop(reason)

        thread = threading.Thread(target=watch, daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()


@contextmanager
def in_background(
    work: Callable[[], _Result], interrupt: Callable[[], None]
) -> Iterator[Future[_Result]]:
    """Runs a library's call on a thread of its own, until the block ends.

    `interrupt` is repeated, since a library forgets one that comes just before it starts.
    """
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        try:
            yield future
        finally:
            while not future.done():
                interrupt()
                _ends_soon(future)


def _ends_soon(future: Future[_Result]) -> bool:
    from concurrent.futures import wait

    return bool(wait([future], POLL_SECONDS).done)
