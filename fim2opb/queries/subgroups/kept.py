"""A list of subgroups without the data that it was found in, so that it can be pickled."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fim2opb.data.database import Database
from fim2opb.data.named_columns import CONDITION, LABEL
from fim2opb.data.ragged import NO_ROWS, Int64
from fim2opb.errors import InputError
from fim2opb.output.columns import View
from fim2opb.output.frames import frame_maker
from fim2opb.output.table import table_of
from fim2opb.queries.findings.batch import Findings
from fim2opb.queries.results import Preview
from fim2opb.queries.subgroups.finding import Finding, Share
from fim2opb.queries.subgroups.presentation import Subgroup, SubgroupPresentation
from fim2opb.readers.schema.schema import Schema, items_of
from fim2opb.spelling import warn

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

VERSION = 2  # in 1, an outcome has no `of_cases`


class KeptSubgroups:
    """The subgroups that come out of a pickle. They can be printed, iterated over and assigned."""

    def __init__(
        self,
        schema: Schema,
        presentation: SubgroupPresentation,
        found: Findings,
        candidate: Finding | None,
        captions: list[str],
        notify: Callable[[str], None],
    ) -> None:
        self._schema, self._presentation, self._notify = schema, presentation, notify
        self._found, self._candidate, self._captions = found, candidate, captions

    def assign(self, data: Any) -> Int64:
        """Gives each row of other data the number of its subgroup, from 1; or 0 for the rest."""
        rows, items = self._schema.apply(data, self._notify), items_of(self._presentation.database)
        numbers = np.zeros(len(rows.weights), np.int64)
        for number, finding in enumerate(self._found.findings, 1):
            numbers[(numbers == 0) & rows.holding([items[k] for k in finding.items])] = number
        return numbers

    @property
    def best_candidate(self) -> Subgroup | None:
        """The subgroup that came nearest, if none is significant. It may well be noise."""
        return self._candidate and next(self._presentation.objects(Findings([self._candidate])))

    def to_pandas(self) -> pd.DataFrame:
        """Makes a frame with a row for each subgroup."""
        frame: pd.DataFrame = self._frame("pandas")
        return frame

    def to_polars(self) -> pl.DataFrame:
        """Makes a frame with the columns of `to_pandas`, and lists for its frozensets."""
        frame: pl.DataFrame = self._frame("polars")
        return frame

    def _frame(self, library: str) -> Any:
        return frame_maker(library)(self._presentation.columns(self._found, View.FRAME))

    def _preview(self) -> Preview:
        """Makes the table of the whole list, with its captions."""
        return Preview(
            table_of(self._presentation.columns(self._found, View.TABLE)), self._captions
        )

    def __iter__(self) -> Iterator[Subgroup]:
        return self._presentation.objects(self._found)

    def __repr__(self) -> str:
        return self._preview().text()

    def _repr_html_(self) -> str:
        return self._preview().html()

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles built-in types alone, so that no class of ours has to keep its name."""
        shown, database = self._presentation, self._presentation.database
        place = {item: k for k, item in enumerate(self._schema.items)}
        state = {
            "version": VERSION,
            "schema": self._schema.as_plain(),
            "items": [place[item] for item in items_of(database)],
            "names": list(database.names),
            "labels": list(database.objects),
            "whole": tuple(shown.whole),
            "has_test": shown.has_test,
            "findings": [finding.as_plain() for finding in self._found.findings],
            "candidate": self._candidate and self._candidate.as_plain(),
            "captions": self._captions,
        }
        return restore, (state,)


def restore(state: dict[str, Any]) -> KeptSubgroups:
    """Reads pickled subgroups. Pickles name this function and its module, so neither may move."""
    if state["version"] > VERSION:
        raise InputError(
            f"These subgroups were pickled in format {state['version']}, and this fim2opb reads "
            f"up to {VERSION}. Upgrade it."
        )
    schema = Schema.from_plain(state["schema"])
    conditions = [schema.items[k] for k in state["items"]] if schema.layout == "table" else None
    database = Database(state["names"], NO_ROWS, {CONDITION: conditions, LABEL: state["labels"]})
    assert schema.outcome
    shown = SubgroupPresentation(
        database, schema.outcome, Share(*state["whole"]), state["has_test"]
    )
    found = Findings([*map(Finding.from_plain, state["findings"])])
    candidate = state["candidate"] and Finding.from_plain(state["candidate"])
    return KeptSubgroups(schema, shown, found, candidate, state["captions"], warn)
