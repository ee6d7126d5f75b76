"""Runs a solver's process, and leaves nothing of it behind."""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from fim2opb import system
from fim2opb.backends.clock import SOLVER_CLOCK
from fim2opb.backends.control import Control
from fim2opb.errors import SolverError
from fim2opb.model.answers import WrongAnswer

if TYPE_CHECKING:
    import psutil

_LONGEST_LINE = 256 << 20
_CHUNK_BYTES = 1 << 18
_POLL_SECONDS = 0.1
_NAP_SECONDS = 0.001  # in which a solver does not fill the pipe
_NAPS_FOR_A_CHUNK = 50


class Process:
    """A running solver.

    No shell is involved. The process leads its own group, so that all of it can be killed.
    """

    def __init__(self, command: Sequence[str], control: Control, talks: bool = False) -> None:
        self._control = control
        self._errors = tempfile.TemporaryFile("a+b")  # noqa: SIM115 (close() closes it)
        self._strays: set[psutil.Process] = set()
        try:
            with SOLVER_CLOCK:
                self._child = subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE if talks else subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=self._errors,
                    **system.OWN_GROUP,
                )
        except (OSError, ValueError) as error:
            self._errors.close()
            cause = getattr(error, "strerror", error)
            raise SolverError(
                f"Cannot start {command[0]}: {cause}. Check `--solver-path`."
            ) from None

    def send(self, text: bytes) -> None:
        """Writes to its input. If it has ended, reading its output shows that."""
        assert self._child.stdin
        with self._control.interruptible(self.kill), suppress(OSError), SOLVER_CLOCK:
            self._child.stdin.write(text)
            self._child.stdin.flush()

    def chunks(self, until: bytes | None = None) -> Generator[bytes, None, None]:
        """Yields the output in runs of whole lines, up to its end or to the line `until`."""
        unread = bytearray()
        with self._control.interruptible(self.kill):
            while read := self._read():
                unread += system.with_line_feeds(read)
                if len(unread) > _LONGEST_LINE:
                    raise WrongAnswer("prints a line that does not end")
                if until and (end := (b"\n" + unread).find(b"\n%s\n" % until)) >= 0:
                    yield bytes(unread[:end])
                    return
                if b"\n" in read:
                    end = unread.rindex(b"\n") + 1
                    yield bytes(unread[:end])
                    del unread[:end]
            with SOLVER_CLOCK:
                self._child.wait()
        self._control.check()
        if crash := system.crash_of(self._child.returncode):
            raise WrongAnswer(f"crashed: {crash}")
        yield bytes(unread)
        if until is not None:
            raise WrongAnswer(f"ended early, with exit code {self._child.returncode}")

    def _read(self) -> bytes:
        """Waits for some output. Returns nothing at its end."""
        assert self._child.stdout
        pipe, output = self._child.stdout.fileno(), b""
        with SOLVER_CLOCK:
            while not system.has_input(pipe, _POLL_SECONDS):
                self._note_children()
                if self._child.poll() is not None and not system.has_input(pipe, 0):
                    return b""  # it has ended, but a child of its own holds the pipe open
            if self._child.stdin:
                return os.read(pipe, _CHUNK_BYTES)
            # Solvers flush each model, or each word. Waking for each would slow both sides.
            for _ in range(_NAPS_FOR_A_CHUNK):
                system.wait_unless_ended(pipe, _NAP_SECONDS)
                if not system.has_input(pipe, 0):
                    break
                output += (read := os.read(pipe, _CHUNK_BYTES))
                if not read or len(output) >= _CHUNK_BYTES:
                    break
        return output

    def error_lines(self) -> list[bytes]:
        """The start of stderr, where a stack trace has its cause, and the end."""
        size = os.fstat(self._errors.fileno()).st_size
        self._errors.seek(max(0, size - (1 << 16)))
        lines = self._errors.read(1 << 16).splitlines()
        return lines if len(lines) <= 8 else lines[:4] + lines[-4:]

    def _note_children(self) -> None:
        """A child may leave the group, and cannot be traced once its parent has gone."""
        if self._child.returncode is None:
            import psutil

            with suppress(psutil.Error):
                self._strays |= set(psutil.Process(self._child.pid).children(recursive=True))

    def kill(self) -> None:
        self._note_children()
        system.kill_group(self._child)
        for stray in list(self._strays):
            import psutil

            with suppress(psutil.Error):
                stray.kill()

    def close(self) -> None:
        self.kill()
        self._child.wait()
        for stream in (self._child.stdin, self._child.stdout, self._errors):
            with suppress(OSError):
                if stream:
                    stream.close()


def lines_of(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Splits what `Process.chunks` yields."""
    return (line for chunk in chunks for line in chunk.removesuffix(b"\n").split(b"\n"))


def output_of(command: Sequence[str]) -> str:
    """All that a quick command prints, or nothing if it fails."""
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=20)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return (done.stdout + done.stderr).decode(errors="replace")
