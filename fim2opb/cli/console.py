"""All that goes to stderr: remarks, warnings and the progress bar."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from fim2opb.data.names import printable
from fim2opb.formats.files import streaming
from fim2opb.spelling import with_flags

_BAR_AFTER_SECONDS = 0.3
Snapshot = tuple[int, int, str]  # done, total, and a text


def show(text: str) -> None:
    """Prints a text that is the command's result, on stdout."""
    with streaming("-") as stream:
        stream.write(printable(text).encode() + b"\n")


def tell(message: str) -> None:
    """One line on stderr, with its options spelt as flags."""
    with suppress(OSError):  # stderr may be a closed pipe
        print(printable(with_flags(message)), file=sys.stderr, flush=True)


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
    ) -> Iterator[Callable[[], None]]:
        """A bar, on a terminal only, and what ends it early. A short run never imports Rich."""
        if self.quiet or results_on_screen or not sys.stderr.isatty():
            yield lambda: None
            return
        finished = threading.Event()
        thread = threading.Thread(target=_draw, args=(snapshot, finished), daemon=True)
        thread.start()

        def end() -> None:
            finished.set()
            thread.join()

        try:
            yield end
        finally:
            end()


def _draw(snapshot: Callable[[], Snapshot], finished: threading.Event) -> None:
    start = time.monotonic()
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
