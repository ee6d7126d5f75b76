"""Puts the rows of another table to an item's condition."""

from __future__ import annotations

from decimal import Decimal

from fim2opb.data.ragged import Mask
from fim2opb.errors import InputError
from fim2opb.readers.cells.gaps import is_gap_among_numbers
from fim2opb.readers.cells.tables import NestedValues, Table
from fim2opb.readers.columns.conditions import MISSING, Condition
from fim2opb.readers.columns.types import is_infinity
from fim2opb.readers.roles.classes import meaning, truth_of


def meets(table: Table, condition: Condition, ignore_case: bool) -> Mask:
    """For each row. A gap meets nothing but `is missing`."""
    title, operator, wanted, up_to, scale, marks_are_gaps = condition
    column = table.column(table.place_of(title))
    if column.starts is not None:
        raise NestedValues(title)

    def is_equal(word: str) -> bool:
        assert isinstance(wanted, str)
        if ignore_case or not word[0].isalpha():  # a frame may hold 1.0 for the code 1
            return word == wanted or meaning(word) == meaning(wanted)
        return word == wanted

    def value_of(word: str) -> Decimal:
        assert scale
        value, truth = scale.read(word), truth_of(word)
        if value is None and truth is None:
            row = column.first_row_of(word)
            raise InputError(
                f"{table.position(row)} has {word!r} in {title!r}, which held {scale.why} in the "
                "data that was searched. Mend it, or name it with `--missing`."
            )
        return Decimal(bool(truth)) if value is None else value

    def holds(word: str) -> bool:
        is_gap = word in table.missing or (marks_are_gaps and is_gap_among_numbers(word))
        if is_gap or operator == MISSING:
            return is_gap and operator == MISSING
        if isinstance(wanted, str):
            return is_equal(word) == (operator == "=")
        if is_infinity(word):
            return False
        if operator == "=":
            return wanted <= value_of(word) <= (wanted if up_to is None else up_to)
        return (value_of(word) <= wanted) == (operator == "<=")

    return column.where(map(holds, column.words))
