"""What a reading leaves behind, so that other data can be read in the same way."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from fim2opb.data.ragged import Floats
from fim2opb.readers.cells.tables import Column

MISSING = " is missing"
Position = Callable[[int], str]  # words a row's place, for a message


class Scale(NamedTuple):
    """One way to read a column. `read` gives None for a word that does not fit it."""

    type: str  # number, date, time or duration
    read: Callable[[str], Decimal | None]
    show: Callable[[Decimal], str]
    why: str
    remedy: str = ""  # the flags that choose between this and its rivals


class Condition(NamedTuple):
    """What a cell must meet for its row to hold an item.

    With a `scale`, `value` is on it, and `=` means from `value` to `up_to`. Without, it is a word.
    """

    column: str
    operator: str  # =, !=, <=, > or MISSING
    value: Decimal | str
    up_to: Decimal | None = None
    scale: Scale | None = None
    marks_are_gaps: bool = False  # `NA` and the like

    @property
    def shown_value(self) -> str:
        """Such as `basic`, `30` or `18..29`."""
        if self.scale is None or isinstance(self.value, str):
            return str(self.value)
        ends = dict.fromkeys((self.value, self.value if self.up_to is None else self.up_to))
        return "..".join(map(self.scale.show, ends))

    @property
    def name(self) -> str:
        """Of the item."""
        return f"{self.column}{self.operator}{self.shown_value}"


class Outcome(NamedTuple):
    """`values` has one for each transaction that was kept; for a class, 1 or 0.

    `read` gives those of other data's cells, with NaN for none.
    """

    title: str
    values: Floats
    read: Callable[[Column, Position], Floats]
    positive: str | None = None

    @property
    def is_class(self) -> bool:
        """Or else a number."""
        return self.positive is not None
