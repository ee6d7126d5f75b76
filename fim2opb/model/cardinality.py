"""PySAT's cardinality encoders, called so that Ctrl-C and the limits can stop them.

An encoder holds the interpreter until it is done, so a large call gets a process of its own.
That process runs this module.
"""

from __future__ import annotations

import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from fim2opb.data.ragged import Ragged
from fim2opb.limits import POLL_SECONDS
from fim2opb.system import OWN_GROUP

_LIBRARY_NAMES = {
    "totalizer": "totalizer",
    "seqcounter": "seqcounter",
    "sortnet": "sortnetwrk",
    "cardnet": "cardnetwrk",
}
_MOST_LITERALS_IN_PROCESS = 3_000_000  # about a third of a second


def estimated_literals(inputs: int, bound: int, cardinality: str) -> int:
    """Estimates the literals in the clauses for `at least bound of inputs`."""
    if not 1 < bound < inputs:
        return 2 * inputs
    if cardinality == "totalizer":
        return 4 * inputs * inputs
    if cardinality in ("sortnet", "cardnet"):
        return int(8 * inputs * math.log2(inputs) ** 2)
    return 7 * bound * (inputs - bound + 1)


def at_least(inputs: list[int], bound: int, variables: int, cardinality: str) -> tuple[Ragged, int]:
    """The clauses, and the highest variable in use after them."""
    arguments = (inputs, bound, variables, cardinality)
    if estimated_literals(len(inputs), bound, cardinality) > _MOST_LITERALS_IN_PROCESS:
        return _encode_in_a_process(arguments)
    # On the main thread, PySAT would take over Ctrl-C and jump out of whatever it is doing.
    with ThreadPoolExecutor(1) as helper:
        return helper.submit(_encode, *arguments).result()


def _encode(inputs: list[int], bound: int, variables: int, cardinality: str) -> tuple[Ragged, int]:
    from pysat.card import CardEnc, EncType

    kind = getattr(EncType, _LIBRARY_NAMES[cardinality])
    encoded = CardEnc.atleast(inputs, bound, top_id=variables, encoding=kind)
    return Ragged.of(encoded.clauses), max(variables, encoded.nv)


def _encode_in_a_process(arguments: tuple[list[int], int, int, str]) -> tuple[Ragged, int]:
    command = [sys.executable, "-P", "-m", __name__]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, **OWN_GROUP
    ) as child:
        try:
            assert child.stdin
            with suppress(BrokenPipeError):
                pickle.dump(arguments, child.stdin)
            output = None
            while output is None:
                with suppress(subprocess.TimeoutExpired):
                    output = child.communicate(timeout=POLL_SECONDS)[0]
        finally:
            child.kill()
    if child.returncode:
        raise MemoryError  # the encoders fail in no other way
    result: tuple[Ragged, int] = pickle.loads(output)
    return result


if __name__ == "__main__":
    pickle.dump(_encode(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
