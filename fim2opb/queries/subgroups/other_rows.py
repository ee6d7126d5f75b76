"""Puts the rows of other data to the items of the data that was searched."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from fim2opb.data.ragged import Mask
from fim2opb.engine.input import Input
from fim2opb.engine.job import Notify
from fim2opb.errors import InputError, UsageError
from fim2opb.quantities import plural
from fim2opb.queries.subgroups.finding import Share, Split
from fim2opb.readers.cells.gaps import emptied
from fim2opb.readers.cells.tables import Table
from fim2opb.readers.columns.applying import meets
from fim2opb.readers.files.source import naming
from fim2opb.readers.layouts.aside import read_weights, refuse_missing_weights
from fim2opb.readers.objects import open_table
from fim2opb.readers.options import OutcomeOptions, ReadOptions
from fim2opb.readers.report import Reading, Report


class OtherRows:
    """A table's columns are matched by title, and other layouts' items by name.

    `outcomes` are NaN where a row has none, or if they were not asked for.
    """

    def __init__(self, data: Any, source: Input, notify: Notify, with_outcomes: bool) -> None:
        self._report = source.reading.report
        self._options = (
            source.options.replace(sheet=None) if data is not source.file else source.options
        )
        self._table: Table | None = None
        if self._report.layout_name == "table":
            self._read_table(data, with_outcomes)
        else:
            self._read_transactions(data, set(source.reading.database.names), with_outcomes)
        if with_outcomes and (lacking := int(np.isnan(self.outcomes).sum())):
            if lacking == len(self.outcomes):
                raise InputError(f"{self._name} has no outcomes. Give test data that has them.")
            notify(f"Left out {plural(lacking, 'row')} of {self._name} with no outcome.")

    def _read_table(self, data: Any, with_outcomes: bool) -> None:
        options, outcome = self._options, self._report.outcome
        self._name, table = open_table(
            data, options.replace(header=not self._report.untitled_width)
        )
        self._refuse_another_width(None if table.titles else table.width)
        table.emptied = partial(emptied, options=options)
        self._table, self.weights = table, np.ones(table.row_count, np.int64)
        self.outcomes = np.full(table.row_count, np.nan)
        if not with_outcomes:
            return
        assert outcome
        with naming(self._name):
            for title in dict.fromkeys(each.column for each in self._report.conditions.values()):
                table.place_of(title)  # so that a lack is told before the search
            self.outcomes = outcome.read(
                table.column(table.place_of(outcome.title)), table.position
            )
            if options.weight_col is not None:
                place = table.find(options.weight_col, "`--weight-col`")
                self.weights = read_weights(table, place, options, Report())
                refuse_missing_weights(self.weights, table.position)

    def _read_transactions(self, data: Any, known: set[str], with_outcomes: bool) -> None:
        options = OutcomeOptions.of(self._options).replace(
            positive=None, given_outcomes=None, keeps_every_row=True
        )
        is_listed = isinstance(data, list) and any(
            isinstance(x, str) for row in data[:9] for x in row
        )
        if self._report.layout_name == "matrix" and not is_listed:
            options = options.replace(input_format="matrix")  # which a few rows may not show
        reading = Input(data, options).reading if with_outcomes else self._read_any(data, options)
        self._name, self._database = reading.source, reading.database
        if with_outcomes:
            self._refuse_another_width(reading.report.untitled_width)
        self.weights = self._database.weights
        self.outcomes = np.full(len(self.weights), np.nan)
        if not known & set(self._database.names):
            raise InputError(
                f"{self._name} has none of the items searched. Give data of the same kind."
            )
        if with_outcomes:
            assert self._report.outcome
            assert reading.report.outcome_cells
            with naming(self._name):
                self.outcomes = self._report.outcome.read(*reading.report.outcome_cells)

    def _read_any(self, data: Any, options: ReadOptions) -> Reading:
        """Data that is only to be assigned may lack the columns that options name."""
        assert self._report.outcome
        with suppress(UsageError, InputError):
            reading = Input(data, options).reading
            if cells := reading.report.outcome_cells:
                self._report.outcome.read(*cells)
            if reading.report.untitled_width in (None, self._report.untitled_width):
                return reading
        reading = Input(data, options.replace(class_col=None, weight_col=None, drop_col=())).reading
        self._name, width = reading.source, reading.report.untitled_width
        self._refuse_another_width(
            width and width + len(options.of_transactions()) + len(options.drop_col)
        )
        return reading

    def _refuse_another_width(self, width: int | None) -> None:
        own = self._report.untitled_width
        if own and width and own != width:
            raise InputError(
                f"{self._name} has no titles, so its columns go by their places. Give it the {own} "
                "columns of the data that was searched."
            )

    def labelled(self) -> Mask:
        """The rows that have an outcome."""
        labelled: Mask = ~np.isnan(self.outcomes)
        return labelled

    def holding(self, names: Sequence[str]) -> Mask:
        """The rows that hold all these items."""
        held = np.ones(len(self.weights), bool)
        with naming(self._name):
            for name in names:
                held &= self._holding(name)
        return held

    def _holding(self, name: str) -> Mask:
        if self._table is not None:
            return meets(self._table, self._report.conditions[name], self._options.ignore_case)
        held, fold = (
            np.zeros(len(self.weights), bool),
            str.casefold if self._options.ignore_case else str,
        )
        for item, own in enumerate(self._database.names):
            if fold(own) == fold(name):
                held[self._database.columns[item]] = True
        return held

    def split(self, names: Sequence[str], left: Mask) -> tuple[Split, Mask]:
        """Of the rows that are left, by these items; and the rows that are left then."""
        held = self.holding(names)
        inside, rest = left & held, left & ~held
        return Split(*(Share.of(self.outcomes[m], self.weights[m]) for m in (inside, rest))), rest
