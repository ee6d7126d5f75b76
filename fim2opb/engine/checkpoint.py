"""Checkpoints: the open cubes, and how much of the output file goes with them.

The output is made durable before the state that counts on it, and the state is replaced in one
step. After a crash at any moment, cutting the output back to the recorded length leaves exactly
the results of the closed cubes.
"""

from __future__ import annotations

import hashlib
import io
import json
import os
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from typing import IO, Any

from fim2opb.data.names import clean
from fim2opb.data.ragged import Ragged
from fim2opb.declarations import FilePath
from fim2opb.engine.cubes import Cube, OpenCubes, Step
from fim2opb.engine.job import Job
from fim2opb.errors import InputError, UsageError
from fim2opb.formats.files import is_stream, locking, refuse_unwritable, replacing, writing
from fim2opb.model.linear import UtilityRow
from fim2opb.model.model import Model
from fim2opb.quantities import any_number_of_digits
from fim2opb.spelling import flag

VERSION = 1
SAVE_SECONDS = 1.0
_WORK_PER_SAVE = 4  # on a slow disk, saving takes at most a fifth of the time
_TAIL_BYTES = 4096
_STATE_FILE, _LOCK_FILE = "checkpoint.json", "lock"
_RESUME = ", then run the same command to carry on"
_START_OVER = "Give another folder, or delete this one to start over."


def own_files(folder: FilePath) -> list[FilePath]:
    """Lists the checkpoint's files, which no other output of the run may overwrite."""
    return [folder, os.path.join(folder, _STATE_FILE), os.path.join(folder, _LOCK_FILE)]


def _checksum(model: Model) -> str | None:
    """Computes the checksum of the constraints as one JSON list, which is never held."""
    digest = hashlib.sha256()
    for number, row in enumerate(chain(model.linear, map(UtilityRow.as_lists, model.utility_rows))):
        digest.update((", " if number else "[").encode() + json.dumps(row).encode())
    digest.update(b"]")
    return digest.hexdigest() if model.is_constrained else None


def stored_field(folder: FilePath, field: str) -> object:
    """What a checkpoint says of its run, as `identity` gave it. None if there is none to read."""
    with (
        suppress(OSError, ValueError, LookupError, TypeError),  # loading reports these
        open(os.path.join(folder, _STATE_FILE), "rb") as file,
        any_number_of_digits(),
    ):
        return json.load(file)["run"][field]
    return None


def _constraints_checksum(job: Job, folder: FilePath) -> str | None:
    """The first release encoded a repeated part anew at each use, and its checksums still hold."""
    if not job.model.is_constrained and job.model.pattern_count == 1:
        return None
    current, stored = _checksum(job.problem.model()), stored_field(folder, "constraints")
    if stored in (None, current):
        return current
    with suppress(UsageError):
        return _checksum(job.problem.model(share_gates=False))
    return current


def identity(job: Job, folder: FilePath, further: dict[str, Any]) -> dict[str, Any]:
    """All that decides the results or what the cubes mean. Resources and tuning may change."""
    problem, plan = job.problem, job.plan
    method: dict[str, object] = {"search": plan.solve.search, "blocking": plan.solve.blocking}
    if plan.is_default_search and stored_field(folder, "search") in ("cmg", "allsat"):
        # Which is the default depends on the release and the tuning. Cubes mean the same in both.
        method = {name: stored_field(folder, name) for name in method}
    return {
        "data": problem.source.reading.database.checksum(),
        "min_support": problem.threshold,
        "target": problem.target.name,
        "k": problem.k,
        "exclude": sorted(map(clean, problem.options.exclude)),
        "constraints": _constraints_checksum(job, folder),
        "reduce": plan.encode.reduce,
        "dual": plan.encode.dual,
        "solver": plan.solve.solver,
        **method,
        **further,
    }


class Checkpoint:
    """The open cubes of one run. It loads them if the folder has some, and saves them often."""

    def __init__(self, folder: FilePath, expected: dict[str, Any]) -> None:
        self._folder, self._expected = os.fspath(folder), expected
        self._path = os.path.join(folder, _STATE_FILE)
        self._open = OpenCubes([Cube()])
        self._output: IO[bytes] | None = None
        self._unopened: tuple[FilePath, bytes, ExitStack] | None = None
        self._length = self._tail = self.results = 0
        self._due = time.monotonic() + SAVE_SECONDS
        self.sound = True  # the fields agree with one another
        self.resumed = os.path.exists(self._path)
        if self.resumed:
            self._load()

    @property
    def cubes(self) -> list[Cube]:
        return self._open.cubes()

    def _load(self) -> None:
        try:
            with open(self._path, "rb") as file, any_number_of_digits():
                state = json.load(file)
            if state["format"] != VERSION:
                raise InputError(
                    f"The checkpoint in {self._folder} has format {state['format']}, and this "
                    f"release reads {VERSION}. Upgrade fim2opb."
                )
            if state.pop("crc32") != _crc(state):
                raise ValueError("its checksum is wrong")
            for name, value in self._expected.items():
                if state["run"][name] != value:
                    what = (
                        name
                        if name in ("data", "constraints")
                        else f"{flag(name)} ({state['run'][name]})"
                    )
                    raise InputError(
                        f"The checkpoint in {self._folder} is of a run with other {what}. "
                        f"{_START_OVER}"
                    )
            self._open = OpenCubes(
                Cube(c["literals"], Ragged.of(c["known"])) for c in state["cubes"]
            )
            self._length, self._tail, self.results = (
                state["output_bytes"],
                state["output_tail_crc32"],
                state["results"],
            )
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError(
                f"The checkpoint in {self._folder} is damaged ({error}). {_START_OVER}"
            ) from None

    def open_output(self, path: FilePath, header: bytes, stack: ExitStack) -> None:
        if is_stream(path):
            raise UsageError(
                "`--checkpoint` must be able to take back what a crash left half written. Add "
                "`-o FILE|a path`, or `--count|use count()`."
            )
        if self._length and (not os.path.exists(path) or os.path.getsize(path) < self._length):
            raise InputError(
                f"{os.fspath(path)} lacks what the checkpoint had written to it. Restore it, or "
                f"name the same file. {_START_OVER}"
            )
        refuse_unwritable(path)
        stack.enter_context(writing(path, _RESUME))
        self._unopened = (path, header, stack)
        if self._length or not os.path.exists(path):
            self.start_output()

    def start_output(self) -> None:
        """Waits for the first result where it would empty an older file."""
        if self._unopened is None:
            return
        (path, header, stack), self._unopened = self._unopened, None
        # Unbuffered, so that nothing is left to be written after a failure.
        self._output = stack.enter_context(io.FileIO(path, "r+" if self._length else "w+"))
        if self._length and self._tail_crc() != self._tail:
            raise InputError(
                f"{os.fspath(path)} is not the file that the checkpoint wrote. Name that one. "
                f"{_START_OVER}"
            )
        self._output.truncate(self._length)
        self._output.seek(self._length)
        if not self._length:
            self._write(header)

    def _tail_crc(self) -> int:
        assert self._output
        start = max(0, self._length - _TAIL_BYTES)
        self._output.seek(start)  # and reading leads back to the end
        return zlib.crc32(self._output.read(self._length - start))

    def _write(self, text: bytes) -> None:
        rest = memoryview(text)
        while rest and self._output:
            rest = rest[self._output.write(rest) :]
        self._length += len(text)

    def record(self, step: Step) -> None:
        """Writes the step's text too. If this is interrupted, only the last save holds."""
        self.sound = False
        if step.text:
            self.start_output()
        self._write(step.text)
        self.results += step.counted
        self._open.record(step)
        self.sound = True
        if time.monotonic() > self._due:
            self.save()

    def save(self) -> None:
        start = time.monotonic()
        if self._output:
            os.fsync(self._output.fileno())
        state = {
            "format": VERSION,
            "run": self._expected,
            "results": self.results,
            "output_bytes": self._length,
            "output_tail_crc32": self._tail_crc() if self._output else 0,
            "cubes": [
                {"literals": c.literals.tolist(), "known": c.known.tolist()} for c in self.cubes
            ],
        }
        with replacing(self._path, durable=True, advice=_RESUME) as file, any_number_of_digits():
            file.write(json.dumps(state | {"crc32": _crc(state)}).encode())
        self._due = time.monotonic() + max(
            SAVE_SECONDS, _WORK_PER_SAVE * (time.monotonic() - start)
        )


def _crc(state: dict[str, Any]) -> int:
    with any_number_of_digits():
        return zlib.crc32(json.dumps(state, sort_keys=True).encode())


@contextmanager
def checkpointing(
    folder: FilePath, expected: dict[str, Any], output: FilePath | None, header: bytes
) -> Iterator[Checkpoint]:
    """Holds the folder's lock. Saves once more at the end, however the run ends."""
    with locking(folder, "checkpoint", _LOCK_FILE), ExitStack() as stack:
        checkpoint = Checkpoint(folder, expected)
        if output is not None:
            checkpoint.open_output(output, header, stack)
        checkpoint.save()
        try:
            yield checkpoint
            checkpoint.start_output()
        finally:
            if checkpoint.sound:
                checkpoint.save()
