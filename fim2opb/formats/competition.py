"""Solver output in the format of the SAT, MaxSAT and pseudo-Boolean competitions."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from fim2opb.data.ragged import Int64
from fim2opb.model.answers import WrongAnswer, literals_of

_STATUSES = {b"SAT": b"SATISFIABLE", b"UNSAT": b"UNSATISFIABLE"}  # of MiniSat's result file
_VALUES = re.compile(rb"(?:\s*+[-~+]?x?[0-9]{1,9}(?!\S))*+\s*")


class Answer:
    """Reads one run's output. The `s` line decides, never the exit code.

    Given the number of `variables`, a model may also be a 0 or 1 for each, as in MaxSAT.
    """

    def __init__(self, variables: int | None = None) -> None:
        self._bits = variables and re.compile(rb"v\s+([01]{%d,})" % max(2, variables))
        self.status = ""
        self.models = 0
        self.since_status: list[bytes] = []  # the first comments after the `s` line
        self.last_lines: deque[bytes] = deque(maxlen=12)

    def read(self, lines: Iterable[bytes]) -> Iterator[Int64]:
        """Yields each model's literals as soon as it is known to be whole."""
        parts: list[Int64] = []
        bare_values = False
        for line in lines:
            if b"\x1b" in line:
                line = re.sub(rb"\x1b\[[0-9;]*[A-Za-z]", b"", line)
            if not (line := line.strip()):
                continue
            self.last_lines.append(line[:200])
            if self.status and line.startswith(b"c") and len(self.since_status) < 20:
                self.since_status.append(line)
            if line in _STATUSES or re.match(rb"s\s", line):
                bare_values = line == b"SAT"
                self._set_status(_STATUSES.get(line) or line[1:].strip())
            elif self._bits and (bits := self._bits.fullmatch(line)):
                yield self._join([literals_of(digit == ord("1") for digit in bits[1])])
            elif bare_values or re.match(rb"v\s", line):
                literals = _literals(line.removeprefix(b"v"))
                # A variable that comes again begins the next model.
                if len(literals) and any(
                    (np.abs(part) == abs(literals[0])).any() for part in parts[:1]
                ):
                    yield self._join(parts)
                parts += [literals] if len(literals) else []
        if parts:
            yield self._join(parts)

    def _join(self, parts: list[Int64]) -> Int64:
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


def _literals(text: bytes) -> Int64:
    if not _VALUES.fullmatch(text):
        raise WrongAnswer("gave a `v` line that is cut off or garbled")
    literals = np.fromstring(text.replace(b"x", b"").replace(b"~", b"-"), np.int64, sep=" ")
    result: Int64 = literals[literals != 0]
    return result


def quote(lines: Iterable[bytes]) -> str:
    """A solver's words, made safe for a terminal."""
    texts = (line.decode(errors="replace").strip()[:200] for line in lines)
    return "".join(
        "\n  | " + "".join(c if c.isprintable() else " " for c in text) for text in texts if text
    )
