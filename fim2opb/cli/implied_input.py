"""The input of `enumerate` when none is named."""

from __future__ import annotations

import glob
import sys
from contextlib import suppress

from fim2opb.cli.console import Console, warn
from fim2opb.engine.input import is_formula
from fim2opb.errors import UsageError
from fim2opb.formats.files import INSTANCE_FORMATS
from fim2opb.system import has_input

_PIPE_WAIT_SECONDS = 2


def implied_input(console: Console) -> str:
    """Finds the input where none is named: piped stdin, or else this folder's one instance."""
    names = sorted(name for ending in INSTANCE_FORMATS for name in glob.glob(f"*.{ending}"))
    instances = list(filter(_is_instance, names))
    if _has_piped_input(wait_forever=not instances):
        return "-"
    if len(instances) != 1:
        here = (
            f"{len(instances)} compiled instances ({', '.join(instances[:5])})"
            if instances
            else "no compiled instance"
        )
        raise UsageError(
            f"Nothing is piped in, and this folder has {here}. Name the input: fim2opb enumerate "
            "FILE"
        )
    console.say(f"No input named: using {instances[0]}, the one compiled instance in this folder.")
    return instances[0]


def _is_instance(name: str) -> bool:
    with suppress(OSError), open(name, "rb") as file:
        start = file.read(4096)
        return is_formula(start) and b"fim2opb instance" in start
    return False


def _has_piped_input(wait_forever: bool) -> bool:
    """Tells whether data comes on stdin.

    Scripts and CI often hand on a pipe that nobody writes to, which must not count.
    """
    if sys.stdin is None or sys.stdin.isatty():
        return False
    if not wait_forever and not has_input(sys.stdin.fileno(), _PIPE_WAIT_SECONDS):
        warn(f"stdin was silent for {_PIPE_WAIT_SECONDS} s. To wait for it, name - as the input.")
        return False
    return bool(sys.stdin.buffer.peek(1))  # type: ignore[union-attr,attr-defined,unused-ignore]
