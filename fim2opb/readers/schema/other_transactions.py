"""Other baskets, in any layout, put to the items of those that were searched."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from fim2opb.data.named_columns import OUTCOME
from fim2opb.data.names import clean, is_integer
from fim2opb.data.ragged import Mask, Ragged
from fim2opb.errors import Fim2opbError, InputError
from fim2opb.readers.files.source import is_file
from fim2opb.readers.objects import open_table, read_any
from fim2opb.readers.report import Reading
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.schema.other_rows import OtherRows
from fim2opb.readers.values.conditions import Item

_MOSTLY = 0.9


class OtherTransactions(OtherRows):
    """The rows of any other layout, whose items are matched by name."""

    def _read(self, data: Any, is_test: bool) -> None:
        first, options = self._first, self._options.replace(positive=None)
        is_listed = isinstance(data, list) and any(isinstance(x, str) for r in data[:9] for x in r)
        if first.layout == "matrix" and not is_listed:
            options = options.replace(input_format="matrix")  # which a few rows may not show
        self._fold = str.casefold if options.ignore_case else str
        self._known = {self._fold(str(name)) for name in first.items}
        read = partial(read_any if is_test else self._read_bare, data)
        has_roles = first.outcome or (is_test and options.roles())
        reading = read(options) if has_roles else self._likeliest(data, partial(read, options))
        self.name, self._database = reading.source, reading.database
        if is_test:
            self._refuse_another_width(reading.report.untitled_width)
            self._pass_on(reading.report)
        self.weights = self._database.weights
        self.outcomes = self._database.named.get(OUTCOME, np.full(len(self.weights), np.nan))
        self.basket_sizes = self._database.rows.lengths()
        self._places = {self._fold(name): k for k, name in enumerate(self._database.names)}
        if self._known.isdisjoint(self._places):
            message = f"{self.name} has none of the items searched. Give data of the same kind."
            if is_test or first.outcome:
                raise InputError(message)
            self._notify(message)  # a new basket may well have only new things

    def _likeliest(self, data: Any, as_the_first: Callable[[], Reading]) -> Reading:
        """Reads the data as the first was read, or as plain baskets if that gives known items.

        A few baskets do not show their layout, and need not come as the first data did.
        """
        plain = ReadRequest().replace(input_format="basket", ignore_case=self._options.ignore_case)
        ways: list[Callable[[], Reading]] = [as_the_first, partial(read_any, data, plain)]
        ways += [partial(read_any, data, plain.replace(separator=","))] * is_file(data)
        readings, errors = [], []
        for way in ways:
            try:
                readings.append(way())
            except Fim2opbError as error:
                errors.append(error)
            if readings and self._known_share(readings[-1]) >= _MOSTLY:
                break
        are_baskets = isinstance(data, list) or any(map(self._known_share, readings))
        if errors and not (readings and are_baskets):
            raise errors[0]
        return max(readings, key=self._known_share)

    def _known_share(self, reading: Reading) -> float:
        database = reading.database
        is_known = np.array([self._fold(name) in self._known for name in database.names], bool)
        return float(database.supports[is_known].sum() / max(1, database.supports.sum()))

    def _rows_and_ids(
        self, items: Sequence[Item], may_lack_columns: bool
    ) -> tuple[Ragged, Sequence[str] | None]:
        numbers = {self._fold(str(item)): k for k, item in enumerate(items)}
        own = (numbers.get(self._fold(name), -1) for name in self._database.names)
        return self._database.rows.renumber(np.fromiter(own, np.int32)), self._database.ids

    def _read_bare(self, data: Any, options: ReadRequest) -> Reading:
        """Reads data that is only to be assigned, which may lack the columns that make no items."""
        aside = [*options.roles().values(), *options.drop_col]
        if not any(is_integer(clean(column)) for column in aside):
            titles = _titles_of(data, options) if aside else []
            lacking = {r.option: None for r, c in options.roles().items() if clean(c) not in titles}
            dropped = tuple(column for column in options.drop_col if clean(column) in titles)
            reading = read_any(data, options.replace(**lacking, drop_col=dropped))
            self.name = reading.source
            self._refuse_another_width(reading.report.untitled_width)
            return reading
        # With no title to look for, only the cells can tell whether those columns are there.
        with suppress(Fim2opbError):
            reading = read_any(data, options)
            if reading.report.untitled_width in (None, self._first.untitled_width):
                return reading
        none = dict.fromkeys(role.option for role in options.roles())
        reading = read_any(data, options.replace(**none, drop_col=()))
        self.name, width = reading.source, reading.report.untitled_width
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
