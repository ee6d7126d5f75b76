"""The rows of other data, put to the items of the data that was searched."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal
from functools import cache, partial
from typing import Any, Protocol

import numpy as np

from fim2opb.data.named_columns import OUTCOME, WEIGHT
from fim2opb.data.names import clean, is_integer
from fim2opb.data.ragged import Floats, Int64, Mask
from fim2opb.errors import Fim2opbError, InputError
from fim2opb.quantities import plural
from fim2opb.readers.cells.gaps import emptied
from fim2opb.readers.cells.tables import Column
from fim2opb.readers.columns.answers import answers_in, as_text, likeliest_separator
from fim2opb.readers.columns.respelling import as_known_categories, on_known_scale
from fim2opb.readers.columns.values import Values
from fim2opb.readers.files.source import naming
from fim2opb.readers.objects import open_table, read_any
from fim2opb.readers.report import Reading, Report
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.roles.reading import read_roles_of_rows
from fim2opb.readers.values.conditions import MISSING, CellCondition, ColumnType, Item, Outcome
from fim2opb.readers.values.words import is_gap_among_numbers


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
    _name: str

    def __init__(
        self, data: Any, first: Searched, notify: Callable[[str], None], with_outcomes: bool
    ) -> None:
        self._first, self._notify = first, notify
        self._options = first.request().replace(
            known_outcome=first.outcome, ignores_weights=not with_outcomes
        )
        self._read(data, with_outcomes)
        if with_outcomes and (lacking := int(np.isnan(self.outcomes).sum())):
            if lacking == len(self.outcomes):
                raise InputError(f"{self._name} has no outcomes. Give test data that has them.")
            notify(f"Left out {plural(lacking, 'row')} of {self._name} with no outcome.")

    def holding(self, items: Sequence[Item]) -> Mask:
        """Marks the rows that hold all these items."""
        held = np.ones(len(self.weights), bool)
        for item in items:
            held &= self._holding(item)
        return held

    def _read(self, data: Any, with_outcomes: bool) -> None:
        raise NotImplementedError

    def _holding(self, item: Item) -> Mask:
        raise NotImplementedError

    def _pass_on(self, report: Report) -> None:
        for warning in report.warnings:
            self._notify(f"Reading {self._name}: {warning}")

    def _refuse_another_width(self, width: int | None) -> None:
        own = self._first.untitled_width
        if own and width and own != width:
            raise InputError(
                f"{self._name} has no titles, so its columns go by their places. Give it the {own} "
                "columns of the data that was searched."
            )


class OtherTable(OtherRows):
    """An attribute table. Its columns are matched by title, and compared by value."""

    def _read(self, data: Any, with_outcomes: bool) -> None:
        first, options = self._first, self._options
        self._name, table = open_table(data, options.replace(header=not first.untitled_width))
        self._refuse_another_width(None if table.titles else table.width)
        table.emptied = partial(emptied, options=options) if options.missing else None
        table.number_repeated_titles()
        self._table, self._columns = table, cache(self._read_column)
        self.weights = np.ones(table.row_count, np.int64)
        self.outcomes = np.full(table.row_count, np.nan)
        if with_outcomes:
            assert first.outcome
            with self._reporting() as report:
                for title in (*first.types, first.outcome.title):
                    table.place_of(title)  # so that a lack is told before the search
                place = table.place_of(first.outcome.title)
                column = first.outcome.title if table.titles and table.titles[place] else place + 1
                named = read_roles_of_rows(table, options.replace(outcome=column), report)
            self.weights, self.outcomes = named.get(WEIGHT, self.weights), named[OUTCOME]

    @contextmanager
    def _reporting(self) -> Iterator[Report]:
        report = Report()
        with naming(self._name):
            yield report
        self._pass_on(report)

    def _read_column(self, title: str) -> Values | Column:
        """Reads values on the first data's scale, or else its categories with gaps emptied."""
        scale, categories, marks_are_gaps, is_list = self._first.types[title]
        if is_list:
            cells = as_text(self._table.column(self._table.place_of(title)))
            return cells.respelt([word * (word not in self._table.missing) for word in cells.words])
        with self._reporting() as report:
            column = self._table.titled_cells(self._table.place_of(title))
            if scale:
                return on_known_scale(scale, column, self._options, report)
            cells, gaps = column.cells, self._table.missing
            is_gap = (
                x in gaps or (marks_are_gaps and is_gap_among_numbers(x)) for x in cells.words
            )
            cells = cells.respelt(
                [word * (not gap) for word, gap in zip(cells.words, is_gap, strict=True)]
            )
            column = column._replace(cells=cells)
            return cells.respelt(as_known_categories(categories, column, self._options, report))

    def _holding(self, item: Item) -> Mask:
        """A gap meets nothing but `is missing`."""
        assert isinstance(item, CellCondition)
        column = self._columns(item.column)
        if isinstance(column, Values):
            holds: Mask = _values_that_meet(item, column)[column.cells.codes]
            return holds
        if item.operator == MISSING:
            return column.gaps()
        if (type := self._first.types[item.column]).is_list:
            separator = likeliest_separator(column.words, set(type.categories))
            fold = str.casefold if self._options.ignore_case else str
            lists = (map(fold, answers_in(word, separator)) for word in column.words)
            return column.where(fold(str(item.value)) in answers for answers in lists)
        is_equal = column.where(word == item.value for word in column.words)
        return is_equal if item.operator == "=" else ~is_equal & ~column.gaps()


def _values_that_meet(condition: CellCondition, values: Values) -> Mask:
    operator, value, is_gap = condition.operator, condition.value, np.isnan(values.floats)
    if operator == MISSING:
        return is_gap
    if not isinstance(value, Decimal):  # an infinity
        is_equal: Mask = values.floats == float(value)
        return is_equal
    if operator == "=":
        end = value if condition.other is None else condition.other
        return values.at_most(end) & ~values.at_most(value, or_equal=False)
    return values.at_most(value) if operator == "<=" else ~values.at_most(value) & ~is_gap


class OtherTransactions(OtherRows):
    """The rows of any other layout, whose items are matched by name."""

    def _read(self, data: Any, with_outcomes: bool) -> None:
        first, options = self._first, self._options.replace(positive=None)
        is_listed = isinstance(data, list) and any(isinstance(x, str) for r in data[:9] for x in r)
        if first.layout == "matrix" and not is_listed:
            options = options.replace(input_format="matrix")  # which a few rows may not show
        reading = read_any(data, options) if with_outcomes else self._read_bare(data, options)
        self._name, self._database = reading.source, reading.database
        if with_outcomes:
            self._refuse_another_width(reading.report.untitled_width)
            self._pass_on(reading.report)
        self.weights = self._database.weights
        self.outcomes = self._database.named.get(OUTCOME, np.full(len(self.weights), np.nan))
        self._fold = str.casefold if options.ignore_case else str
        self._places = {self._fold(name): k for k, name in enumerate(self._database.names)}
        if not any(self._fold(str(name)) in self._places for name in first.items):
            raise InputError(
                f"{self._name} has none of the items searched. Give data of the same kind."
            )

    def _read_bare(self, data: Any, options: ReadRequest) -> Reading:
        """Reads data that is only to be assigned, which may lack the columns that make no items."""
        aside = [*options.roles().values(), *options.drop_col]
        if not any(is_integer(clean(column)) for column in aside):
            titles = _titles_of(data, options) if aside else []
            lacking = {r.option: None for r, c in options.roles().items() if clean(c) not in titles}
            dropped = tuple(column for column in options.drop_col if clean(column) in titles)
            reading = read_any(data, options.replace(**lacking, drop_col=dropped))
            self._name = reading.source
            self._refuse_another_width(reading.report.untitled_width)
            return reading
        # With no title to look for, only the cells can tell whether those columns are there.
        with suppress(Fim2opbError):
            reading = read_any(data, options)
            if reading.report.untitled_width in (None, self._first.untitled_width):
                return reading
        none = dict.fromkeys(role.option for role in options.roles())
        reading = read_any(data, options.replace(**none, drop_col=()))
        self._name, width = reading.source, reading.report.untitled_width
        self._refuse_another_width(width and width + len(aside))
        return reading

    def _holding(self, item: Item) -> Mask:
        held = np.zeros(len(self.weights), bool)
        if (place := self._places.get(self._fold(str(item)))) is not None:
            held[self._database.columns[place]] = True
        return held


def _titles_of(data: Any, options: ReadRequest) -> list[str]:
    """Reads the titles. Data that is no rectangle, such as baskets, has none."""
    with suppress(InputError):
        return open_table(data, options.replace(header=True))[1].titles or []
    return []
