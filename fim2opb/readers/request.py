"""What the readers are asked for: the user's options, and what the caller wants of the data."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from fim2opb.data.names import clean
from fim2opb.declarations import Scope, switch, text
from fim2opb.readers.options import ReadOptions
from fim2opb.readers.role_table import ROLES, Role
from fim2opb.spelling import flag


class Aids(NamedTuple):
    """What may help to read large data, and decides nothing about it."""

    scheduler: str | None = None  # of a cluster
    tell_progress: Callable[[float], None] = lambda share: None


class ReadRequest(ReadOptions, scope=Scope.ANYWHERE):
    """The options of reading, and plain fields that the caller sets. No user sees those."""

    outcome: object = text("The column of a number or a class to be explained.", "COLUMN")
    out_of: object = text("The column of the number of cases in a row.", "COLUMN")
    given_outcomes: Any = text("In place of that column, an array.", "ARRAY")
    known_outcome: Any = text("Read it as this earlier `Outcome`, and keep every row.", "OUTCOME")
    ignores_weights: bool = switch("The weights' column is only set aside.")
    wants_utilities: bool = switch("Keep the utilities that a file has of its own.")
    wants_conditions: bool = switch(
        "A table's items are to describe rows: thresholds, denials and gaps are items too."
    )

    def roles(self) -> dict[Role, object]:
        """Lists the roles that are asked for, each with the title or number of its column."""
        named = {role: getattr(self, role.option, None) for role in ROLES}
        return {role: column for role, column in named.items() if column is not None}

    def of_transactions(self) -> dict[str, object]:
        """Lists the same columns by the marked name of their option."""
        return {flag(role.option): column for role, column in self.roles().items()}

    @property
    def class_or_outcome(self) -> object:
        """The column of the class or of the outcome, if either is named."""
        return self.outcome if self.class_col is None else self.class_col

    @property
    def class_flag(self) -> str:
        """The marked name of the option that names that column."""
        return flag("outcome" if self.class_col is None else "class_col")

    @property
    def has_class(self) -> bool:
        """Whether each transaction has a class or an outcome, which is evidence for a table."""
        return self.class_or_outcome is not None or self.given_outcomes is not None

    def named_columns(self) -> list[object]:
        """Lists every column that an option names, but for those that are dropped."""
        columns = (
            *self.transaction_col,
            self.item_col,
            self.quantity_col,
            *self.utility_col,
            *self.column_types(),
            *self.roles().values(),
        )
        return [column for column in columns if column is not None]

    def named_titles(self) -> set[str]:
        """Gives those of the named columns that go by a title, and not by a number."""
        return {name for name in map(clean, self.named_columns()) if not name.isdigit()}
