"""Ctrl-C, and the other signals that ask a run to stop."""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from fim2opb.cli.console import tell_and_exit
from fim2opb.errors import Fim2opbError, marked_message
from fim2opb.limits import PATIENCE_SECONDS
from fim2opb.system import STOP_SIGNALS, pipe_for_signals

INTERRUPTED = 130


def stop_on_signals() -> None:
    """Makes each of them a `KeyboardInterrupt`, so that a run can tidy up."""
    for number in STOP_SIGNALS:
        if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:  # heed nohup
            signal.signal(number, _interrupt)


def _interrupt(*_: object) -> None:
    for number in STOP_SIGNALS:  # a second signal must not cut the cleaning up short
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def die_on_signals() -> None:
    """Gives them back their default, for when nothing is left to tidy."""
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)


def abandon(reason: BaseException) -> None:
    """Ends the process at once, for work that has nothing to tidy and is deep in a library."""
    if isinstance(reason, Fim2opbError):
        tell_and_exit(f"Error: {marked_message(reason)}", reason.exit_code)
    tell_and_exit("Interrupted.", INTERRUPTED)


@contextmanager
def abandonable() -> Iterator[None]:
    """Lets a signal end the process even in the middle of C code.

    Python's handlers wait for C code to return, and one large sort can take many seconds.
    """
    reader, writer = pipe_for_signals()
    finished = threading.Event()

    def listen() -> None:
        while numbers := os.read(reader, 64):
            if set(numbers) & set(STOP_SIGNALS) and not finished.wait(PATIENCE_SECONDS):
                abandon(KeyboardInterrupt())
        os.close(reader)

    threading.Thread(target=listen, daemon=True).start()
    signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    try:
        yield
    finally:
        finished.set()
        signal.set_wakeup_fd(-1)
        os.close(writer)
