"""What a kind of itemset must say about itself. The kinds are in `fim2opb.targets`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from typing import NamedTuple

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Int32, Int64, Ints, Mask, Ragged
from fim2opb.model.linear import NO_CONSTRAINTS, Linear


class Block(NamedTuple):
    """One itemset's variables, with the data that they speak of.

    It may also be those of several problems side by side. Each then has a run of the items and a
    run of the rows, and the starts say where these begin, and where the last ends.
    """

    database: Database
    threshold: int
    items: Int32  # I_i: item i is chosen
    rows: Int32  # T_t: row t is covered
    auxiliary: Int32  # one for each row, if the target has `row_auxiliaries`
    item_starts: Int64
    row_starts: Int64
    counts_once: bool = False


class Witnesses(NamedTuple):
    """The items that are decided false, though frequent.

    Each could show a model to be no result.
    """

    rows: Ragged  # for each, the variables T_t of all rows of its cube
    weights: Int64  # of those rows
    weights_with_it: Int64  # the part of each weight that holds the witness


class FormulaSize(NamedTuple):
    """What a target's formula will take, known without making it."""

    terms: int
    counters: list[int]  # for each constraint that compares with the threshold, its inputs


class Target(ABC):
    """A condition on an itemset's support: as a formula, as a test on the data, for searches."""

    row_auxiliaries = False  # whether the formula needs one more variable for each row
    mentions_absent_items = False  # whether it constrains an itemset by the items that it lacks
    counts_absent_items = True  # if not, such an item matters only where it is in every covered row
    # Whether the results are the largest of the formula's models, so that no model tells alone.
    compares_models = False
    prefers_item_blocking = False
    advice_if_too_large = ""  # for an empty list under constraints that limit an itemset

    @property
    @abstractmethod
    def name(self) -> str:
        """The target's name in options, instances, checkpoints and the native solver."""

    @property
    @abstractmethod
    def is_frequent(self) -> bool:
        """Whether its itemsets are frequent. If not, searches run mirrored."""

    @property
    @abstractmethod
    def is_border(self) -> bool:
        """Whether no result contains another. This decides which blocking is sound.

        If so, blocking a result's subsets skips nothing that is wanted, and the results change
        with the threshold. If not, the results must be rebuilt from the subsets of the largest
        models, which constraints forbid; and a higher threshold only drops results.
        """

    @abstractmethod
    def formula(self, block: Block) -> Iterator[Linear]:
        """All but coverage. Auxiliary variables must be defined by equivalences."""

    @abstractmethod
    def formula_size(self, database: Database) -> FormulaSize:
        """Estimates the size of the formula, without making it."""

    @abstractmethod
    def holds(self, covers: Covers, found: Batch, threshold: int) -> Mask:
        """Tells for each non-empty itemset whether it is of this kind, on the data alone."""

    @abstractmethod
    def searched_as(self, is_constrained: bool, blocks_subsets: bool) -> Target:
        """Whose formula a blocking search gets. `holds` picks the results among what it finds."""

    def encoded_as(self) -> Target:
        """Whose formula goes into files, and to solvers that list all models."""
        return self

    def without_constraints(self) -> Target:
        return self

    @property
    def adjective(self) -> str:
        """The word before the noun, as in "4 maximal itemsets"."""
        return self.name

    def longest_model(self, database: Database, threshold: int) -> int:
        """Bounds the number of items in a frequent model."""
        return database.longest_frequent_size(threshold)

    @property
    def can_grow(self) -> bool:
        return type(self).grow is not Target.grow

    def grow(self, covers: Covers, items: Collection[int], threshold: int) -> frozenset[int] | None:
        """Grows a model to one that no model contains (if infrequent, that contains no model).

        None if the data cannot tell, so that the solver must.
        """
        return None


class Subproblem(NamedTuple):
    """What of the data matters within a cube. The masks are over the items."""

    rows: Ints  # at first, the cover of the held items
    held: Mask  # true in every result
    free: Mask  # undecided, and frequent with the held items
    barred: Mask  # false, though frequent with the held items
    perfect: Mask  # not held, though in every row of their cover


class SplittableTarget(Target):
    """A target whose results within a cube can be told from the cube alone."""

    @abstractmethod
    def within_cube(self, database: Database, part: Subproblem) -> Subproblem | None:
        """The part on which the formula has the cube's results as models. None if it has none."""

    def against(self, witnesses: Witnesses, threshold: int) -> Linear:
        """States that no witness shows a model to be no result. A witness needs no variable."""
        return NO_CONSTRAINTS
