from collections.abc import Callable, Hashable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

_Int32 = NDArray[np.int32]
_Int64 = NDArray[np.int64]

class Rows(Protocol):
    """Row r is `values[starts[r]:starts[r + 1]]`. A `Ragged` is one."""

    @property
    def starts(self) -> _Int64: ...
    @property
    def values(self) -> _Int32: ...

class Itemsets:
    items: Rows
    supports: _Int64

class Constraints:
    """Row r says: Σ coefficient · literal + per_support[r] · support ≥ degrees[r]."""

    def __init__(
        self, *, literals: Rows, coefficients: _Int64, per_support: _Int64, degrees: _Int64
    ) -> None: ...

class Slice:
    found: Itemsets
    families: dict[int, int]  # when counting: for each k, how many groups of 2^k results
    rest: list[_Int32]  # what is left of the cubes that were begun
    cubes_begun: int

class Solver:
    """`shown` are the variables, besides the items, that tell two results apart."""

    def __init__(
        self,
        *,
        items: int,
        rows: Rows,
        weights: _Int64 | None,
        threshold: int,
        target: str,
        variables: int,
        constraints: Constraints,
        shown: list[int],
    ) -> None: ...
    def search_slice(
        self, cubes: list[_Int32], *, budget: int, count_only: bool, instruction_set: str
    ) -> Slice | None: ...
    def stop(self) -> None: ...
    def set_idle_thread(self, is_idle: bool) -> None: ...

class Sorter:
    def __init__(self, items: int) -> None: ...
    def add(self, items: Rows, supports: _Int64) -> None: ...
    def take(self, items_wanted: int) -> Itemsets: ...

class Vocabulary:
    def number_all(self, characters: NDArray[np.uint8], starts: NDArray[np.integer]) -> _Int32: ...
    def words(self) -> list[str]: ...

def instruction_sets() -> list[str]: ...
def has_regular_quotes(text: bytes, separator: str) -> bool: ...
def split_text(
    text: bytes, separator: str, pause: Callable[[], None]
) -> tuple[Rows, list[str]]: ...
def renumber_rows(rows: Rows, mapping: _Int32) -> Rows: ...
def join_rows(
    rows: Rows,
    *,
    tail_of_row: _Int32,
    words: bytes,
    word_starts: _Int64,
    tails: bytes,
    tail_starts: _Int64,
    head: bytes,
    trim: int,
) -> bytes: ...
def frozensets(rows: Rows, labels: list[Hashable]) -> list[frozenset[Hashable]]: ...
