"""All that goes to stderr: remarks, warnings and the progress bar."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from fim2opb.data.names import printable
from fim2opb.formats.files import streaming
from fim2opb.spelling import with_flags

_BAR_AFTER_SECONDS = 0.3
_telling = threading.RLock()  # or two threads' lines could mix
Snapshot = tuple[int, int, str]  # done, total, and a text


def show(text: str) -> None:
    """Prints a text that is the command's result, on stdout."""
    with streaming("-") as stream:
        stream.write(printable(text).encode() + b"\n")


def tell(message: str) -> None:
    """One line on stderr, with its options spelt as flags."""
    with _telling, suppress(OSError):  # stderr may be a closed pipe
        print(printable(with_flags(message)), file=sys.stderr, flush=True)


def tell_and_exit(message: str, exit_code: int) -> None:
    """Ends the process at once, with this as its last line on stderr."""
    with _telling:
        tell(message)
        os._exit(exit_code)


def warn(message: str) -> None:
    """A note that even `--quiet` shows."""
    tell(f"Note: {message}")


class Console:
    """The place for remarks and the progress bar, which `--quiet` silences."""

    def __init__(self, quiet: bool) -> None:
        self.quiet = quiet

    def say(self, message: str) -> None:
        if not self.quiet:
            tell(message)

    def remark(self, message: str) -> None:
        self.say(f"Note: {message}")

    @contextmanager
    def progress(
        self, snapshot: Callable[[], Snapshot], results_on_screen: bool = False
    ) -> Iterator[Callable[..., None]]:
        """Shows a bar, on a terminal only, and yields what ends it early.

        If that is called with `for_now=True`, the bar comes back once a result has been written.
        """
        if self.quiet or results_on_screen or not sys.stderr.isatty():
            yield lambda for_now=False: None
            return
        bar = _Bar(snapshot)
        try:
            yield bar.end
        finally:
            bar.end()

    @contextmanager
    def reading(self, is_typed: bool) -> Iterator[Callable[[float], None]]:
        """Shows a bar while data is read, and yields what is told the share that is done."""
        shares = [0.0]

        def snapshot() -> Snapshot:
            done = round(100 * shares[0])
            return (done, 100, f"reading, {done}%") if 0 < done < 100 else (0, 0, "reading")

        # Whoever types the data in must see what they type.
        with self.progress(snapshot, results_on_screen=is_typed):
            yield lambda share: shares.__setitem__(0, share)


class _Bar:
    """A bar that a thread draws after a while. A short run never imports Rich."""

    def __init__(self, snapshot: Callable[[], Snapshot]) -> None:
        self._snapshot, self._start = snapshot, time.monotonic()
        self._begin()

    def _begin(self) -> None:
        self._finished = threading.Event()
        arguments = (self._snapshot, self._finished, self._start)
        self._thread = threading.Thread(target=_draw, args=arguments, daemon=True)
        self._thread.start()

    def end(self, for_now: bool = False) -> None:
        self._finished.set()
        self._thread.join()
        if for_now:
            self._begin()


def _draw(snapshot: Callable[[], Snapshot], finished: threading.Event, start: float) -> None:
    if finished.wait(_BAR_AFTER_SECONDS):
        return
    from rich import console, progress

    columns = (
        progress.BarColumn(bar_width=20),
        progress.TextColumn("{task.description}", markup=False),
    )
    screen = console.Console(stderr=True)
    with progress.Progress(*columns, console=screen, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("")
        while not finished.wait(0.1):
            done, total, text = snapshot()
            bar.update(
                task,
                completed=done,
                total=total or None,
                description=f"{text}, {time.monotonic() - start:.0f} s",
            )
