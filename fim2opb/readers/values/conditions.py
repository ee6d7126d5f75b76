"""What a table's items mean, as plain data that other rows can be put to."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from fim2opb.readers.values.scales import Scale

MISSING = " is missing"


class ColumnType(NamedTuple):
    """How a column's cells were read."""

    scale: Scale | None  # None for a category
    categories: tuple[str, ...]  # its words, but for values that were binned
    marks_are_gaps: bool  # `NA` and the like
    is_list: bool = False  # of several categories, so that `=` means "has"


class CellCondition(NamedTuple):
    """What a cell must meet for its row to hold an item.

    With a `scale`, `value` is on it. Then `=` means from `value` to `other`; and for `<=` and `>`,
    `other` is the next value that the column has. Without a scale, `value` is a word.
    """

    column: str
    operator: str  # =, !=, <=, > or MISSING
    value: Decimal | str
    other: Decimal | None = None
    scale: Scale | None = None
    is_bracketed: bool = False  # the title, where the name would else be another item's too

    @property
    def shown_value(self) -> str:
        """The value as the item's name has it, such as `basic`, `30` or `18..29`."""
        if self.scale is None or isinstance(self.value, str):
            return str(self.value)
        end = self.other if self.operator == "=" and self.other is not None else self.value
        return "..".join(map(self.scale.show, dict.fromkeys((self.value, end))))

    @property
    def name(self) -> str:
        """The item's name."""
        title = f"({self.column})" if self.is_bracketed else self.column
        return f"{title}{self.operator}{self.shown_value}"

    @property
    def spans_values(self) -> bool:
        """Whether it holds for several values."""
        return self.operator in ("<=", ">") or self.other not in (None, self.value)


Item = CellCondition | str  # of a table, its condition; in any other layout, its name


class Outcome(NamedTuple):
    """How the outcome's cells were read: on a scale, or else as a class with these words."""

    title: str
    scale: Scale | None
    positives: tuple[str, ...] = ()
    classes: tuple[str, ...] = ()
    of_cases: str = ""  # "count" or "share", if a cell tells how many of a row's cases are positive

    @property
    def is_class(self) -> bool:
        """Whether the outcome is a class. If not, it is a number or a duration."""
        return self.scale is None

    @property
    def positive(self) -> str | None:
        """The word for the positive class, if there is one."""
        return self.positives[0] if self.positives else None
