"""What a reading decided, so that other rows can be read to the same items."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from os import PathLike, fspath
from typing import Any, NamedTuple

from fim2opb.data.database import Database
from fim2opb.data.named_columns import CONDITION
from fim2opb.readers.report import Reading
from fim2opb.readers.request import ReadRequest
from fim2opb.readers.schema.other_rows import OtherRows
from fim2opb.readers.schema.other_table import OtherTable
from fim2opb.readers.schema.other_transactions import OtherTransactions
from fim2opb.readers.values.conditions import CellCondition, ColumnType, Item, Outcome
from fim2opb.readers.values.scales import Scale


def items_of(database: Database) -> Sequence[Item]:
    """Gives each item of a database as other rows can be put to it."""
    items: Sequence[Item] = database.named.get(CONDITION) or database.names
    return items


class Schema(NamedTuple):
    """The layout, roles, types and items of some data. It holds none of the rows."""

    source: str  # the name of the file
    layout: str
    options: dict[str, Any]  # of the reading, with the column of each role
    untitled_width: int | None  # of a table whose columns go by their places
    types: dict[str, ColumnType]  # of a table's columns, by title
    items: Sequence[Item]
    outcome: Outcome | None

    @classmethod
    def of(cls, reading: Reading) -> Schema:
        """Gathers what a reading has decided."""
        report, request = reading.report, reading.request
        options = request.replace(given_outcomes=None).given()
        items = items_of(reading.database)
        return cls(
            reading.source,
            report.layout_name,
            options,
            report.untitled_width,
            report.types,
            items,
            report.outcome,
        )

    def request(self) -> ReadRequest:
        """Asks for other data as the first was asked for."""
        return ReadRequest().replace(**self.options)

    def as_plain(self) -> dict[str, Any]:
        """Writes it in built-in types alone, which later releases can read whatever they rename."""
        outcome = self.outcome and _plain_fields(self.outcome)
        types = {title: _plain_fields(each) for title, each in self.types.items()}
        items = [x if isinstance(x, str) else _plain_fields(x) for x in self.items]
        return self._asdict() | {"types": types, "items": items, "outcome": outcome}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Schema:
        """Reads what `as_plain` has written."""
        outcome = plain["outcome"] and Outcome(**_with_scale(plain["outcome"]))
        types = {title: ColumnType(**_with_scale(each)) for title, each in plain["types"].items()}
        items = [
            x if isinstance(x, str) else CellCondition(**_with_scale(x)) for x in plain["items"]
        ]
        return cls(**plain)._replace(types=types, items=items, outcome=outcome)

    def apply(self, other: Any, notify: Callable[[str], None], is_test: bool = False) -> OtherRows:
        """Reads other data by its own spelling, so that its rows can be put to the items.

        `notify` is told what may have been meant otherwise. Test data must have every column, with
        its weights and outcomes; other rows need only what their items are made of.
        """
        kind = OtherTable if self.layout == "table" else OtherTransactions
        is_same_file = isinstance(other, str | PathLike) and fspath(other) == self.source
        own = self if is_same_file else self._replace(options=self.options | {"sheet": None})
        return kind(other, own, notify, is_test)


def _plain_fields(record: CellCondition | ColumnType | Outcome) -> dict[str, Any]:
    """Writes a record, and its scale, as dictionaries."""
    return record._asdict() | {"scale": record.scale and record.scale._asdict()}


def _with_scale(fields: dict[str, Any]) -> dict[str, Any]:
    return fields | {"scale": fields["scale"] and Scale(**fields["scale"])}
