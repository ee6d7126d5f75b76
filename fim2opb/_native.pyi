from collections.abc import Callable, Hashable, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

_T = TypeVar("_T")
_Int32 = NDArray[np.int32]
_Axis = tuple[bool, int, list[int], list[int], NDArray[np.uint8]]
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
    """Row r: Σ coefficient · literal + per_count[r] · (support, positives, negatives) ≥ degree.

    A fourth factor is that of the utility.
    """

    def __init__(
        self, *, literals: Rows, coefficients: _Int64, per_count: _Int64, degrees: _Int64
    ) -> None: ...

class Slice:
    found: Itemsets
    utilities: _Int64  # of those, if the solver was given any
    families: dict[int, int]  # when counting: for each k, how many groups of 2^k results
    # Each a rank, then the items, the support and the utility.
    leaders: list[tuple[float, int, bytes, list[int], int, int]]
    rest: list[_Int32]  # what is left of the cubes that were begun
    cubes_begun: int
    share_done: float  # of the whole search, where it can tell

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
        is_positive: NDArray[np.bool_] | None,
        utilities: _Int64 | None,
        instruction_set: str,
    ) -> None: ...
    def keep_best(self, count: int, measure: str | None, by_utility_alone: bool) -> None:
        """By a measure of contrast; or else by how far the last constraint exceeds its degree."""

    def seek_subgroup(
        self,
        outcomes: NDArray[np.float64],
        *,
        most_items: int,
        cost_of_an_item: float,
        least_score: float,
        weight_unit: float,
        preference: list[int],
        axes: Sequence[_Axis] | None,
        weights: _Int64 | None,
        earlier: Solver | None,
        has_stayed: NDArray[np.bool_],
        may_hand_on: bool,
    ) -> None:
        """In place of `keep_best`. The outcomes fall from row to row.

        With axes it searches by histograms, on their rows and with these weights. The solver of
        the earlier line may hand on its histograms; `has_stayed` marks which of its rows are here.
        """

    def scan_for_contrast(
        self,
        count: int,
        measure: str,
        *,
        most_items: int,
        is_positive: NDArray[np.bool_],
        axes: Sequence[_Axis],
    ) -> None:
        """In place of `keep_best`: by histograms, for up to three items."""

    def seek_association(
        self,
        *,
        log_crowding: list[float],
        cost_of_an_item: float,
        significant_score: float,
        least_score: float,
        weight_unit: float,
        groups: list[int],
        told: list[list[int]],
    ) -> None:
        """In place of `keep_best`. A later call may only add to `told` and change `least_score`."""

    def describe(
        self,
        itemset: Sequence[int],
        *,
        work_to_shorten: int,
        work_to_find: int,
        may_fall_back: bool,
    ) -> list[int]:
        """A short itemset with the same cover. Empty if it finds none and may not fall back."""

    def search_slice(
        self, cubes: list[_Int32], *, budget: int, count_only: bool
    ) -> Slice | None: ...
    def stop(self) -> None: ...
    def set_idle_thread(self, is_idle: bool) -> None: ...

class Gate:
    def __init__(
        self, kind: str, slots: int, constant: int, terms: Sequence[tuple[int, int]]
    ) -> None: ...

class Requirements:
    def __init__(
        self,
        *,
        gates: list[Gate],
        required: list[int],
        classes: list[list[int]],
        orders: Sequence[Sequence[int]],
        may_equal: list[int],
        disjoint: list[int],
        covering: int,
    ) -> None: ...

class CombinationSlice:
    found: list[int]  # K patterns a set
    count: int
    rest: list[list[int]]
    cubes_begun: int

class Combiner:
    def __init__(
        self,
        *,
        items: int,
        rows: Rows,
        weights: _Int64 | None,
        patterns: Rows,
        requirements: Requirements,
    ) -> None: ...
    def search_slice(
        self, cubes: list[list[int]], *, budget: int, count_only: bool, instruction_set: str
    ) -> CombinationSlice: ...
    def set_idle_thread(self, is_idle: bool) -> None: ...

class RuleSource:
    """Itemsets, which several threads may make rules from."""

    def __init__(self, items: Rows, supports: _Int64) -> None: ...

class MadeRules:
    items: Rows
    antecedent_sizes: _Int32
    tables: _Int32
    counts: _Int64  # three for each table
    next_itemset: int
    next_moved: list[int]

class RuleMaker:
    """In `sides`, 1 lets an item stand on the left, 2 on the right, and 3 on either."""

    def __init__(
        self,
        *,
        items: int,
        rows: Rows,
        weights: _Int64 | None,
        sides: NDArray[np.uint8],
        longest_consequent: int,
        instruction_set: str,
    ) -> None: ...
    def make(
        self,
        source: RuleSource,
        *,
        first: int,
        end: int,
        moved: Sequence[int],
        least_confidence: float,
        budget: int,
    ) -> MadeRules: ...
    def are_redundant(
        self, source: RuleSource, items: Rows, antecedent_sizes: _Int32, counts: _Int64
    ) -> NDArray[np.uint8]: ...
    def stop(self) -> None: ...

class Covers:
    """Answers for many itemsets at once, as `fim2opb.data.covers.Covers` describes."""

    def __init__(
        self, *, items: int, rows: Rows, weights: _Int64 | None, instruction_set: str
    ) -> None: ...
    def supports(self, itemsets: Rows) -> _Int64: ...
    def extend(self, itemsets: Rows, least: _Int64) -> NDArray[np.uint8]: ...
    def reach_without_each(self, itemsets: Rows, least: _Int64) -> NDArray[np.uint8]: ...
    def grown(self, itemsets: Rows, candidates: Rows, threshold: int) -> Rows: ...
    def rows(self, itemsets: Rows) -> Rows: ...

class Cut:
    """The fields of `fim2opb.engine.miners.leaves.Leaves`, and what is still to be cut."""

    held: Rows
    free: Rows
    barred: Rows
    row_starts: _Int64
    rows: Rows
    weights: _Int64
    witness_counts: _Int64
    witness_weights: _Int64
    members: Rows
    rest: Rows  # the literals of what is left of the cubes that were begun
    cubes_begun: int

class Cutter:
    """Cuts cubes for another solver. It drops those that must fail a constraint on the items."""

    def __init__(
        self,
        covers: Covers,
        *,
        threshold: int,
        target: str,
        constraints_of_item: Rows,
        coefficients: _Int64,
        degrees: list[int],
        wants_witnesses: bool,
        wants_members: bool,
    ) -> None: ...
    def cut(
        self,
        cubes: Rows,
        *,
        most_cells: int,
        most_free: int,
        cells_of_any: int,
        cells_in_a_cut: int,
    ) -> Cut: ...

class Sorter:
    def __init__(self, items: int) -> None: ...
    def add(self, items: Rows, supports: _Int64) -> None: ...
    def take(self, items_wanted: int) -> Itemsets: ...

class NumberSpeller:
    def __init__(self, mark: str) -> None: ...
    def read(
        self, characters: NDArray[np.uint8], starts: NDArray[Any]
    ) -> tuple[NDArray[np.float64], NDArray[np.uint32]]:
        """Gives each string's value, or NaN, and a spelling from which its text comes back."""

    def word(self, value: float, spelling: int) -> str: ...

class Vocabulary:
    def number_all(self, characters: NDArray[np.uint8], starts: NDArray[np.integer]) -> _Int32: ...
    def words(self) -> list[str]: ...
    def expect_times(self, factor: float) -> None: ...
    def word(self, number: int) -> str: ...
    def __len__(self) -> int: ...
    def plain_numbers(self, mark: str, *, most_others: int) -> NDArray[np.float64] | None:
        """Reads each word as a number, or else as NaN. Returns None if too many are none."""

def instruction_sets() -> list[str]: ...
def has_regular_quotes(text: bytes, separator: str) -> bool: ...
def cut_columns(
    text: bytes, separator: str, width: int, places: list[int]
) -> list[tuple[NDArray[np.uint8], NDArray[np.int32]]] | None: ...
def split_text(
    text: bytes, separator: str, pause: Callable[[], None]
) -> tuple[Rows, list[str]]: ...
def transpose_rows(rows: Rows, count: int) -> Rows: ...
def count_values(rows: Rows, count: int) -> _Int64: ...
def renumber_rows(rows: Rows, mapping: _Int32) -> Rows: ...
def join_fields(
    fields: Sequence[
        tuple[bytes, _Int64 | None, _Int64 | None, Any, bytes, _Int64, int]
        | tuple[bytes, _Int64, int]
    ],
    rows: int,
) -> bytes: ...

class ContrastMeasure:
    formula: str
    weight_power: int

MOST_SPLITS_OF_AN_AXIS: int
MOST_TRANSACTIONS_SCANNED: int
CONTRAST_MEASURES: dict[str, ContrastMeasure]

def cannot_form_cycles(labels: list[Hashable]) -> bool: ...
def itemsets(
    kind: type[_T],
    rows: Rows,
    supports: _Int64,
    labels: list[Hashable],
    *,
    is_acyclic: bool,
    transactions: int,
) -> list[_T]: ...
def frozensets(rows: Rows, labels: list[Hashable]) -> list[frozenset[Hashable]]: ...
def tuples(rows: Rows, labels: list[Hashable]) -> list[tuple[Hashable, ...]]: ...
def join_numbers(
    texts: Sequence[str], columns: Sequence[NDArray[np.float64]], styles: Sequence[str]
) -> tuple[bytes, _Int64]: ...
def order_rules(items: Rows, antecedent_sizes: _Int32, ranks: _Int64) -> _Int64: ...
def recommend(
    *,
    items: int,
    rules: Rows,
    antecedent_sizes: _Int32,
    baskets: Rows,
    per_basket: int,
    threads: int,
) -> _Int32:
    """Gives three numbers for each recommendation: its basket, its item and its rule."""

def render_opb(
    literals: Rows, coefficients: _Int64, degrees: _Int64, positive_literals: bool
) -> bytes: ...
def value_runs(text: bytes) -> Rows | None: ...

GAP_TOKEN: int
FIRST_TEXT_TOKEN: int
ROWS_IN_A_BUCKET: int

class Tokens:
    """Cells as integers: a whole number is its own, and other words follow `FIRST_TEXT_TOKEN`."""

    def of(self, characters: NDArray[np.uint8], starts: NDArray[Any]) -> _Int64: ...
    def find(self, word: str) -> int:
        """Gives `GAP_TOKEN` for text that has not occurred."""

    def word(self, token: int) -> str: ...
    def text(self, first: int, end: int) -> bytes:
        """Joins the words that are text, by their places, each with a NUL after it."""

class TokenNumbers:
    def of(self, tokens: _Int64) -> tuple[_Int32, _Int64]:
        """Numbers tokens as they first appear. Also gives the places of those that are new."""

    def __len__(self) -> int: ...

class RowMerger:
    def __init__(self, most_rows: int, most_values: int) -> None: ...
    def add(self, rows: Rows, weights: _Int64 | None = None) -> None: ...
    def take(self) -> Itemsets:
        """Gives the different rows, with their weights as supports."""

    def __len__(self) -> int: ...

def pack_lines(
    numbers: _Int32, runs: Rows, item_count: int
) -> tuple[NDArray[np.uint32], list[int], list[int]]:
    """Gives the pieces one after another, the bucket of each, and where each starts."""

def unpack_lines(words: NDArray[np.uint32], rows: int) -> Rows: ...
def count_rows(rows: Rows, mapping: _Int32, count: int) -> _Int64: ...
