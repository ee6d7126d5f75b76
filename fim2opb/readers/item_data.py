"""Numbers about items, such as prices, for `sum(...)` and `avg(...)`."""

from __future__ import annotations

import json
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from fim2opb.errors import InputError, suggest
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.tables import Column, Table, TitledCells, TypedTable
from fim2opb.readers.columns.values import numbers_in
from fim2opb.readers.containers.registry import open_file
from fim2opb.readers.files.source import File, is_file, load_file, naming
from fim2opb.readers.report import Report
from fim2opb.readers.request import ReadRequest


class ItemData:
    """A table of facts about items, by name. A column is parsed when a constraint asks for it."""

    def __init__(self, source: Any, options: ReadRequest, notify: Callable[[str], None]) -> None:
        self._options, self._notify = options, notify
        self._fold = str.casefold if options.ignore_case else str
        self._told: set[str] = set()  # a column is read for each model
        self._columns: dict[str, dict[str, str]] = {}
        file = load_file(source) if is_file(source) else None
        self._source = file.name if file else "item_data"
        self._checksum = file.checksum() if file else None
        with naming(self._source):
            if file:
                whole, report = ReadRequest(input_format="table"), Report()
                table = open_file(file, whole, report).table(whole, report)
            else:
                table = _in_memory(source)
            self._read(table)
        self._usual_decimal = table.decimal
        if isinstance(table, TypedTable):
            self._options = options.replace(decimal=".")

    def _read(self, table: Table) -> None:
        """The items are in the first column."""
        table.refuse_repeated_titles(range(table.width))
        items = [self._fold(item) for item in table.column(0).text()]
        skipped = table.nested_columns() if isinstance(table, TypedTable) else set()
        for place in sorted(set(range(1, table.width)) - skipped):
            values = self._columns[table.title(place)] = {}
            for row, (item, word) in enumerate(
                zip(items, table.column(place).text(), strict=False)
            ):
                if values.setdefault(item, word) != word:
                    raise InputError(
                        f"{table.position(row)} lists {item!r} again with other values. Keep one."
                    )

    def origin(self) -> dict[str, str | None]:
        """Gives its name, with SHA-256 of the unpacked file and of what was read from it."""
        content = File("", json.dumps(self._columns).encode()).checksum()
        return {"source": self._source, "sha256": self._checksum, "content_sha256": content}

    def values(self, title: str, items: list[str]) -> list[Fraction]:
        with naming(self._source):
            if title not in self._columns:
                known = f" It has {', '.join(map(repr, self._columns))}."
                raise InputError(
                    f"has no column {title!r}.{suggest(title, self._columns) or known}"
                )
            words = [self._columns[title].get(self._fold(item), "") for item in items]
            cells = Column.of_values(words, title)
            column = TitledCells(cells, title, lambda row: repr(items[row]), self._usual_decimal)
            report = Report()
            values = numbers_in(column, f"its {title}", self._options, report)
            if lacking := [items[row] for row in np.flatnonzero(np.isnan(values.by_row()))]:
                more = f" and {len(lacking) - 1} more" if len(lacking) > 1 else ""
                raise InputError(
                    f"has no {title} for {lacking[0]!r}{more}. Add it, or `--exclude` the item."
                )
        for warning in set(report.warnings) - self._told:
            self._told.add(warning)
            self._notify(f"Reading {self._source}: {warning}")
        exact = [Fraction(values.exact(word)) for word in range(len(values.floats))]
        return [exact[word] for word in values.cells.codes.tolist()]


def _in_memory(source: Any) -> Table:
    """A pandas frame has its items in its index, unless that only counts the rows."""
    from fim2opb.readers.objects import table_of_object

    if hasattr(source, "iloc") and hasattr(source, "columns"):
        is_counted = type(source.index).__name__ == "RangeIndex"
        if not (is_counted and titles.titled([str(source.columns[0])], titles.ITEM)):
            source = source.to_dict()
    return table_of_object(source)
