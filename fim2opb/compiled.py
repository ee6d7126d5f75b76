"""The C++ extension, which an install without a compiler lacks."""

import os

from fim2opb.errors import UsageError

try:
    from fim2opb import _native as native
except ImportError:
    AVAILABLE = False
else:
    AVAILABLE = True

__all__ = ["AVAILABLE", "instruction_set", "native"]


def instruction_set() -> str:
    """Names the best instruction set of this processor, unless FIM2OPB_CPU names another."""
    usable = native.instruction_sets()
    if not usable:
        raise UsageError(
            "The native solver was built for another processor. Install fim2opb again."
        )
    wanted = os.environ.get("FIM2OPB_CPU") or usable[0]
    if wanted not in usable:
        raise UsageError(f"FIM2OPB_CPU cannot be {wanted!r} here. Choose {', '.join(usable)}.")
    return wanted
