"""The rows of another attribute table, put to the conditions of the one that was searched."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal
from functools import cache, partial
from typing import Any, cast

import numpy as np

from fim2opb.data.named_columns import OUTCOME, WEIGHT
from fim2opb.data.ragged import Mask, Ragged
from fim2opb.errors import Fim2opbError, InputError
from fim2opb.quantities import some_of
from fim2opb.readers.cells.gaps import emptied
from fim2opb.readers.cells.tables import Column
from fim2opb.readers.columns.answers import answers_in, as_text, likeliest_separator
from fim2opb.readers.columns.respelling import as_known_categories, on_known_scale
from fim2opb.readers.columns.values import Values
from fim2opb.readers.files.source import naming
from fim2opb.readers.layouts.aside import starts_with_id
from fim2opb.readers.objects import open_table
from fim2opb.readers.report import Report
from fim2opb.readers.roles.reading import read_roles_of_rows
from fim2opb.readers.schema.other_rows import OtherRows
from fim2opb.readers.values.conditions import MISSING, CellCondition, Item
from fim2opb.readers.values.words import is_gap_among_numbers


class OtherTable(OtherRows):
    """An attribute table. Its columns are matched by title, and compared by value."""

    def _read(self, data: Any, is_test: bool) -> None:
        first, options = self._first, self._options
        self.name, table = open_table(data, options.replace(header=not first.untitled_width))
        self._refuse_another_width(None if table.titles else table.width)
        table.emptied = partial(emptied, options=options) if options.missing else None
        table.number_repeated_titles()
        self._table, self._columns = table, cache(self._read_column)
        self.weights = np.ones(table.row_count, np.int64)
        self.outcomes = np.full(table.row_count, np.nan)
        if is_test:
            with self._reporting() as report:
                for title in first.types:
                    table.place_of(title)  # so that a lack is told before the search
                if outcome := first.outcome:
                    place = table.place_of(outcome.title)
                    is_titled = table.titles and table.titles[place]
                    options = options.replace(outcome=outcome.title if is_titled else place + 1)
                named = read_roles_of_rows(table, options.replace(class_col=None), report)
            self.weights = named.get(WEIGHT, self.weights)
            self.outcomes = named.get(OUTCOME, self.outcomes)

    def _rows_and_ids(
        self, items: Sequence[Item], may_lack_columns: bool
    ) -> tuple[Ragged, Sequence[str] | None]:
        table, nothing = self._table, np.zeros(0, np.int64)
        lacking = [t for t in self._first.types if may_lack_columns and not self._has_column(t)]
        if len(lacking) == len(self._first.types):
            raise InputError(
                f"{self.name} has none of the columns searched. Give data of the same kind."
            )
        if lacking:
            self._notify(f"{self.name} lacks {some_of(lacking)}, so no row holds an item of that.")
        holders = [
            np.flatnonzero(self._holding(item)) if item.column not in lacking else nothing
            for item in cast("Sequence[CellCondition]", items)
        ]
        has_ids = table.title(0) not in self._first.types and starts_with_id(table, self._options)
        return Ragged.from_columns(holders, table.row_count), (
            table.column(0).text() if has_ids else None
        )

    def _has_column(self, title: str) -> bool:
        with suppress(Fim2opbError):
            return self._table.place_of(title) >= 0
        return False

    @contextmanager
    def _reporting(self) -> Iterator[Report]:
        report = Report()
        with naming(self.name):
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
