"""The rows of other data, put to the items of the data that was searched."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import ID, WEIGHT
from fim2opb.data.ragged import Floats, Int64, Mask, Ragged
from fim2opb.errors import InputError
from fim2opb.quantities import plural
from fim2opb.readers.files.source import rereadable
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.values.conditions import ColumnType, Item, Outcome


class Searched(Protocol):
    """What a `Schema` tells of the data that was searched."""

    @property
    def layout(self) -> str: ...
    @property
    def untitled_width(self) -> int | None: ...
    @property
    def types(self) -> dict[str, ColumnType]: ...
    @property
    def items(self) -> Sequence[Item]: ...
    @property
    def outcome(self) -> Outcome | None: ...
    def request(self) -> ReadRequest: ...


class OtherRows:
    """The rows of other data, each with a weight and an outcome.

    An outcome is NaN where the row has none, or if outcomes were not asked for.
    """

    weights: Int64
    outcomes: Floats
    name: str
    basket_sizes: Int64 | None = None  # a table has none

    def __init__(
        self, data: Any, first: Searched, notify: Callable[[str], None], is_test: bool
    ) -> None:
        self._first, self._notify = first, notify
        self._options = first.request().replace(
            known_outcome=first.outcome, ignores_weights=not is_test
        )
        self._read(rereadable(data), is_test)
        if is_test and first.outcome and (lacking := int(np.isnan(self.outcomes).sum())):
            if lacking == len(self.outcomes):
                raise InputError(f"{self.name} has no outcomes. Give test data that has them.")
            notify(f"Left out {plural(lacking, 'row')} of {self.name} with no outcome.")

    def holding(self, items: Sequence[Item]) -> Mask:
        """Marks the rows that hold all these items."""
        held = np.ones(len(self.weights), bool)
        for item in items:
            held &= self._holding(item)
        return held

    def database(self, items: Sequence[Item], may_lack_columns: bool = False) -> Database:
        """Makes a database of these rows, with their ids, whose k-th item is the k-th of these."""
        rows, ids = self._rows_and_ids(items, may_lack_columns)
        names = [item if isinstance(item, str) else item.name for item in items]
        return Database(names, rows, {WEIGHT: self.weights, ID: ids})

    def _rows_and_ids(
        self, items: Sequence[Item], may_lack_columns: bool
    ) -> tuple[Ragged, Sequence[str] | None]:
        raise NotImplementedError

    def _read(self, data: Any, is_test: bool) -> None:
        raise NotImplementedError

    def _holding(self, item: Item) -> Mask:
        raise NotImplementedError

    def _pass_on(self, report: Report) -> None:
        for warning in report.warnings:
            self._notify(f"Reading {self.name}: {warning}")

    def _refuse_another_width(self, width: int | None) -> None:
        own = self._first.untitled_width
        if own and width and own != width:
            raise InputError(
                f"{self.name} has no titles, so its columns go by their places. Give it the {own} "
                "columns of the data that was searched."
            )
