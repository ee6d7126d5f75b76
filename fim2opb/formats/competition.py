"""Solver output in the format of the SAT, MaxSAT and pseudo-Boolean competitions."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from fim2opb import compiled
from fim2opb.data.ragged import Int32, Ints, Ragged
from fim2opb.model.answers import WrongAnswer, literals_of

_STATUSES = {b"SAT": b"SATISFIABLE", b"UNSAT": b"UNSATISFIABLE"}  # of MiniSat's result file
_VALUES = re.compile(rb"(?:\s*+[-~+]?x?[0-9]{1,9}(?!\S))*+\s*")
_LINES_QUOTED = 12


class SolverOutput:
    """Reads one run's output. The `s` line decides, never the exit code."""

    def __init__(self) -> None:
        self.status = ""
        self.models = 0
        self.since_status: list[bytes] = []  # the first comments after the `s` line
        self.last_lines: deque[bytes] = deque(maxlen=_LINES_QUOTED)

    def read(self, lines: Iterable[bytes]) -> Iterator[Ints]:
        """Yields each model's literals as soon as it is known to be whole."""
        parts: list[Int32] = []
        bare_values = False
        for line in lines:
            line = self._note(line)
            bare_values |= line == b"SAT"
            if line[:1] == b"v" and line[1:2].isspace():
                literals = _value_runs(line).values
            elif bare_values and line and line not in _STATUSES:
                literals = _value_runs(b"v " + line).values
            else:
                continue
            # A variable that comes again begins the next model.
            if len(literals) and parts and (np.abs(parts[0]) == abs(literals[0])).any():
                yield self._join(parts)
            parts += [literals] if len(literals) else []
        if parts:
            yield self._join(parts)

    def read_listing(self, chunks: Iterable[bytes]) -> Iterator[Ragged]:
        """Yields many models at a time, where each is a run of `v` lines that another line ends.

        A chunk is some whole lines.
        """
        unfinished = b""
        for chunk in chunks:
            text = unfinished + chunk
            end = len(text)
            while end and text.startswith(b"v", line := text.rfind(b"\n", 0, end - 1) + 1):
                end = line
            text, unfinished = text[:end], text[end:]
            before, mark, after = (b"\n" + text).partition(b"\ns ")
            for noted in before.rsplit(b"\n", _LINES_QUOTED)[1:] + (mark + after).split(b"\n"):
                self._note(noted)
            if len(models := _value_runs(text)):
                self.models += len(models)
                yield models
        if unfinished:
            raise WrongAnswer("gave a model that is cut off")

    def _note(self, line: bytes) -> bytes:
        """Takes any status from a line, and returns the line without colours and outer spaces."""
        if b"\x1b" in line:
            line = re.sub(rb"\x1b\[[0-9;]*[A-Za-z]", b"", line)
        if line := line.strip():
            self.last_lines.append(line[:200])
        if self.status and line.startswith(b"c") and len(self.since_status) < 20:
            self.since_status.append(line)
        if line in _STATUSES or (line[:1] == b"s" and line[1:2].isspace()):
            self._set_status(_STATUSES.get(line) or line[1:].strip())
        return line

    def _join(self, parts: list[Int32]) -> Int32:
        self.models += 1
        model = np.concatenate(parts)
        parts.clear()
        return model

    def _set_status(self, status: bytes) -> None:
        text = status.decode(errors="replace").upper()
        if (
            self.status
            and self.status != text
            and (self.status, text) != ("SATISFIABLE", "OPTIMUM FOUND")
        ):
            raise WrongAnswer(f"answered both {self.status} and {text[:40]}")
        self.status = text

    def check_verdict(self, needs_optimum: bool = False) -> None:
        if not self.status:
            raise WrongAnswer("ended without an `s` line")
        if self.status == "UNSATISFIABLE":
            if self.models:
                raise WrongAnswer("answered UNSATISFIABLE and gave a model")
        elif self.status not in ("SATISFIABLE", "OPTIMUM FOUND"):
            raise WrongAnswer(f"answered `s {self.status[:40]}`")
        elif not self.models:
            raise WrongAnswer(f"answered {self.status} and gave no `v` line")
        elif needs_optimum and self.status != "OPTIMUM FOUND":
            raise WrongAnswer("stopped before it had proved the optimum")


def _value_runs(text: bytes) -> Ragged:
    """The literals of each run of `v` lines."""
    if compiled.AVAILABLE:
        if (native := compiled.native.value_runs(text)) is not None:
            return Ragged.from_native(native)
    else:
        runs = [
            run.replace(b"\nv", b" ")[1:] for run in re.findall(rb"(?m)(?:^v[ \t].*\n?)+", text)
        ]
        if all(map(_VALUES.fullmatch, runs)):
            plain = (run.replace(b"x", b"").replace(b"~", b"-") for run in runs)
            return Ragged.of([*filter(None, map(int, run.split()))] for run in plain)
    raise WrongAnswer("gave a `v` line that is cut off or garbled")


def with_bits_spelt_out(lines: Iterable[bytes], least: int, whole: int) -> Iterator[bytes]:
    """Rewrites a model that is a 0 or 1 for each variable, as in MaxSAT, as one line of literals.

    Such a model may take several `v` lines, and have spaces between its digits. It has `whole`
    digits; or at least `least`, if the solver leaves out variables that it has not met.
    """
    held: list[bytes] = []  # the lines that may be the start of such a model
    digits, follows_a_model = bytearray(), False
    for line in chain(lines, [b"o"]):
        is_bits = re.fullmatch(rb"\s*v\s[\s01]*", line)
        if is_bits:
            held.append(line)
            digits += re.sub(rb"[v\s]", b"", line)
        ends = not is_bits and line.lstrip()[:1] in (b"o", b"s", b"v")
        if len(digits) >= max(2, least if ends else whole):
            literals = literals_of(digit == ord("1") for digit in digits)
            yield b"v " + " ".join(map(str, literals.tolist())).encode()
            held, digits, follows_a_model = [], bytearray(), True
        if ends:  # too few digits are literals after all, or else of the solver's own variables
            yield from () if follows_a_model else held
            held, digits, follows_a_model = [], bytearray(), False
        if not is_bits and line != b"o":
            yield line


def quote(lines: Iterable[bytes]) -> str:
    """A solver's words, made safe for a terminal."""
    texts = (line.decode(errors="replace").strip()[:200] for line in lines)
    return "".join(
        "\n  | " + "".join(c if c.isprintable() else " " for c in text) for text in texts if text
    )
