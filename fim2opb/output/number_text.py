"""Rows of numbers as text, in bulk. solvers/native/text/number_text.hpp does the same in C++."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fim2opb import compiled
from fim2opb.data.ragged import Floats, Pieces

_STYLES: dict[str, Callable[[float], str]] = {
    "whole": lambda value: str(int(value)),
    "shortest": repr,
    "json": lambda value: repr(value) if math.isfinite(value) else "null",
    "three decimals": "{:.3f}".format,
}


class Digits(NamedTuple):
    """A column of numbers, with the text before each and the name of their style."""

    before: str
    values: Floats
    style: str


def join_numbers(fields: Sequence[Digits], ending: str) -> Pieces:
    """One piece for each row of the fields' values."""
    # Whole numbers go to C++ as floats.
    are_exact = all(f.style != "whole" or abs(f.values).max(initial=0) < 2**53 for f in fields)
    if compiled.AVAILABLE and are_exact:
        befores, columns, styles = zip(*fields, strict=True)
        return Pieces.from_joined(
            *compiled.native.join_numbers([*befores, ending], columns, styles)
        )
    cells = ([f.before + _STYLES[f.style](value) for value in f.values.tolist()] for f in fields)
    return Pieces([("".join(row) + ending).encode() for row in zip(*cells, strict=True)])
