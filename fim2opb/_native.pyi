from collections.abc import Callable, Hashable

import numpy as np
from numpy.typing import NDArray

_Int32 = NDArray[np.int32]
_Int64 = NDArray[np.int64]

class Solver:
    def __init__(
        self,
        items: int,
        starts: _Int64,
        entries: _Int32,
        threshold: int,
        rule: str,
        variables: int,
        term_starts: _Int64,
        literals: _Int32,
        coefficients: _Int64,
        per_support: _Int64,
        degrees: _Int64,
        shown: list[int],
        /,
    ) -> None: ...
    def run(
        self, cubes: list[_Int32], budget: int, count_only: bool, instruction_set: str, /
    ) -> tuple[_Int64, _Int32, _Int64, list[tuple[int, int]], int, list[_Int32]] | None: ...
    def stop(self) -> None: ...
    def hurry(self, on: bool, /) -> None: ...

class Sorter:
    def __init__(self, items: int, /) -> None: ...
    def add(self, starts: _Int64, values: _Int32, supports: _Int64, /) -> None: ...
    def take(self, items_wanted: int, /) -> tuple[_Int64, _Int32, _Int64]: ...

def instruction_sets() -> list[str]: ...
def split_text(
    text: bytes, separator: str, pause: Callable[[], None], /
) -> tuple[_Int64, _Int32, list[str]]: ...
def renumber_rows(starts: _Int64, values: _Int32, mapping: _Int32, /) -> tuple[_Int64, _Int32]: ...
def join_rows(
    starts: _Int64,
    values: _Int32,
    tail_of_row: _Int32,
    words: bytes,
    word_starts: _Int64,
    tails: bytes,
    tail_starts: _Int64,
    head: bytes,
    trim: int,
    /,
) -> bytes: ...
def frozensets(
    starts: _Int64, values: _Int32, labels: list[Hashable], /
) -> list[frozenset[Hashable]]: ...
